package specgen

import (
	"slices"
	"strings"

	"github.com/acgregate/acgen/lang"
)

func (g *generator) let() item {
	s := &scope{generator: g}
	if !g.oneIn(4) {
		s.in = pick(g.dice, g.objects...)
	}
	name := g.name("l")
	text := "let " + name + " = " + s.cond(g.size.Depth)
	if s.in == nil {
		g.topLets = append(g.topLets, name)
	} else {
		s.in.lets = append(s.in.lets, name)
	}
	return item{s.in, text}
}

func (g *generator) rule(kind string) item {
	o := pick(g.dice, g.objects...)
	s := &scope{generator: g, in: o}
	stands := o
	var head string
	switch throw := g.IntN(12); {
	case len(o.wholeVerbs()) > 0 && g.oneIn(4):
		head = strings.Join(slices.Compact([]string{pick(g.dice, o.wholeVerbs()...), pick(g.dice, o.wholeVerbs()...)}), ", ")
		if g.oneIn(8) {
			s.in, stands = nil, nil
		}
	case throw == 0:
		s.in, stands = nil, nil
		head = pick(g.dice, "all", "read", "update", "read, update", "inspect")
	case throw == 1:
		head = pick(g.dice, "all", "read, inspect", "update")
	case throw <= 3:
		head = s.roleHead()
	case throw == 4 || o.bare:
		head = s.verbs(o.root)
	default:
		head = s.fieldHead()
		if g.oneIn(8) {
			stands, s.topLevel = nil, true // Field names are unique, so the rule still applies to this object alone.
		}
	}
	text := kind + " " + head
	if (kind == "allow" || kind == "always") && s.binds != "" && g.oneIn(3) {
		text += " only " + s.only()
	}
	if kind == "deny" || !g.oneIn(8) {
		text += " if " + s.cond(g.IntN(g.size.Depth+1))
	}
	return item{stands, text}
}

// wholeVerbs lists the verbs that act on the whole object and on nothing in it.
func (o *object) wholeVerbs() []string {
	if o.created {
		return append([]string{"create", "destroy"}, o.actions...)
	}
	return o.actions
}

func (s *scope) roleHead() string {
	s.binds = "subject"
	if len(s.in.roles) == 0 || s.oneIn(4) {
		return "inspect"
	}
	verbs := pick(s.dice, "grant", "revoke", "grant, revoke")
	if s.oneIn(4) {
		return verbs
	}
	return verbs + " " + pick(s.dice, s.in.roles...)
}

func (s *scope) fieldHead() string {
	nodes := nodesOf(s.in.root)[1:]
	first, second := pick(s.dice, nodes...), pick(s.dice, nodes...)
	if first != second && s.oneIn(4) {
		targets := s.target(first, false) + ", " + s.target(second, false)
		return s.verbs(first, second) + " " + targets
	}
	target := s.target(first, true)
	return s.verbs(first) + " " + target
}

func (s *scope) target(n *lang.Node, mayBind bool) string {
	var bound []string
	text := spellPath(n, func() string {
		switch throw := s.IntN(4); {
		case throw == 0:
			return s.text(1)
		case throw == 1 || !mayBind:
			return "*"
		}
		bound = append(bound, s.name("key"))
		return "*" + bound[len(bound)-1]
	})
	s.keys = bound
	return text[1:]
}

// verbs chooses verbs that fit all the targets, and notes whether they bind a value.
func (s *scope) verbs(targets ...*lang.Node) string {
	var fitting []lang.Verb
	for verb := lang.Read; verb <= lang.Delete; verb++ {
		if !slices.ContainsFunc(targets, func(n *lang.Node) bool {
			return !n.Reaches(verb) || verb == lang.Delete && !n.Deletable()
		}) {
			fitting = append(fitting, verb)
		}
	}
	if s.oneIn(8) {
		return pick(s.dice, "update", "read, update")
	}
	verbs := slices.Compact([]lang.Verb{pick(s.dice, fitting...), pick(s.dice, fitting...)}[:1+s.IntN(2)])
	words := make([]string, len(verbs))
	var types []lang.Scalar
	for i, verb := range verbs {
		words[i] = verb.String()
		types = append(types, valueTypes(verb, targets)...)
	}
	if types = slices.Compact(types); len(types) == 1 && types[0] != 0 {
		s.binds, s.intValue = "value", types[0] == lang.Int
	}
	return strings.Join(words, ", ")
}

// valueTypes lists the types of `value` for a verb beneath the targets, 0 standing for none.
func valueTypes(verb lang.Verb, targets []*lang.Node) []lang.Scalar {
	if verb < lang.Assign || verb > lang.Increment {
		return []lang.Scalar{0}
	}
	var types []lang.Scalar
	for _, target := range targets {
		for _, n := range nodesOf(target) {
			switch {
			case !n.Accepts(verb):
			case isInt(n):
				types = append(types, lang.Int)
			default:
				types = append(types, lang.Text)
			}
		}
	}
	return types
}

func (s *scope) only() string {
	unbound := *s
	unbound.binds = ""
	operand := unbound.text
	if s.intValue {
		operand = unbound.integer
	}
	if s.oneIn(3) {
		return "[" + operand(1) + ", " + operand(1) + "]"
	}
	return operand(1)
}

// spellPath spells the way to n, each field with a dot before it.
func spellPath(n *lang.Node, key func() string) string {
	switch {
	case n.Parent == nil:
		return ""
	case n.IsEntry():
		return spellPath(n.Parent, key) + "[" + key() + "]"
	}
	return spellPath(n.Parent, key) + "." + n.Name
}
