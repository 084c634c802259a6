package symbolic

import (
	"context"

	"github.com/acgregate/acgen/analysis/internal/logic"
	"github.com/acgregate/acgen/analysis/internal/sat"
)

// states is a range of states to search. Each holds the one before it.
type states uint8

const (
	// calm states have nothing contested, and can be written as a test's givens.
	calm states = iota
	// writable states can be written as a test's givens: every `of int` register that is set holds numbers.
	writable
	// anyState is what a proof must cover.
	anyState
)

type question struct {
	goal  sat.Formula
	among states
}

// Satisfiable reports whether some request in some state makes goal true. With an error, that is not known.
// Only "no" is final: a "yes" needs an example that the evaluator confirms.
func (e *Encoder) Satisfiable(ctx context.Context, goal sat.Formula) (bool, error) {
	solution, err := e.solve(ctx, question{goal, anyState})
	return solution != nil, err
}

// solve returns a solved query, or nil if there is no solution. Many actions ask the same question.
func (e *Encoder) solve(ctx context.Context, asked question) (*logic.Query, error) {
	if q, ok := e.answers[asked]; ok || asked.goal == sat.False {
		return q, nil
	}
	q, err := e.search(ctx, asked)
	if err == nil {
		e.answers[asked] = q
	}
	return q, err
}

// search tries two cheap ways out before it spells out concurrent values, which is most of the cost where there are any.
func (e *Encoder) search(ctx context.Context, asked question) (*logic.Query, error) {
	if asked.among != calm && len(e.spreadsOf(asked.goal)) > 0 {
		// What cannot be true even if its atoms are independent cannot be true at all.
		if loose, err := e.Solve(ctx, asked.goal); loose == nil {
			return nil, err
		}
		if q, err := e.solve(ctx, question{asked.goal, calm}); q != nil || err != nil {
			return q, err
		}
	}
	q := e.NewQuery(ctx)
	q.Require(asked.goal)
	e.defineSpreads(q, asked.goal, asked.among)
	e.defineOverlaps(q)
	e.nestData(q)
	e.defineElsewhere(q)
	if asked.among <= writable {
		e.keepNumeric(q)
	}
	if asked.among == calm {
		e.keepUncontested(q)
	}
	if found, err := q.Solve(); !found {
		return nil, err
	}
	return q, nil
}

func (e *Encoder) keepNumeric(q *logic.Query) {
	for _, atom := range q.Atoms() {
		if l := e.meanings[atom.Symbol].leaf; l != nil && l.ofInt && len(atom.Args) == l.arity {
			for _, slot := range l.slots {
				if value := e.Apply(slot, atom.Args...); q.Uses(value) {
					q.Require(e.Implies(atom.Formula, e.Numeric(value)))
				}
			}
		}
	}
}

func (e *Encoder) keepUncontested(q *logic.Query) {
	for _, atom := range q.Atoms() {
		switch r := e.meanings[atom.Symbol].role; {
		case r == nil:
		case atom.Symbol == r.disputed:
			q.Require(atom.Formula.Not())
		case atom.Symbol == r.elsewhere:
			q.Require(e.And(atom.Formula, e.Holds(r.has, atom.Args...)).Not())
		}
	}
}
