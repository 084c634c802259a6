package lint

import (
	"context"
	"fmt"
	"slices"

	"github.com/acgregate/acgen/analysis/internal/symbolic"
	"github.com/acgregate/acgen/internal/spell"
	"github.com/acgregate/acgen/lang"
)

// blank is a value that is easily left out: a field of the context, a register that refers to something, or the
// elements that an `every` goes through.
// It has the rules as they stand without the value, and with it.
type blank struct {
	without, with *rewriter
	// unannounced, if it is not nil, is like without, and also leaves out the flags that say that the value is there.
	unannounced *rewriter
}

// suspect is a clause that depends on a blank.
type suspect struct {
	guard
	blank
	finding
	// One of field, reference and every is set.
	field     *lang.ContextField
	reference *lang.Node
	every     *lang.Quantifier
	// given, if it is not nil, narrows the values that stand for "not left out".
	given lang.Cond
}

// checkBlanks asks the solver for a request that is allowed only because a value was left out.
func (l *linter) checkBlanks(ctx context.Context) {
	suspects := slices.Concat(l.contextSuspects(), l.referenceSuspects(), l.everySuspects())
	encoders := encoders{}
	symbolic.InTurn(ctx, len(suspects), func(ctx context.Context, i int) {
		s := suspects[i]
		for _, a := range s.actions {
			// An object gets its first reference while it has none.
			if l.warned[s.finding] || !permitted(a) || s.reference != nil && a.Node == s.reference && a.Verb != lang.Read {
				continue
			}
			e := encoders.of(a.Object)
			opens, err := l.opensAction(ctx, s, e, a)
			if (opens || err != nil) && s.unannounced != nil {
				l.excused = append(l.excused, s.finding)
				whole := s
				whole.without = s.unannounced
				opens, err = l.opensAction(ctx, whole, e, a)
			}
			if opens || err != nil {
				l.warnOfBlank(s, a, err)
			}
		}
	})
}

// opensAction reports whether the clause lets a request through without the value, and stops it with the value.
func (l *linter) opensAction(ctx context.Context, s suspect, e *symbolic.Encoder, a *lang.Action) (bool, error) {
	without, with := e.Clause(a, s.without.clause(s.clause)), e.Clause(a, s.with.clause(s.clause))
	turned := e.And(without.True, with.False)
	if s.clause.Rule.Kind == lang.Deny {
		turned = e.And(without.False, with.True)
	}
	if s.given != nil {
		turned = e.And(turned, e.Clause(a, &lang.Clause{Rule: s.clause.Rule, Cond: s.given}).True)
	}
	open := s.without.action(a)
	if s.reference != nil && s.clause.Rule.Kind == lang.Deny {
		open.Allows = each(l.ordinary(a), s.without.clause)
	}
	return e.Satisfiable(ctx, e.And(turned, e.Allowed(open), e.Allowed(s.with.action(a)).Not()))
}

func (l *linter) warnOfBlank(s suspect, a *lang.Action, doubt error) {
	effect := fmt.Sprintf("%s then lets users %s", s.rule(), describe(a))
	if s.clause.Rule.Kind == lang.Deny {
		effect = fmt.Sprintf("%s then does not stop users who ask to %s", s.rule(), describe(a))
	}
	if doubt != nil {
		effect = fmt.Sprintf("whether that gets users past %s is unknown: %s", s.rule(), symbolic.Reason(doubt))
	}
	switch {
	case s.every != nil:
		l.warnOfEvery(s, effect)
	case s.field != nil:
		l.warnOfContext(s, effect)
	default:
		l.warnOfReference(s, effect)
	}
}

// warnOfReference offers both readings of an unset register, since the spec does not tell which is meant.
func (l *linter) warnOfReference(s suspect, effect string) {
	closed, open := "also require `%[1]s is not empty`", "write that part as `(%[1]s is empty or ...)`"
	if s.clause.Rule.Kind == lang.Deny {
		closed, open = "also deny if `%[1]s is empty`", "write that part as `(%[1]s is not empty and ...)`"
	}
	l.warn(s.code, s.pos,
		fmt.Sprintf("say in %[2]s what an unset %[1]s means: if it should give no access, "+closed+"; if it should be no obstacle, "+open,
			s.reference.Path(), s.reference.Object.Name),
		"while %s is unset, no role is held behind it and all data there is empty, and %s", spell.Node(s.reference), effect)
}

func (l *linter) referenceSuspects() []suspect {
	var suspects []suspect
	blanks := map[*lang.Node]blank{}
	type use struct {
		clause    *lang.Clause
		reference *lang.Node
	}
	seen := map[use]bool{}
	for _, g := range l.guards {
		if !g.decides() || g.opens && falseBehindUnset(g.atom) {
			continue
		}
		for _, n := range referencesOf(g.atom) {
			if seen[use{g.clause, n}] || endsRecursion(g.atom, n) {
				continue
			}
			if seen[use{g.clause, n}] = true; blanks[n].with == nil {
				blanks[n] = unset(n)
			}
			suspects = append(suspects, suspect{guard: g, blank: blanks[n], finding: finding{unsetReference, g.clause.Rule.Pos}, reference: n})
		}
	}
	return suspects
}

// referencesOf lists the registers by which an atom picks an object, a map's entry, or the user of a `has`.
func referencesOf(atom lang.Cond) []*lang.Node {
	var names []lang.Operand
	for _, ref := range refsOf(atom) {
		names = append(names, ref.Args...)
	}
	for _, x := range operandsOf(atom) {
		if field, ok := x.(*lang.Field); ok {
			names = append(names, field.Keys...)
		}
	}
	if has, ok := atom.(*lang.Has); ok {
		names = append(names, has.User)
	}
	return nodesOf(names)
}

// falseBehindUnset spares the solver the commonest atoms, which no unset reference makes true.
func falseBehindUnset(atom lang.Cond) bool {
	switch c := atom.(type) {
	case *lang.HasRole, *lang.In, *lang.Overlaps, *lang.IsOn, *lang.Has:
		return true
	case *lang.UseLet:
		return c.Let.Group != nil
	}
	return false
}

// endsRecursion reports whether an atom follows a chain through the register n. Every chain ends in an unset one.
func endsRecursion(atom lang.Cond, n *lang.Node) bool {
	use, ok := atom.(*lang.UseLet)
	return ok && use.Let.Group != nil && slices.ContainsFunc(use.Let.Group.Lets, func(let *lang.Let) bool { return let.Object == n.Object })
}

// unset leaves a register unset. Where the rules test the register itself, it is unset on both sides,
// so that rules which say what an unset one means are taken at their word.
func unset(n *lang.Node) blank {
	nothing := lang.Operand(&lang.ID{Of: &lang.Ref{Object: &lang.Object{IDs: []string{"id"}}, Args: []lang.Operand{&lang.TextLit{}}}})
	reads := func(x lang.Operand) bool {
		field, ok := x.(*lang.Field)
		return ok && field.Node == n
	}
	return blank{
		without: newRewriter(func(x lang.Operand, _ bool) lang.Operand { return either(reads(x), nothing, nil) }),
		with:    newRewriter(func(x lang.Operand, asID bool) lang.Operand { return either(reads(x) && !asID, nothing, nil) }),
	}
}
