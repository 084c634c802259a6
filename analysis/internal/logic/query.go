package logic

import (
	"context"
	"errors"
	"slices"

	"github.com/acgregate/acgen/analysis/internal/sat"
)

// ErrTooLarge means that a question was given up before it could use up the memory.
var ErrTooLarge = errors.New("the question is too large")

// maxGrowth is how many variables and gates one Query may add.
const maxGrowth = 1 << 19

// Query is a conjunction to be solved once. It gathers the atoms and terms that it uses,
// so that the rest of the Theory costs it nothing.
type Query struct {
	theory *Theory
	ctx    context.Context
	limit  int
	err    error

	required []sat.Formula
	walk     func(sat.Formula)
	atoms    []Atom
	terms    []Term
	hasTerm  map[Term]bool

	texts, ints domain
	assignment  *sat.Assignment
}

// NewQuery starts a Query that gives up when ctx ends.
func (t *Theory) NewQuery(ctx context.Context) *Query {
	q := &Query{theory: t, ctx: ctx, limit: t.Size() + maxGrowth, hasTerm: map[Term]bool{}}
	q.walk = t.Walker(func(variable sat.Formula) {
		if atom := t.atoms[variable]; atom.Symbol != nil {
			q.atoms = append(q.atoms, atom)
			if atom.Symbol != before {
				q.use(atom.Args...)
			}
		}
	})
	return q
}

func (q *Query) use(terms ...Term) {
	for _, x := range terms {
		if q.hasTerm[x] {
			continue
		}
		q.hasTerm[x] = true
		term := q.theory.terms[x]
		q.use(term.args...)
		if term.isChoice() {
			q.walk(term.choice)
		} else {
			q.terms = append(q.terms, x)
		}
	}
}

// Require adds f to the conjunction.
func (q *Query) Require(f sat.Formula) {
	if f != sat.True {
		q.required = append(q.required, f)
		q.walk(f)
	}
}

// Atoms lists the predicates used so far.
func (q *Query) Atoms() []Atom { return slices.Clip(q.atoms) }

// Uses reports whether a term is used so far.
func (q *Query) Uses(x Term) bool { return q.hasTerm[x] }

// GaveUp reports whether the Query is out of time or room. Solve then fails, so long loops may stop early.
func (q *Query) GaveUp() bool {
	if q.err == nil {
		q.err = q.ctx.Err()
	}
	if q.err == nil && q.theory.Size() > q.limit {
		q.err = ErrTooLarge
	}
	return q.err != nil
}

// Pairs calls visit with every two items, unless q gives up.
func Pairs[T any](q *Query, items []T, visit func(earlier, later T)) {
	for i, later := range items {
		if q.GaveUp() {
			return
		}
		for _, earlier := range items[:i] {
			visit(earlier, later)
		}
	}
}

// Solve reports whether the conjunction can be true. With an error, that is not known.
func (q *Query) Solve() (bool, error) {
	t := q.theory
	q.use(t.Text(""), t.Int(0))
	q.spellNumbers()
	q.equateResults()
	q.forbidCircles()
	q.interpret()
	if q.GaveUp() {
		return false, q.err
	}
	q.assignment, q.err = t.Solve(q.ctx, t.And(q.required...))
	return q.assignment != nil, q.err
}

// spellNumbers says that a number has one spelling, and which constant texts spell one.
func (q *Query) spellNumbers() {
	t := q.theory
	var numerals, constants []Term
	for _, x := range q.terms {
		if term := &t.terms[x]; term.isConst() && !term.isInt {
			constants = append(constants, x)
		} else if term.symbol == number {
			numerals = append(numerals, term.args[0])
		}
	}
	for _, atom := range q.atoms {
		if atom.Symbol == numeric {
			numerals = append(numerals, atom.Args[0])
		}
	}
	slices.Sort(numerals)
	numerals = slices.Compact(numerals)
	for _, x := range numerals {
		q.use(t.Number(x))
		for _, constant := range constants {
			if n, ok := ParseNumber(t.terms[constant].text); ok {
				q.Require(t.Iff(t.Equal(x, constant), t.And(t.Numeric(x), t.Equal(t.Number(x), t.Int(n)))))
			} else {
				q.Require(t.And(t.Equal(x, constant), t.Numeric(x)).Not())
			}
		}
	}
	Pairs(q, numerals, func(x, y Term) {
		q.Require(t.Implies(t.And(t.Numeric(x), t.Numeric(y), t.Equal(t.Number(x), t.Number(y))), t.Equal(x, y)))
	})
}

// equateResults says that equal arguments give equal results (Ackermann's reduction).
func (q *Query) equateResults() {
	t := q.theory
	for _, results := range groups(q.terms, func(x Term) *Symbol { return t.terms[x].symbol }) {
		Pairs(q, results, func(x, y Term) {
			if same := t.AllEqual(t.terms[x].args, t.terms[y].args); same != sat.False {
				q.Require(t.Implies(same, t.Equal(x, y)))
			}
		})
	}
	for _, atoms := range groups(q.atoms, func(a Atom) *Symbol { return a.Symbol }) {
		Pairs(q, atoms, func(x, y Atom) {
			if same := t.AllEqual(x.Args, y.Args); same != sat.False {
				q.Require(t.Implies(same, t.Iff(x.Formula, y.Formula)))
			}
		})
	}
}

// groups sorts items by their symbols, leaving out constants, comparisons and sums. Its order is the same on every run.
func groups[T any](items []T, symbolOf func(T) *Symbol) [][]T {
	var all [][]T
	index := map[*Symbol]int{}
	for _, item := range items {
		symbol := symbolOf(item)
		if symbol == nil || symbol == equal || symbol == less || symbol == before || symbol == sum {
			continue
		}
		if _, ok := index[symbol]; !ok {
			index[symbol], all = len(all), append(all, nil)
		}
		all[index[symbol]] = append(all[index[symbol]], item)
	}
	return all
}
