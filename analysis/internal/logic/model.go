package logic

import (
	"cmp"
	"context"
	"slices"
	"strconv"

	"github.com/acgregate/acgen/analysis/internal/sat"
)

// maxTidying is how many solves may go into making one model easier to read.
const maxTidying = 48

// Tidy looks for a solution that is easier to read than the one that Solve found:
// texts differ and numbers are small and positive where they can.
func (q *Query) Tidy(ctx context.Context) {
	t := q.theory
	var wishes []sat.Formula
	for _, atom := range q.atoms {
		if q.equatesTexts(atom) {
			wishes = append(wishes, atom.Formula.Not())
		}
	}
	for _, x := range q.terms {
		if term := t.terms[x]; term.isInt && !term.isConst() {
			wishes = append(wishes, t.below(q.digits(t.Int(0)), q.digits(x)))
			for digits := 32; digits > 0 && q.ints.numbers == nil; digits /= 4 {
				wishes = append(wishes, t.alike(q.digits(x)[digits:63], slices.Repeat([]sat.Formula{q.digits(x)[63].Not()}, 63-digits)))
			}
		}
	}
	goal, solves := t.And(q.required...), 0
	var grant func(wishes []sat.Formula)
	grant = func(wishes []sat.Formula) {
		all := t.And(wishes...)
		if !q.assignment.Holds(all) && solves < maxTidying {
			solves++
			// A solve that fails costs only tidiness.
			if better, _ := t.Solve(ctx, t.And(goal, all)); better != nil {
				q.assignment = better
			}
		}
		if q.assignment.Holds(all) {
			goal = t.And(goal, all)
		} else if half := len(wishes) / 2; half > 0 {
			grant(wishes[:half])
			grant(wishes[half:])
		}
	}
	grant(wishes)
}

func (q *Query) equatesTexts(atom Atom) bool {
	return atom.Symbol == equal && !q.theory.terms[atom.Args[0]].isInt
}

// Model spells out a solution. Integers are in decimal.
type Model struct {
	query *Query
	// parent joins the texts that the solution says are equal. All others are kept apart.
	parent map[Term]Term
	values map[Term]string
	counts map[string]int
}

// Model returns the solution that Solve found.
func (q *Query) Model() *Model {
	t := q.theory
	m := &Model{query: q, parent: map[Term]Term{}, values: map[Term]string{}, counts: map[string]int{}}
	for _, atom := range q.atoms {
		if q.equatesTexts(atom) && m.Holds(atom.Formula) {
			if x, y := m.class(atom.Args[0]), m.class(atom.Args[1]); x != y {
				m.parent[max(x, y)] = min(x, y)
			}
		}
	}
	for _, x := range q.terms {
		if t.terms[x].isInt {
			m.values[x] = strconv.FormatInt(q.numberOf(x), 10)
		} else if t.terms[x].isConst() {
			m.values[m.class(x)] = t.terms[x].text
		}
	}
	for _, atom := range q.atoms {
		if atom.Symbol == numeric && m.Holds(atom.Formula) {
			m.values[m.class(atom.Args[0])] = m.values[t.Number(atom.Args[0])]
		}
	}
	return m
}

func (q *Query) numberOf(x Term) int64 {
	var index uint64
	for i, digit := range q.digits(x) {
		if q.assignment.Holds(digit) {
			index |= 1 << i
		}
	}
	if q.ints.numbers == nil {
		return int64(index ^ signBit)
	}
	return q.ints.numbers[index]
}

// class returns the oldest term that is equal to x.
func (m *Model) class(x Term) Term {
	for {
		parent, ok := m.parent[x]
		if !ok {
			return x
		}
		x = parent
	}
}

// Holds returns the value of a formula of the Query.
func (m *Model) Holds(f sat.Formula) bool { return m.query.assignment.Holds(f) }

// Value returns the value of a term of the Query, or a fresh text for a variable that it does not use.
func (m *Model) Value(x Term) string {
	switch term := m.query.theory.terms[x]; {
	case term.isChoice() && m.Holds(term.choice):
		return m.Value(term.args[0])
	case term.isChoice():
		return m.Value(term.args[1])
	case term.isConst() && !term.isInt:
		return term.text
	}
	x = m.class(x)
	if _, ok := m.values[x]; !ok {
		m.values[x] = m.Fresh(m.query.theory.terms[x].symbol.Hint)
	}
	return m.values[x]
}

// Values returns the Value of each term.
func (m *Model) Values(terms []Term) []string {
	values := make([]string, len(terms))
	for i, x := range terms {
		values[i] = m.Value(x)
	}
	return values
}

// Result returns what a function gives for some arguments, if the Query asks.
func (m *Model) Result(f *Symbol, args []string) (string, bool) {
	for _, x := range m.query.terms {
		if term := &m.query.theory.terms[x]; term.symbol == f && slices.Equal(m.Values(term.args), args) {
			return m.Value(x), true
		}
	}
	return "", false
}

// Says reports whether the Query asks a predicate about some arguments, and it holds.
func (m *Model) Says(p *Symbol, args []string) bool {
	return slices.ContainsFunc(m.query.atoms, func(atom Atom) bool {
		return atom.Symbol == p && m.Holds(atom.Formula) && slices.Equal(m.Values(atom.Args), args)
	})
}

// Fresh returns a text, named after hint, that is no number and the value of no term.
func (m *Model) Fresh(hint string) string {
	hint = cmp.Or(hint, "text")
	if last := hint[len(hint)-1]; '0' <= last && last <= '9' {
		hint += "-" // or the eleventh "a" would be the first "a1"
	}
	for {
		m.counts[hint]++
		text := hint + strconv.Itoa(m.counts[hint])
		if _, taken := m.query.theory.texts[text]; !taken {
			return text
		}
	}
}
