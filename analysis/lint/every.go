package lint

import (
	"slices"

	"github.com/acgregate/acgen/internal/spell"
	"github.com/acgregate/acgen/lang"
)

// everySuspects lists each `every` that gives access, and whose set users can empty or which alone keeps strangers out.
func (l *linter) everySuspects() []suspect {
	var suspects []suspect
	for _, g := range l.guards {
		q, ok := g.atom.(*lang.Quantifier)
		if !ok || !q.Every || !g.opens || !g.decides() || l.emptying(g, q) == nil && !l.admitsAnyone(g) {
			continue
		}
		b := blank{without: newRewriter(keepOperand), with: newRewriter(keepOperand)}
		b.with.conds[q] = &lang.And{Parts: []lang.Cond{&lang.Not{X: &lang.IsEmpty{X: q.Over}}, q}}
		suspects = append(suspects, suspect{guard: g, blank: b, finding: finding{emptyEvery, q.Pos}, every: q})
	}
	return suspects
}

// emptying returns an action by which ordinary users can empty the set of a quantifier, or nil.
func (l *linter) emptying(g guard, q *lang.Quantifier) *lang.Action {
	var found *lang.Action
	for _, a := range openingWrites(g, q.Over.Node) {
		// A delete stands in for several verbs, so any other makes a plainer example.
		if !fills(a) && len(l.ordinary(a)) > 0 && (found == nil || found.Verb == lang.Delete) {
			found = a
		}
	}
	return found
}

// admitsAnyone reports whether the guard's allow asks nothing else about the user. Every set is empty at first.
func (l *linter) admitsAnyone(g guard) bool {
	return g.clause.Rule.Kind == lang.Allow && slices.ContainsFunc(l.standings.of(g.clause.Cond, true), func(s standing) bool {
		return slices.Contains(s, literal{g.atom, true}) && !s.special()
	})
}

func (l *linter) warnOfEvery(s suspect, effect string) {
	set := s.every.Over
	cause := spell.Node(set.Node) + " starts empty"
	if a := l.emptying(s.guard, s.every); a != nil {
		cause = "users may " + describe(a)
	}
	l.warn(s.code, s.pos, "write `("+set.Text+" is not empty and every ...)`, or, if it is meant, `("+set.Text+" is empty or every ...)`",
		"%s: while it is empty this `every` is true for everyone, and %s", cause, effect)
}

// spellsOutEmpty reports whether a guard only says what an empty set means to an `every` of the same clause.
func spellsOutEmpty(g guard, readers []guard) bool {
	_, asksEmpty := g.atom.(*lang.IsEmpty)
	return asksEmpty && slices.ContainsFunc(readers, func(other guard) bool { return other.clause == g.clause && isEvery(other.atom) })
}
