package runtime

import (
	"errors"
	"fmt"
)

// ErrLimit reports a condition that leads through too many objects to be decided. It is no refusal and no answer.
var ErrLimit = errors.New("the decision passes a limit")

// The limits of one search. Stored data decides how far a search goes, so they bound what a user can make it cost.
const (
	maxDepth    = 1000
	maxObjects  = 100_000
	maxElements = 5_000_000
)

// search works out a condition that ranges over stored data, breadth first and without recursion.
//
// An object that has not been read counts as unknown, and so does a goal that has not been worked out. Conditions
// follow Kleene's logic, so a true or false that comes out regardless is final. A goal that stays unknown is tried
// again when something that it asked about is settled or read. Once nothing is left to try, all the objects that were
// missed are read in one message. When none were, what is still unknown is unknown for good: that is the fixed point.
type search struct {
	goals map[memo]*goal
	// ready holds the goals to try, and waiting those to try after the next read.
	ready, waiting []*goal
	current        *goal
	// missed is whether the current goal has asked for an object that has not been read.
	missed bool
	// guesses stands in for the snapshot's memos during one try, since its answers may rest on what was missed.
	guesses map[memo]Truth

	objects, elements int
}

// goal is a condition on one layer. That of a quantifier, which starts a search, is on the unset layer.
type goal struct {
	layer    *Layer
	evaluate func() Truth
	value    Truth
	depth    int
	// askers are the goals that have found this one unknown.
	askers []*goal
	ready  bool
}

// Solve returns the value of a recursive condition on a layer. The condition is told apart from others by its name
// and by the user whom it is about, and evaluate may call Solve again. A question that comes back to itself is
// Unknown unless the rest settles it. On an unset layer the answer is False.
func (s *SecurityLayers) Solve(l *Layer, name, user string, evaluate func() Truth) Truth {
	if l.is == unset {
		return False
	}
	if l.is == unknown {
		return Unknown
	}
	snapshot, key := s.self.snapshot, memo{l, name, user}
	if value, settled := snapshot.memos[key]; settled {
		return value
	}
	if snapshot.search != nil {
		return snapshot.ask(key, evaluate)
	}
	root := &goal{layer: l, evaluate: evaluate}
	return snapshot.pursue(root, map[memo]*goal{key: root})
}

// ask returns what is known of a goal so far, and has the current goal tried again when there is more to know.
func (s *snapshot) ask(key memo, evaluate func() Truth) Truth {
	q := s.search
	g := q.goals[key]
	if g == nil {
		g = &goal{layer: key.layer, evaluate: evaluate, depth: q.current.depth}
		if g.layer != q.current.layer && q.current.layer != unsetLayer {
			g.depth++
		}
		s.limit(g.depth, maxDepth, "levels of objects")
		q.goals[key] = g
		q.schedule(g)
	}
	if last := len(g.askers) - 1; g.value == Unknown && (last < 0 || g.askers[last] != q.current) {
		g.askers = append(g.askers, q.current)
	}
	return g.value
}

func (q *search) schedule(goals ...*goal) {
	for _, g := range goals {
		if !g.ready && g.value == Unknown {
			g.ready, q.ready = true, append(q.ready, g)
		}
	}
}

// pursue searches until root is settled, and remembers every answer that is final.
func (s *snapshot) pursue(root *goal, goals map[memo]*goal) Truth {
	q, probing, wanted := &search{goals: goals}, s.probing, len(s.wanted)
	s.search, s.probing = q, true
	defer func() { s.search, s.probing = nil, probing }()
	for q.schedule(root); root.value == Unknown && s.failure == nil && len(q.ready)+len(q.waiting) > 0; {
		switch {
		case len(q.ready) > 0:
			q.tryNext()
		case probing:
			s.failure = errProbed
			s.keepAnswers(goals, false)
		default:
			s.void(s.fetch())
			q.schedule(q.waiting...)
			q.waiting, wanted = q.waiting[:0], 0
		}
	}
	if s.failure != nil {
		return Unknown
	}
	s.keepWanted(wanted)
	s.keepAnswers(goals, root.value == Unknown)
	return root.value
}

// keepAnswers remembers the goals that are settled. The unknown ones are so only if the search has run to its end.
func (s *snapshot) keepAnswers(goals map[memo]*goal, exhausted bool) {
	for key, g := range goals {
		if g.value != Unknown || exhausted {
			remember(&s.memos, key, g.value)
		}
	}
}

func (q *search) tryNext() {
	g := q.ready[0]
	q.ready, q.current, q.missed, g.ready = q.ready[1:], g, false, false
	clear(q.guesses)
	// The layer is asked last, so that all that is needed of it is missed in the same round.
	if value := g.evaluate(); g.layer.Known() && value != Unknown {
		g.value = value
		q.schedule(g.askers...)
	} else if q.missed {
		q.waiting = append(q.waiting, g)
	}
}

// visit counts a layer towards the limit of the search under way, if there is one.
func (s *snapshot) visit(l *Layer) *Layer {
	if q := s.search; q != nil && l.visitor != q {
		l.visitor = q
		q.objects++
		s.limit(q.objects, maxObjects, "objects")
	}
	return l
}

func (s *snapshot) limit(count, most int, what string) {
	if count > most && s.failure == nil {
		s.failure = fmt.Errorf("%w: a condition leads through more than %d %s", ErrLimit, most, what)
	}
}
