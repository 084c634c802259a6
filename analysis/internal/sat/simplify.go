package sat

import (
	"context"

	"github.com/crillab/gophersat/solver"
)

// simplified returns the problem that is left once every literal that a clause forces is set, or nil if that
// ends in a contradiction or ctx ends. No clause may have a variable twice.
//
// gophersat would do this while it parses, but it takes quadratic time for it and cannot be stopped.
func simplified(ctx context.Context, clauses [][]int, variables int) (*solver.Problem, error) {
	p := newPropagation(clauses, variables)
	for i := range clauses {
		if len(clauses[i]) == 1 && !p.force(i) {
			return nil, ctx.Err()
		}
	}
	for next := 0; next < len(p.forced); next++ {
		for _, i := range p.clausesWith[p.forced[next].Negation()] {
			if p.unrefuted[i]--; p.unrefuted[i] == 1 && !p.force(int(i)) {
				return nil, ctx.Err()
			}
		}
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return p.rest(variables), nil
}

type propagation struct {
	clauses [][]int
	// clausesWith and isTrue are indexed by literal.
	clausesWith [][]int32
	isTrue      []bool
	// unrefuted counts, for each clause, the literals that are not yet known to be false.
	unrefuted []int
	forced    []solver.Lit
}

func literalOf(number int) solver.Lit { return solver.IntToLit(int32(number)) }

func newPropagation(clauses [][]int, variables int) *propagation {
	p := &propagation{
		clauses: clauses, clausesWith: make([][]int32, 2*variables), isTrue: make([]bool, 2*variables),
		unrefuted: make([]int, len(clauses)),
	}
	for i, clause := range clauses {
		p.unrefuted[i] = len(clause)
		for _, number := range clause {
			p.clausesWith[literalOf(number)] = append(p.clausesWith[literalOf(number)], int32(i))
		}
	}
	return p
}

// force sets the last literal of a clause that is not false, and reports whether there is one.
func (p *propagation) force(clause int) bool {
	for _, number := range p.clauses[clause] {
		if literal := literalOf(number); !p.isTrue[literal.Negation()] {
			if !p.isTrue[literal] {
				p.isTrue[literal], p.forced = true, append(p.forced, literal)
			}
			return true
		}
	}
	return false
}

// rest holds the forced literals, and what they leave of the clauses that they do not satisfy.
func (p *propagation) rest(variables int) *solver.Problem {
	problem := solver.ParseSliceNb(nil, variables)
	problem.Status, problem.Units = solver.Indet, p.forced
	for i, clause := range p.clauses {
		open, satisfied := make([]solver.Lit, 0, p.unrefuted[i]), false
		for _, number := range clause {
			literal := literalOf(number)
			if satisfied = satisfied || p.isTrue[literal]; !p.isTrue[literal.Negation()] {
				open = append(open, literal)
			}
		}
		if !satisfied {
			problem.Clauses = append(problem.Clauses, solver.NewClause(open))
		}
	}
	return problem
}
