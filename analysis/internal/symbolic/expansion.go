package symbolic

import (
	"context"
	"slices"

	"github.com/acgregate/acgen/analysis/internal/logic"
	"github.com/acgregate/acgen/analysis/internal/sat"
)

// definition says what follows from a variable's being true, or from its being false.
type definition interface {
	define(x *expansion, literal sat.Formula)
}

// expansion builds a query from a goal. It defines each variable in the direction in which the goal needs it.
//
// All that it adds is true of every state, so a query without a solution is a proof, wherever the expansion stops.
// Recursion and the quantifiers of a spec can lead on for ever, so they advance in rounds. If nothing is left for
// another round, each solution is a real state: the one that has just the facts that the solution names.
// Otherwise close can make that so, at the price of the states that reach further.
type expansion struct {
	query *logic.Query
	e     *Encoder
	among states

	walk      func(sat.Formula)
	now       []func()
	postponed []task
	// sorted counts the query's atoms that are among the facts.
	sorted int
	facts  map[*relation]*facts
	// mentions lists those of each recursion, and mentioned all in the order of their turning up.
	mentions  map[*recursion][]mention
	mentioned []mention
	unfolded  map[mention]bool
	// reached holds the ids of the objects on which something is unfolded.
	reached map[string]bool
}

// task is work for a later round. Its makeshift, if it has one, rules out the solutions that need it.
type task struct{ run, makeshift func() }

// facts is the tuples of a relation that a query names, and who wants to hear of them.
type facts struct {
	tuples    [][]logic.Term
	known     map[string]bool
	listeners []func(tuple []logic.Term)
}

func (e *Encoder) expand(ctx context.Context, asked question, rounds int) *expansion {
	x := &expansion{
		query: e.NewQuery(ctx), e: e, among: asked.among,
		facts: map[*relation]*facts{}, mentions: map[*recursion][]mention{}, unfolded: map[mention]bool{}, reached: map[string]bool{},
	}
	x.walk = e.LiteralWalker(func(literal sat.Formula) {
		for _, variable := range [...]sat.Formula{literal, literal.Not()} {
			if d := e.definitions[variable]; d != nil {
				x.now = append(x.now, func() { d.define(x, literal) })
			}
		}
	})
	x.require(sat.True, asked.goal)
	for x.finishRound(); rounds > 0 && !x.complete(); rounds-- {
		x.nextRound(func(t task) func() { return t.run })
	}
	return x
}

func (x *expansion) nextRound(choose func(task) func()) {
	for _, t := range x.postponed {
		if work := choose(t); work != nil {
			x.now = append(x.now, work)
		}
	}
	x.postponed = nil
	x.finishRound()
}

func (x *expansion) finishRound() {
	for i := 0; i < len(x.now) && !x.query.GaveUp(); i++ {
		clear(x.e.letUses)
		x.now[i]()
	}
	x.now = nil
}

func (x *expansion) postpone(run, makeshift func()) {
	x.postponed = append(x.postponed, task{run, makeshift})
}

func (x *expansion) complete() bool { return len(x.postponed) == 0 }

// close leaves only the solutions that are real states.
func (x *expansion) close() {
	for !x.complete() {
		x.nextRound(func(t task) func() { return t.makeshift })
	}
}

func (x *expansion) mention(m mention) {
	if _, known := x.unfolded[m]; !known {
		x.unfolded[m], x.mentions[m.recursion], x.mentioned = false, append(x.mentions[m.recursion], m), append(x.mentioned, m)
	}
}

// relate says that uses on the same object agree. Those that are unfolded to the end do so by themselves.
func (x *expansion) relate() {
	for _, m := range x.mentioned {
		for _, other := range x.mentions[m.recursion] {
			if m != other && !x.complete() && !x.query.GaveUp() {
				m.agreeWith(x, other)
			}
		}
	}
}

// require says that f is true wherever guard is, and sees to what f needs.
func (x *expansion) require(guard, f sat.Formula) {
	x.query.Require(x.e.Implies(guard, f))
	x.walk(f)
	for ; x.sorted < len(x.query.Atoms()); x.sorted++ {
		atom := x.query.Atoms()[x.sorted]
		if r := x.e.relations[atom.Symbol]; r != nil {
			x.note(r, atom.Args)
		}
	}
}

func (x *expansion) factsOf(r *relation) *facts {
	if x.facts[r] == nil {
		x.facts[r] = &facts{known: map[string]bool{}}
	}
	return x.facts[r]
}

func (x *expansion) note(r *relation, tuple []logic.Term) {
	f := x.factsOf(r)
	if key := logic.Key(tuple); !f.known[key] {
		f.known[key], f.tuples = true, append(f.tuples, tuple)
		for _, listener := range f.listeners {
			x.now = append(x.now, func() { listener(tuple) })
		}
	}
}

// forEachFact calls listener with each tuple that may be in a relation in some state, now and as more turn up.
func (x *expansion) forEachFact(r *relation, s *State, listener func(tuple []logic.Term)) {
	f := x.factsOf(r)
	f.listeners = append(f.listeners, listener)
	for _, tuple := range slices.Concat(f.tuples, x.e.written(r, s)) {
		x.now = append(x.now, func() { listener(tuple) })
	}
}
