package report

import (
	"slices"
	"strings"

	"github.com/acgregate/acgen/lang"
)

// phrase is plain words with names from the spec among them. It holds no markup.
type phrase []span

type span struct {
	Text string
	Code bool
}

func code(text string) phrase { return phrase{{text, true}} }

// say fills each % of a pattern with the next part.
func say(pattern string, parts ...phrase) phrase {
	var p phrase
	for i, text := range strings.Split(pattern, "%") {
		if i > 0 {
			p = append(p, parts[i-1]...)
		}
		if text != "" {
			p = append(p, span{Text: text})
		}
	}
	return p
}

func join(parts []phrase, separator string) phrase {
	var p phrase
	for i, part := range parts {
		if i > 0 {
			p = append(p, span{Text: separator})
		}
		p = append(p, part...)
	}
	return p
}

// speaker puts the conditions of one object into words.
type speaker struct {
	object *lang.Object
	// target is the node whose keys a condition may mention, or nil.
	target *lang.Node
}

// ways returns one phrase for each way to meet c.
func (s speaker) ways(c lang.Cond) []phrase {
	or, ok := unfolded(c).(*lang.Or)
	if !ok {
		return []phrase{s.cond(c, true, "")}
	}
	var all []phrase
	for _, part := range or.Parts {
		all = append(all, s.ways(part)...)
	}
	return all
}

// unfolded replaces the use of a short let by its definition, to save the reader a look-up.
func unfolded(c lang.Cond) lang.Cond {
	if use, ok := c.(*lang.UseLet); ok && use.Of == nil {
		if budget := 6; fits(use.Let.Cond, &budget) {
			return unfolded(use.Let.Cond)
		}
	}
	return c
}

// fits reports whether c has no more atoms and lets than the budget, which it spends.
func fits(c lang.Cond, budget *int) bool {
	parts := lang.Parts(c)
	if parts == nil {
		*budget--
	}
	if use, ok := c.(*lang.UseLet); ok {
		parts = []lang.Cond{use.Let.Cond}
	}
	return *budget >= 0 && !slices.ContainsFunc(parts, func(part lang.Cond) bool { return !fits(part, budget) })
}

// cond says that c holds or that it does not, as part of a list joined by the word within.
// Negation goes down to the atoms, which Kleene's logic permits.
func (s speaker) cond(c lang.Cond, holds bool, within string) phrase {
	switch c := unfolded(c).(type) {
	case *lang.Not:
		return s.cond(c.X, !holds, within)
	case *lang.And:
		return s.list(c.Parts, holds, either(holds, "and", "or"), within)
	case *lang.Or:
		return s.list(c.Parts, holds, either(holds, "or", "and"), within)
	default:
		return s.atom(c, holds)
	}
}

func (s speaker) list(conds []lang.Cond, holds bool, word, within string) phrase {
	var parts []phrase
	lacked := false
	for _, c := range conds {
		part := s.cond(c, holds, word)
		lacks := word == "and" && lacksRole(c, holds)
		if last := len(parts) - 1; lacks && lacked {
			parts[last] = say("%, nor %", parts[last], part[1:])
		} else {
			parts = append(parts, part)
		}
		lacked = lacks
	}
	if within != "" && within != word {
		return say("(%)", join(parts, " "+word+" "))
	}
	return join(parts, " "+word+" ")
}

// lacksRole reports whether the words for c start with "the user does not hold", which a list need not repeat.
func lacksRole(c lang.Cond, holds bool) bool {
	if not, ok := c.(*lang.Not); ok {
		return lacksRole(not.X, !holds)
	}
	_, isRole := c.(*lang.HasRole)
	return isRole && !holds
}

func either(first bool, a, b string) string {
	if first {
		return a
	}
	return b
}

var comparisons = map[lang.CompareOp][2]string{
	lang.Equal:          {"% is %", "% is not %"},
	lang.Less:           {"% is less than %", "% is at least %"},
	lang.LessOrEqual:    {"% is at most %", "% is more than %"},
	lang.Greater:        {"% is more than %", "% is at most %"},
	lang.GreaterOrEqual: {"% is at least %", "% is less than %"},
}

func (s speaker) atom(c lang.Cond, holds bool) phrase {
	switch c := c.(type) {
	case *lang.Const:
		return say(either(c.Value == holds, "always", "never"))
	case *lang.Compare:
		return say(either(holds, comparisons[c.Op][0], comparisons[c.Op][1]), s.operand(c.X), s.operand(c.Y))
	case *lang.InList:
		return say(either(holds, "% is one of %", "% is none of %"), s.operand(c.X), s.operands(c.Items))
	case *lang.In:
		place := either(c.Of.Node.Type.IsMap(), "a key of %", "in %")
		return say(either(holds, "% is ", "% is not ")+place, s.operand(c.X), s.operand(c.Of))
	case *lang.Overlaps:
		return say(either(holds, "% shares an element with %", "% shares no element with %"), s.operand(c.X), s.operand(c.Y))
	case *lang.IsEmpty:
		return say(either(holds, "% is empty", "% is not empty"), s.operand(c.X))
	case *lang.IsOn:
		return say(either(holds, "% is on", "% is off"), s.operand(c.X))
	case *lang.HasRole:
		return s.role(c, holds)
	case *lang.UseLet:
		pattern := either(holds, "% is true", "% is false")
		if c.Of == nil {
			return say(pattern, code(c.Let.Name))
		}
		return say(pattern+" of %", code(c.Let.Name), s.ref(c.Of))
	}
	return code(c.Src().Text)
}

func (s speaker) role(c *lang.HasRole, holds bool) phrase {
	places := make([]phrase, len(c.Holdings))
	for i, h := range c.Holdings {
		places[i] = s.ref(h.On)
	}
	pattern := either(holds, "the user holds % on %", "the user does not hold % on %")
	return say(pattern, code(c.Holdings[0].Role.Name), join(places, " or "))
}

func (s speaker) ref(r *lang.Ref) phrase {
	if r == nil {
		return say(either(len(s.object.IDs) == 0, "the ", "this ") + s.object.Name)
	}
	ofType := slices.DeleteFunc(slices.Clone(s.object.Layers), func(l *lang.Ref) bool { return l.Object != r.Object })
	switch {
	case len(r.Object.IDs) == 0:
		return say("the " + r.Object.Name)
	case len(ofType) == 1 && ofType[0] == r:
		return say("its " + r.Object.Name)
	case r.From != nil:
		return say("the "+r.Object.Name+" of %", s.ref(r.From))
	}
	return code(call(r))
}

// call spells a reference with its arguments.
func call(r *lang.Ref) string {
	if len(r.Args) == 0 {
		return r.Object.Name
	}
	args := make([]string, len(r.Args))
	for i, arg := range r.Args {
		args[i] = arg.Src().Text
		if id, ok := arg.(*lang.ID); ok && id.Of == nil && r.Text == r.Object.Name {
			args[i] = r.Object.IDs[i]
		}
	}
	return r.Object.Name + "(" + strings.Join(args, ", ") + ")"
}

func (s speaker) operands(xs []lang.Operand) phrase {
	parts := make([]phrase, len(xs))
	for i, x := range xs {
		parts[i] = s.operand(x)
	}
	return join(parts, ", ")
}

func (s speaker) operand(x lang.Operand) phrase {
	switch x := x.(type) {
	case *lang.User:
		return say("the user")
	case *lang.Subject:
		return say("the subject")
	case *lang.Value:
		return say("the value")
	case *lang.IntLit:
		return say(x.Text)
	case *lang.ID:
		return say("the id %", code(x.Text))
	case *lang.Key:
		for n := s.target; n != nil; n = n.Parent {
			if n.IsEntry() && n.KeyCount() == x.Index+1 {
				return say("the key in %", code(n.Parent.Path()))
			}
		}
	}
	return code(x.Src().Text)
}
