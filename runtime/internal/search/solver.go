// Package search holds the state of a decision, and works out conditions that range over stored data: breadth first,
// without recursion, and with one message for each level of objects. One queue serves a single decision and many.
//
// An object that has not been read counts as unknown, and so does a goal that has not been worked out. Conditions
// follow Kleene's logic, so a true or false that comes out regardless is final. A goal that stays unknown is tried
// again when something that it asked about is settled or read. Once nothing is left to try, all the objects that were
// missed are read in one message. When none were, what is still unknown is unknown for good: that is the fixed point.
package search

import (
	"errors"
	"fmt"

	"github.com/acgregate/acgen/runtime/internal/cache"
)

// ErrLimit is runtime.ErrLimit.
var ErrLimit = errors.New("the decision passes a limit")

// The limits of one search. Stored data decides how far a search goes, so they bound what a user can make it cost.
const (
	maxDepth    = 1000
	maxObjects  = 100_000
	maxElements = 5_000_000
)

// Answer is a runtime.Truth. All that matters here is that 0 is unknown.
type Answer uint8

// Key names a condition on a layer, about a user.
type Key struct {
	Layer      int
	Name, User string
}

// Solver serves the decisions of one transaction. Set Cache before use.
type Solver struct {
	Cache *cache.Cache
	// Failure is why the decision under way is void. A procedure goes on with unknowns, and its answer is dropped.
	Failure error

	// memory is what decisions have found, and rehearsed what Rehearse has. They change places while it runs.
	memory, rehearsed memory
	// guesses stands in for the remembered conditions during one try of a goal, since it may rest on what was missed.
	guesses map[Key]bool
	queue
}

type memory struct {
	answers    map[Key]Answer
	conditions map[Key]bool
}

func put[V any](m *map[Key]V, key Key, v V) {
	if *m == nil {
		*m = map[Key]V{}
	}
	(*m)[key] = v
}

// Forget drops all that has been worked out. Call it when the state changes.
func (s *Solver) Forget() { s.memory, s.rehearsed = memory{}, memory{} }

// Searching reports whether a goal is being tried.
func (s *Solver) Searching() bool { return s.current != nil && s.current.search != nil }

// Fail records the first failure in a decision, and reports whether err is one.
// To a goal, an object that has not been read is no failure: it is unknown for now.
func (s *Solver) Fail(err error) bool {
	if err == nil || s.Failure != nil {
		return err != nil
	}
	if s.current != nil && errors.Is(err, cache.ErrUnread) {
		if s.current.missed = true; s.Searching() {
			return true
		}
	}
	s.Failure = err
	return true
}

// Remember evaluates a condition once for each state of the transaction.
func (s *Solver) Remember(key Key, evaluate func() bool) bool {
	if s.Failure != nil {
		return false
	}
	known := &s.memory.conditions
	if s.Searching() {
		known = &s.guesses
	}
	holds, ok := (*known)[key]
	if !ok {
		// An answer that rests on a failed read must not outlast its decision.
		if holds = evaluate(); s.Failure == nil {
			put(known, key, holds)
		}
	}
	return holds
}

// Settled returns the final answer to a recursive condition, if it has one.
func (s *Solver) Settled(key Key) (Answer, bool) {
	answer, ok := s.memory.answers[key]
	return answer, ok
}

// Solve works out a recursive condition that is not Settled. Within a search it returns unknown for now,
// and has the current goal tried again when there is more to know.
func (s *Solver) Solve(key Key, evaluate func() Answer) Answer {
	if g := s.goals[key]; g != nil {
		return s.await(g)
	}
	g := &goal{key: key, named: true, evaluate: evaluate}
	if !s.Searching() {
		return s.start(g)
	}
	if g.depth = s.current.depth; s.current.named && s.current.key.Layer != key.Layer {
		g.depth++
	}
	s.limit(g.depth, maxDepth, "levels of objects")
	s.adopt(s.current.search, g)
	s.schedule(g)
	return s.await(g)
}

// Search works out a condition that has no name, such as a quantifier. It is for use outside a search.
func (s *Solver) Search(evaluate func() Answer) Answer { return s.start(&goal{evaluate: evaluate}) }

// Mark is where a layer keeps the last search that has counted it.
type Mark struct{ by *search }

// Visit counts a layer towards the limit of the search under way, if there is one.
func (s *Solver) Visit(m *Mark) {
	if s.Searching() && m.by != s.current.search {
		m.by = s.current.search
		m.by.objects++
		s.limit(m.by.objects, maxObjects, "objects")
	}
}

// CountElement counts one element of a set towards the limit of the search under way.
func (s *Solver) CountElement() {
	s.current.search.elements++
	s.limit(s.current.search.elements, maxElements, "elements of sets")
}

func (s *Solver) limit(count, most int, what string) {
	if count > most && s.Failure == nil {
		s.Failure = fmt.Errorf("%w: a condition leads through more than %d %s", ErrLimit, most, what)
	}
}

// Rehearse tries count decisions side by side, so that what they need is read with one message for each round.
// A goal that several need is worked out once, and a decision is tried again only when what it waits for is there.
// Without fetch it reads nothing, and leaves the first round wanted.
//
// Nothing that it finds is shown to a real decision, so it can change no answer. The error is that of a read.
func (s *Solver) Rehearse(count int, decide func(i int), fetch bool) error {
	swap := func() { s.memory, s.rehearsed = s.rehearsed, s.memory }
	swap()
	defer swap()
	decisions := make([]goal, count)
	ask := func() Answer { decide(s.current.number); return 0 }
	for i := range decisions {
		decisions[i] = goal{evaluate: ask, number: i}
		s.schedule(&decisions[i])
	}
	s.open = count
	return s.work(fetch)
}
