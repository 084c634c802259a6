package symbolic

import (
	"context"
	"errors"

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

// ErrTooDeep means that a question leads on through recursion or quantifiers for longer than it was followed.
var ErrTooDeep = errors.New("the prover found neither an argument for trees and sets of every size nor a small example")

// depths lists for how many rounds a question is expanded, one try after the other.
var depths = [...]int{1, 2, 3, 4, 6, 8}

// Satisfiable reports whether some request in some state makes goal true. With an error, that is not known.
// Only "no" is final: a "yes" needs an example that the evaluator confirms.
func (e *Encoder) Satisfiable(ctx context.Context, goal sat.Formula) (bool, error) {
	solution, err := e.solve(ctx, question{goal, anyState})
	return solution != nil, err
}

// Find returns a real solution, or nil if it is proved that there is none.
func (e *Encoder) Find(ctx context.Context, goal sat.Formula) (*Witness, error) {
	return e.witnessOf(e.solve(ctx, question{goal, e.state.states()}))
}

// FindShallow returns a real solution that follows recursion and quantifiers for at most so many rounds.
// Where a goal has those, finding none proves nothing.
func (e *Encoder) FindShallow(ctx context.Context, goal sat.Formula, rounds int) (*Witness, error) {
	if goal == sat.False {
		return nil, nil
	}
	return e.witnessOf(e.strictly(ctx, question{goal, e.state.states()}, rounds))
}

// Suspect returns a solution that need not be real, or nil if at most so many rounds prove that there is none.
func (e *Encoder) Suspect(ctx context.Context, goal sat.Formula, rounds int) (*Witness, error) {
	return e.witnessOf(e.loosely(ctx, question{goal, e.state.states()}, rounds))
}

func (e *Encoder) witnessOf(q *logic.Query, err error) (*Witness, error) {
	if q == nil {
		return nil, err
	}
	return e.witness(q), nil
}

func (o *origin) states() states {
	if o.calm {
		return calm
	}
	return anyState
}

// solve returns a solved query, or nil if there is no solution. Many actions ask the same question.
func (e *Encoder) solve(ctx context.Context, asked question) (*logic.Query, error) {
	if known, ok := e.answers[asked]; ok || asked.goal == sat.False {
		return known.query, known.err
	}
	q, err := e.search(ctx, asked)
	if err == nil || errors.Is(err, ErrTooDeep) {
		e.answers[asked] = answer{q, err}
	}
	return q, err
}

type answer struct {
	query *logic.Query
	err   error
}

// search tries two cheap ways out before it spells out concurrent values, which is most of the cost where there are any.
func (e *Encoder) search(ctx context.Context, asked question) (*logic.Query, error) {
	if asked.among != calm && e.state.given == nil && e.mayBeContested(asked.goal) {
		// What cannot be true even if its atoms are independent cannot be true at all.
		if loose, err := e.Solve(ctx, asked.goal); loose == nil {
			return nil, err
		}
		if q, err := e.strictly(ctx, question{asked.goal, calm}, depths[1]); q != nil || err != nil {
			return q, err
		}
	}
	for i := 0; i < len(depths); i++ {
		x := e.expand(ctx, asked, depths[i])
		if q, err := x.solve(); q == nil || x.complete() {
			return q, err
		}
		if q, err := e.strictly(ctx, asked, depths[i]); q != nil || err != nil {
			return q, err
		}
		if depths[i] == lemmaRounds && e.state.given == nil && e.study(ctx) {
			i = -1
		}
	}
	return nil, ErrTooDeep
}

func (e *Encoder) mayBeContested(f sat.Formula) (may bool) {
	e.Walker(func(variable sat.Formula) {
		q, ok := e.definitions[variable].(*quantifier)
		may = may || ok && q.contested()
	})(f)
	return may
}

// strictly looks for a real solution that so many rounds reach. That there is none proves nothing.
func (e *Encoder) strictly(ctx context.Context, asked question, rounds int) (*logic.Query, error) {
	x := e.expand(ctx, asked, rounds)
	x.close()
	return x.solve()
}

// loosely returns a solution that need not be real, or nil if it takes at most so many rounds to prove that there is none.
func (e *Encoder) loosely(ctx context.Context, asked question, rounds int) (q *logic.Query, err error) {
	for depth := 1; depth <= rounds && asked.goal != sat.False; depth++ {
		x := e.expand(ctx, asked, depth)
		if q, err = x.solve(); q == nil || x.complete() {
			break
		}
	}
	return q, err
}

func (x *expansion) solve() (*logic.Query, error) {
	x.relate()
	x.keepUnborn()
	if x.among <= writable {
		x.keepNumeric()
	}
	if x.among == calm {
		x.keepUncontested()
	}
	if found, err := x.query.Solve(); !found {
		return nil, err
	}
	return x.query, nil
}
