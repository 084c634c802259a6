package search

import "errors"

// queue is the work under way. It is empty between decisions.
type queue struct {
	// goals holds the named goals that are not over, of whichever search.
	goals    map[Key]*goal
	searches []*search
	// ready holds the goals to try, and waiting those to try after the next read.
	ready, waiting []*goal
	current        *goal
	// open counts what the work is for: the decisions of a rehearsal, or the one search of a real decision.
	open int
	// stale is set when objects may be wanted for a search that has ended.
	stale bool
}

// search is the goals that one condition was the first to ask for, starting with its own. They count towards
// its limits, and end with it. Another search that was waiting for one of them then asks for it anew.
type search struct {
	goals []*goal
	// decision has started the search, in a rehearsal.
	decision          *goal
	failure           error
	objects, elements int
}

// goal is a condition on one layer, a quantifier, or, if it has no search, a decision in a rehearsal.
type goal struct {
	key           Key
	evaluate      func() Answer
	search        *search
	depth, number int
	// askers have found this one unknown.
	askers []*goal
	answer Answer
	// missed and blocked say whether its last try lacked an object, or the answer to another goal.
	named, ready, missed, blocked, over bool
}

var errBlocked = errors.New("the decision needs a condition that has not been worked out")

// start begins a search. A real decision sees it through. One that is rehearsed stops, and is tried again at its end.
func (s *Solver) start(root *goal) Answer {
	if s.Failure != nil {
		return 0
	}
	q := &search{decision: s.current}
	s.searches = append(s.searches, q)
	s.adopt(q, root)
	if q.decision == nil {
		s.open = 1
		s.schedule(root)
		s.Fail(s.work(true))
	} else if s.try(root); !root.over {
		return s.await(root)
	}
	s.Fail(q.failure)
	return root.answer
}

func (s *Solver) adopt(q *search, g *goal) {
	if g.search, q.goals = q, append(q.goals, g); g.named {
		put(&s.goals, g.key, g)
	}
}

// await has the current goal tried again when g is over.
func (s *Solver) await(g *goal) Answer {
	if s.Failure != nil {
		return 0
	}
	if last := len(g.askers) - 1; last < 0 || g.askers[last] != s.current {
		g.askers = append(g.askers, s.current)
	}
	if s.current.blocked = true; !s.Searching() {
		s.Failure = errBlocked
	}
	return 0
}

func (s *Solver) schedule(goals ...*goal) {
	for _, g := range goals {
		if !g.ready && !g.over {
			g.ready, s.ready = true, append(s.ready, g)
		}
	}
}

// work goes on until nothing is open, or, without fetch, until it would have to read.
func (s *Solver) work(fetch bool) error {
	s.Cache.Deferring = true
	defer func() { s.queue, s.Cache.Deferring = queue{}, false }()
	for earlier := s.Cache.Wanted(); ; {
		if s.tryReady(); s.stale || s.open == 0 {
			// Those who still lack an object will want it again.
			s.Cache.KeepWanted(earlier)
			s.wake()
			s.tryReady()
			s.stale = false
		}
		switch {
		case s.open == 0, len(s.waiting) > 0 && !fetch:
			return nil
		case len(s.waiting) == 0:
			s.exhaust()
		default:
			if err := s.Cache.Fetch(); err != nil {
				return err
			}
			earlier = 0
			s.wake()
		}
	}
}

func (s *Solver) wake() {
	s.schedule(s.waiting...)
	s.waiting = s.waiting[:0]
}

func (s *Solver) tryReady() {
	for i := 0; i < len(s.ready) && s.open > 0; i++ {
		g := s.ready[i]
		if g.ready = false; !g.over {
			s.try(g)
		}
	}
	s.ready = s.ready[:0]
}

func (s *Solver) try(g *goal) {
	outer := s.current
	s.current, g.missed, g.blocked = g, false, false
	clear(s.guesses)
	answer, q := g.evaluate(), g.search
	failure, complete := s.Failure, !g.missed && !g.blocked
	s.current, s.Failure = outer, nil
	switch {
	case q == nil && complete:
		s.close(g)
	case q != nil && failure != nil:
		q.failure = failure
		s.end(q)
	case answer != 0, complete && g == q.goals[0]:
		s.settle(g, answer)
		if g == q.goals[0] {
			s.end(q)
		}
	case g.missed:
		s.waiting = append(s.waiting, g)
	}
}

func (s *Solver) settle(g *goal, answer Answer) {
	if g.answer = answer; g.named {
		put(&s.memory.answers, g.key, answer)
	}
	s.close(g)
}

// close ends a goal, with an answer or without.
func (s *Solver) close(g *goal) {
	if g.over {
		return
	}
	if g.over = true; g.named {
		delete(s.goals, g.key)
	}
	if q := g.search; q == nil || q.decision == nil && g == q.goals[0] {
		s.open--
	}
	s.schedule(g.askers...)
}

// end drops what is left of a search. The decision that started one which has failed is not rehearsed further.
func (s *Solver) end(q *search) {
	for _, g := range q.goals {
		s.stale = s.stale || g.missed
		s.close(g)
	}
	if q.failure != nil && q.decision != nil {
		s.close(q.decision)
	}
}

// exhaust settles as unknown all the goals that only wait for each other.
func (s *Solver) exhaust() {
	for _, q := range s.searches {
		for _, g := range q.goals {
			if !g.over {
				s.settle(g, 0)
			}
		}
	}
	s.searches = nil
}
