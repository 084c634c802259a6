package sat

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/crillab/gophersat/solver"
)

// Solve returns an assignment that makes goal true, or nil if there is none.
// An error means that neither is known, as when ctx ends first.
func (c *Circuit) Solve(ctx context.Context, goal Formula) (*Assignment, error) {
	if goal == False {
		return nil, nil
	}
	problem := cnf{circuit: c, numbers: map[Formula]int{}, defined: map[Formula]bool{}, required: map[Formula]bool{}}
	problem.require(goal)
	values, found, err := search(ctx, problem.clauses, len(problem.numbers))
	if !found {
		return nil, err
	}
	assignment := &Assignment{circuit: c, values: map[Formula]bool{}}
	for f, number := range problem.numbers {
		if c.parts(f) == nil {
			assignment.values[f] = values[number-1]
		}
	}
	if !assignment.Holds(goal) {
		return nil, errors.New("the solver gave a wrong answer")
	}
	return assignment, nil
}

// cnf turns a formula into clauses. It defines each gate only in the direction in which it is used.
type cnf struct {
	circuit           *Circuit
	numbers           map[Formula]int
	defined, required map[Formula]bool
	clauses           [][]int
}

func (p *cnf) require(f Formula) {
	if f == True || p.required[f] {
		return
	}
	p.required[f] = true
	switch parts := p.circuit.parts(f); {
	case parts == nil:
		p.emit(p.literal(f))
	case f.negated():
		p.emit(p.negations(parts)...)
	default:
		for _, part := range parts {
			p.require(part)
		}
	}
}

// literal returns a literal that implies f.
func (p *cnf) literal(f Formula) int {
	literal, ok := p.numbers[f.positive()]
	if !ok {
		literal = len(p.numbers) + 1
		p.numbers[f.positive()] = literal
	}
	if f.negated() {
		literal = -literal
	}
	parts := p.circuit.parts(f)
	if parts == nil || p.defined[f] {
		return literal
	}
	p.defined[f] = true
	if f.negated() {
		p.emit(append(p.negations(parts), -literal)...)
		return literal
	}
	for _, part := range parts {
		p.emit(p.literal(part), -literal)
	}
	return literal
}

func (p *cnf) negations(parts []Formula) []int {
	literals := make([]int, len(parts), len(parts)+1)
	for i, part := range parts {
		literals[i] = p.literal(part.Not())
	}
	return literals
}

func (p *cnf) emit(clause ...int) { p.clauses = append(p.clauses, clause) }

// turn is held while gophersat runs, since all its solvers share one buffer.
var turn = make(chan struct{}, 1)

// search runs gophersat, which has no way to be stopped. It can however report each clause that it learns
// on a channel, and closing that channel ends the search at its next conflict, with a panic.
func search(ctx context.Context, clauses [][]int, variables int) (values []bool, found bool, err error) {
	problem, err := simplified(ctx, clauses, variables)
	if problem == nil {
		return nil, false, err
	}
	select {
	case turn <- struct{}{}:
		defer func() { <-turn }()
	case <-ctx.Done():
		return nil, false, ctx.Err()
	}
	defer func() {
		if cause := recover(); cause != nil {
			if err = ctx.Err(); err == nil {
				err = fmt.Errorf("the solver failed: %v", cause)
			}
		}
	}()
	s := solver.New(problem)
	learned, finished := make(chan string, 64), make(chan struct{})
	defer close(finished)
	go drainUntilDone(ctx, learned, finished)
	s.Certified, s.CertChan = true, learned
	switch s.Solve() {
	case solver.Sat:
		return s.Model(), true, nil
	case solver.Unsat:
		return nil, false, nil
	default:
		return nil, false, errors.New("the solver gave no answer")
	}
}

// grace lets a search that is nearly over finish by itself. The race detector reports
// the closing of a channel in use, although the language defines it, so it is kept for long searches.
const grace = 100 * time.Millisecond

func drainUntilDone(ctx context.Context, learned chan string, finished <-chan struct{}) {
	var overdue <-chan time.Time
	for done := ctx.Done(); ; {
		select {
		case <-learned:
		case <-finished:
			return
		case <-done:
			done, overdue = nil, time.After(grace)
		case <-overdue:
			close(learned)
			return
		}
	}
}
