package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/acgregate/acgen/lang"
)

// speaker puts the conditions of one object into words.
type speaker struct {
	object *lang.Object
	// target is the node whose keys a condition may mention, or nil.
	target *lang.Node
}

// cond says that c holds or that it does not. Negation goes down to the atoms, which Kleene's logic permits.
func (s speaker) cond(c lang.Cond, holds bool) statement {
	switch c := c.(type) {
	case *lang.Not:
		return s.cond(c.X, !holds)
	case *lang.And:
		return s.list(c.Parts, holds, holds)
	case *lang.Or:
		return s.list(c.Parts, holds, !holds)
	case *lang.Quantifier:
		among := either(c.Over.Node.Type.IsMap(), "key % of %", "% in %")
		pattern := either(c.Every == holds, "for every "+among+" (if there are any), ", "for some "+among+", ")
		return s.cond(c.Body, holds).after(say(pattern, code(c.Var.Name), s.operand(c.Over)))
	default:
		return statement{Words: s.atom(c, holds)}
	}
}

func (s speaker) list(conds []lang.Cond, holds, all bool) statement {
	list := statement{Words: say(either(all, "all of these hold:", "at least one of these holds:"))}
	for _, c := range conds {
		if part := s.cond(c, holds); slices.Equal(part.Words, list.Words) {
			list.Parts = append(list.Parts, part.Parts...)
		} else {
			list.Parts = append(list.Parts, part)
		}
	}
	return list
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
		return s.role(say("the user"), c, holds)
	case *lang.Has:
		return s.role(s.operand(c.User), c.Role, holds)
	case *lang.UseLet:
		if c.Let.Inherited {
			return s.role(say("the user"), c, holds)
		}
		name, pattern := phrase{{c.Let.Name, true, anchorOf(c.Let)}}, either(holds, "% is true", "% is false")
		if c.Of == nil {
			return say(pattern, name)
		}
		return say(pattern+" of %", name, s.ref(c.Of))
	}
	return code(c.Src().Text)
}

func anchorOf(l *lang.Let) string { return fmt.Sprintf("let-%d-%d", l.Object.Pos.Line, l.Pos.Line) }

// role says who holds a role, which c asks for directly or through a let that stands for an inherited one.
func (s speaker) role(who phrase, c lang.Cond, holds bool) phrase {
	name, places := c.Src().Text, []phrase(nil)
	switch c := c.(type) {
	case *lang.UseLet:
		name, places = c.Let.Name, []phrase{s.ref(c.Of), say("any layer above it")}
	case *lang.HasRole:
		name = c.Holdings[0].Role.Name
		for _, h := range c.Holdings {
			places = append(places, s.ref(h.On))
		}
	}
	return say(either(holds, "% holds % on %", "% does not hold % on %"), who, code(name), join(places, " or on "))
}

func (s speaker) ref(r *lang.Ref) phrase {
	if r == nil {
		return say(either(len(s.object.IDs) == 0, "the ", "this ") + s.object.Name)
	}
	ofType := slices.DeleteFunc(slices.Concat(s.object.Layers, s.object.Parents), func(l *lang.Ref) bool { return l.Object != r.Object })
	switch {
	case len(r.Object.IDs) == 0:
		return say("the " + r.Object.Name)
	case len(ofType) == 1 && ofType[0] == r && r.Object == s.object:
		return say("the " + r.Object.Name + " above this one")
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
