package lint

import (
	"slices"

	"github.com/acgregate/acgen/lang"
)

// checkQuantifiers looks for a part that a quantifier's body has swallowed, and that an empty set therefore switches off.
func (l *linter) checkQuantifiers() {
	for _, g := range l.guards {
		q, ok := g.atom.(*lang.Quantifier)
		if !ok {
			continue
		}
		if part := swallowed(q, q.Body); part != nil {
			l.warn(looseQuantifier, q.Pos, "put the quantifier in parentheses, or put that part before it",
				"`%s` does not use %s, but it stands inside this `%s`: it is not asked at all while %s is empty",
				part.Src().Text, q.Var.Name, either(q.Every, "every", "some"), q.Over.Text)
		}
	}
}

// swallowed returns a part of the body that does not use the variable, and that would mean something else outside the quantifier.
func swallowed(q *lang.Quantifier, body lang.Cond) lang.Cond {
	_, isAnd := body.(*lang.And)
	if _, isOr := body.(*lang.Or); !isAnd && !isOr {
		return nil
	}
	var bound, free []lang.Cond
	for _, part := range lang.Parts(body) {
		if slices.ContainsFunc(lang.Operands(part), func(x lang.Operand) bool {
			b, ok := x.(*lang.Bound)
			return ok && b.Var == q.Var
		}) {
			bound = append(bound, part)
		} else {
			free = append(free, part)
		}
	}
	switch {
	case isAnd == q.Every && len(free) > 0:
		return free[0]
	case len(bound) == 1:
		return swallowed(q, bound[0])
	}
	return nil
}
