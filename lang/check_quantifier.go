package lang

import (
	"maps"
	"strings"

	"github.com/acgregate/acgen/internal/syntax"
)

// variable is a name that a quantifier binds. Over a list it stands for one item at a time.
type variable struct {
	*Variable
	item Operand
}

func (v *variable) operand(src Source) Operand {
	if v.item != nil {
		return v.item
	}
	return &Bound{src, v.Variable}
}

func (s *scope) quantifier(src Source, q *syntax.Quantifier) Cond {
	over, every := s.within(q.Kind).value(q.Over), q.Kind == "every"
	v := &variable{Variable: &Variable{Decl{Name: q.Var.Text, Pos: start(q.Var.Span)}}}
	inner := s.binding(v)
	if every {
		inner = inner.within(q.Kind)
	}
	if len(over.items) > 0 && over.isList {
		parts := make([]Cond, len(over.items))
		for i, item := range over.items {
			if v.item = item.operand; item.scalar() != Text {
				return s.mismatch(src, item.misfit("`"+q.Kind+"` goes over texts"))
			}
			parts[i] = inner.or(q.Cond)
		}
		if every {
			return allOf(src, parts)
		}
		return anyOf(src, parts)
	}
	body := inner.or(q.Cond)
	switch field, _ := over.operand.(*Field); {
	case over.faulty():
		return s.standIn(src)
	case over.isList:
		return s.mismatch(src, faultAt(over.Pos, "type-mismatch", "the list is empty, so there is nothing for `%s` to go over", q.Kind))
	case field == nil || !field.Node.Type.IsSet() && field.Node.Entry == nil:
		return s.mismatch(src, over.misfit("`"+q.Kind+"` needs a set, a list or a `map of`"))
	default:
		return &Quantifier{src, every, v.Variable, field, body}
	}
}

// binding returns the scope in which v is bound. A variable may hide no other name.
func (s *scope) binding(v *variable) *scope {
	if taken := s.meanings(site{name: v.Name, pos: v.Pos, inside: s.object, first: true}); len(taken) > 0 {
		s.duplicate(v.Decl, taken[0].what, taken[0].declared)
	}
	if len(s.variables) == maxQuantifiers {
		s.errorf(v.Pos, "limit", "these quantifiers are nested deeper than the limit of %d levels", maxQuantifiers)
	}
	s.spend(v.Pos, partCost+len(s.variables))
	inner := *s
	inner.variables = map[string]*variable{}
	maps.Copy(inner.variables, s.variables)
	inner.variables[v.Name] = v
	return &inner
}

// source spells a part of a condition, with the current item in place of each variable that goes over a list.
func (s *scope) source(node syntax.Span) Source {
	src := s.checker.source(node)
	if len(s.variables) == 0 {
		return src
	}
	s.spend(src.Pos, len(node.Tokens)/partCost)
	var text strings.Builder
	done := 0
	for i, t := range node.Tokens {
		if v := s.variables[t.Value]; v != nil && v.item != nil && (i == 0 || node.Tokens[i-1].Value != ".") {
			at, item := t.Pos.Offset-node.Tokens[0].Pos.Offset, v.item.Src().Text
			s.spend(src.Pos, 1+(at-done+len(item))/16)
			text.WriteString(src.Text[done:at] + item)
			done = at + len(t.Value)
		}
	}
	if done == 0 {
		return src
	}
	return s.spell(src.Pos, text.String(), src.Text[done:])
}
