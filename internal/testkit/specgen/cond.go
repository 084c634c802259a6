package specgen

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/acgregate/acgen/lang"
)

// scope is what a condition may mention. Its methods that can find nothing to say return "".
type scope struct {
	*generator
	// in is nil where the condition must suit every object.
	in *object
	// binds is "value", "subject" or "".
	binds    string
	intValue bool
	// keys holds the bound keys and the variables of quantifiers.
	keys []string
	// quantifiers counts those around the condition.
	quantifiers int
	// topLevel is set in a rule that stands outside the one object that it applies to.
	topLevel bool
}

func (s *scope) cond(depth int) string {
	if depth == 0 {
		return s.atom()
	}
	part := func() string {
		if inner := s.IntN(depth); inner > 0 {
			return "(" + s.cond(inner) + ")"
		}
		return s.atom()
	}
	switch s.IntN(7) {
	case 0:
		return "not (" + s.cond(depth-1) + ")"
	case 1:
		return part() + " or " + part() + " and " + part()
	case 2, 3:
		return part() + " and " + part()
	}
	return part() + " or " + part()
}

func (s *scope) atom() string {
	for {
		if text := s.tryAtom(); text != "" {
			return pick(s.dice, "", "", "", "not ") + text
		}
	}
}

func (s *scope) tryAtom() string {
	if s.size.Groups && s.oneIn(3) {
		return s.groupAtom()
	}
	switch s.IntN(14) {
	case 0, 1, 2:
		return s.role()
	case 3:
		return s.useLet()
	case 4:
		return s.field(1, func(n *lang.Node) bool { return n.Type.IsFlag() })
	case 5, 6:
		return joined(s.text(2), pick(s.dice, "==", "!="), s.text(1))
	case 7:
		return joined(s.integer(1), pick(s.dice, "==", "!=", "<", "<=", ">", ">="), s.integer(1))
	case 8, 9:
		return joined(s.text(1), pick(s.dice, "in", "not in"), s.field(1, hasKeys))
	case 10:
		operand := pick(s.dice, s.text, s.text, s.integer)
		return joined(operand(1), pick(s.dice, "in", "not in"), "["+operand(1)+", "+operand(0)+"]")
	case 11:
		return joined(s.field(1, isSet), "overlaps", s.field(1, isSet))
	case 12:
		holder := s.field(1, func(n *lang.Node) bool { return hasKeys(n) || n.Type.IsRegister() })
		return joined(holder, pick(s.dice, "is", "is not"), "empty")
	}
	if s.oneIn(6) {
		return pick(s.dice, "true", "false")
	}
	return s.contextValue("bool")
}

func joined(words ...string) string {
	if slices.Contains(words, "") {
		return ""
	}
	return strings.Join(words, " ")
}

func (s *scope) oneOf(choices []string) string {
	if len(choices) == 0 {
		return ""
	}
	return pick(s.dice, choices...)
}

// member spells a name inside the object that prefix leads to.
func member(prefix, name string) string {
	if prefix == "" || name == "" {
		return name
	}
	return prefix + "." + name
}

// anyObject chooses an object and the words that lead to it, which are none for the scope's own.
func (s *scope) anyObject(depth int) (o *object, prefix string) {
	if s.in != nil && !s.in.bare && s.oneIn(2) {
		return s.in, ""
	}
	o = pick(s.dice, s.objects...)
	nameable := !slices.ContainsFunc(s.objects, func(in *object) bool { return (s.in == nil || s.in == in) && !in.canName(o) })
	switch {
	case o == s.in && o.tree && !s.topLevel && s.oneIn(2), nameable && (len(o.ids) == 0 || !s.oneIn(4)):
		return o, o.name
	case len(o.ids) == 0:
		return nil, ""
	}
	args := make([]string, len(o.ids))
	for i := range args {
		args[i] = s.text(depth)
	}
	return o, o.name + "(" + strings.Join(args, ", ") + ")"
}

func (s *scope) role() string {
	o, prefix := s.in, ""
	if s.oneIn(2) {
		if o, prefix = s.anyObject(1); o == nil {
			return ""
		}
	}
	var roles []string
	for _, lender := range s.objects {
		if o == nil || lender == o || len(o.routes[lender]) > 0 {
			roles = append(roles, lender.roles...)
		}
	}
	return member(prefix, s.oneOf(roles))
}

func (s *scope) useLet() string {
	o, prefix := s.anyObject(1)
	if o == nil || s.oneIn(3) {
		return s.oneOf(s.topLets)
	}
	return member(prefix, s.oneOf(o.lets))
}

func (s *scope) field(depth int, fits func(*lang.Node) bool) string {
	o, prefix := s.anyObject(depth)
	if o == nil {
		return ""
	}
	nodes := slices.DeleteFunc(nodesOf(o.root), func(n *lang.Node) bool { return !fits(n) })
	if len(nodes) == 0 {
		return ""
	}
	path := spellPath(pick(s.dice, nodes...), func() string { return s.text(depth) })
	return strings.TrimPrefix(prefix+path, ".")
}

func (s *scope) contextValue(scalar string) string {
	var names []string
	for _, field := range s.context {
		if field.scalar == scalar {
			names = append(names, "context."+field.name)
		}
	}
	return s.oneOf(names)
}

// text returns a text operand, with fields nested at most depth deep.
func (s *scope) text(depth int) string {
	choices := slices.Concat([]string{"user", "user", strconv.Quote(pick(s.dice, Texts...)), s.contextValue("text")}, s.keys, s.keys, s.keys)
	if !s.intValue {
		choices = append(choices, s.binds, s.binds)
	}
	if s.in != nil {
		choices = append(choices, s.oneOf(s.in.ids))
	}
	if depth > 0 {
		register := s.field(depth-1, isText)
		choices = append(choices, register, register, register, register)
		if o, prefix := s.anyObject(depth - 1); o != nil {
			choices = append(choices, member(prefix, s.oneOf(o.ids)))
		}
	}
	return s.oneOf(slices.DeleteFunc(choices, func(c string) bool { return c == "" }))
}

func (s *scope) integer(depth int) string {
	stored := s.field(depth, isInt)
	choices := []string{fmt.Sprint(pick(s.dice, Ints...)), s.contextValue("int"), stored, stored}
	if s.intValue {
		choices = append(choices, s.binds, s.binds)
	}
	return s.oneOf(slices.DeleteFunc(choices, func(c string) bool { return c == "" }))
}

func isInt(n *lang.Node) bool { return n.OfInt || n.Type.IsCounter() }

func isSet(n *lang.Node) bool { return n.Type.IsSet() }

func hasKeys(n *lang.Node) bool { return isSet(n) || n.Entry != nil }
