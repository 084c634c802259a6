package sequence

import (
	"context"
	"errors"
	"math/bits"
	"slices"
	"time"

	"github.com/acgregate/acgen/analysis/internal/symbolic"
	"github.com/acgregate/acgen/lang"
)

// problem asks for a sequence of moves after which one request is allowed. It comes from a test's line, which
// names the request, the users and the start, or from a claim, which leaves all of these to the search.
type problem struct {
	policy *lang.Policy
	// ends are the actions that the request may have, all of one object.
	ends, moves []*lang.Action

	line  *lang.ExpectNever
	start world
	// goal is where the request is made, by one of askers. They differ from the line's in the search for a bypass.
	goal   lang.Place
	askers []string

	claim *lang.Rule
	// blamed holds the rules that no longer count as allowing a move, since they are reported already.
	blamed map[permission]bool
}

type permission struct {
	rule   *lang.Rule
	action *lang.Action
}

// shape lists, for each step, the actions that its request may have, and those of a second request if it may have one.
type shape [][2][]*lang.Action

// shape has so many steps. Those whose bit is set in doubled may have a second request.
func (p *problem) shape(steps int, doubled uint) shape {
	s := make(shape, steps)
	for i := range s {
		if s[i][0] = p.moves; doubled>>min(i, bits.UintSize-1)&1 == 1 {
			s[i][1] = p.moves
		}
	}
	return s
}

const allDoubled = ^uint(0)

// settle spends up to half of the time on a proof that a line's problem has no story, and then looks for a shortest one.
func (p *problem) settle(ctx context.Context, limit int) (found *story, proved bool, err error) {
	deadline, _ := ctx.Deadline()
	forProof, cancel := context.WithTimeout(ctx, time.Until(deadline)/2)
	defer cancel()
	if p.prove(forProof) {
		return nil, true, nil
	}
	found, err = p.shortest(ctx, limit)
	return found, false, err
}

// createsAnew reports whether the last request is a create that stands in for a grant, and so needs an id of its own.
func (p *problem) createsAnew() bool {
	return p.line != nil && p.line.Verb == lang.Grant && p.ends[0].Verb == lang.Create
}

// shortest returns a story of at most so many steps that has the fewest requests, or nil if there is none.
func (p *problem) shortest(ctx context.Context, limit int) (*story, error) {
	for steps := 0; steps <= limit && (steps == 0 || len(p.moves) > 0); steps++ {
		if steps == 0 && p.claim != nil {
			continue
		}
		found, err := p.try(ctx, p.shape(steps, allDoubled), p.ends, false)
		if err != nil {
			return nil, cutShort{err, steps}
		}
		if found != nil {
			return p.polish(ctx, p.shorten(ctx, found, limit)), nil
		}
	}
	return nil, nil
}

// cutShort is why sequences of so many steps were not searched to the end. The shorter ones were.
type cutShort struct {
	error
	steps int
}

func reason(err error) string {
	var short cutShort
	if !errors.As(err, &short) {
		return symbolic.Reason(err)
	}
	return symbolic.Reason(short.error) + " on sequences of " + spellSteps(short.steps)
}

// shorten starts from a story with the fewest steps, and looks for one with fewer requests, or with as many
// and fewer of them at once.
func (p *problem) shorten(ctx context.Context, found *story, limit int) *story {
	fewest := len(found.steps)
	for requests := fewest; requests <= found.requests(); requests++ {
		for steps := min(requests, limit); steps >= fewest && (requests < found.requests() || steps > fewest); steps-- {
			for doubled := uint(0); doubled < 1<<steps && ctx.Err() == nil; doubled++ {
				if bits.OnesCount(doubled) != requests-steps {
					continue
				}
				// A try that fails costs only brevity.
				if shorter, _ := p.try(ctx, p.shape(steps, doubled), p.ends, false); shorter != nil {
					return shorter
				}
			}
		}
	}
	return found
}

// polish looks for a story of the same shape that is easier to read: with no delete, which stands in for several
// verbs, and with plain values.
func (p *problem) polish(ctx context.Context, found *story) *story {
	isDelete := func(a *lang.Action) bool { return a.Verb == lang.Delete }
	if s := found.shape(); isDelete(found.end.Action()) || s.has(isDelete) {
		for i := range s {
			for j, actions := range s[i] {
				if actions != nil {
					s[i][j] = slices.DeleteFunc(slices.Clone(p.moves), isDelete)
				}
			}
		}
		if plainer, _ := p.try(ctx, s, slices.DeleteFunc(slices.Clone(p.ends), isDelete), false); plainer != nil {
			found = plainer
		}
	}
	if tidy, _ := p.try(ctx, found.shape(), []*lang.Action{found.end.Action()}, true); tidy != nil {
		found = tidy
	}
	if p.claim != nil {
		found.shrink(p.confirms)
	} else {
		found.shrinkContexts(p.confirms)
	}
	return found
}

func (s shape) has(test func(*lang.Action) bool) bool {
	return slices.ContainsFunc(s, func(step [2][]*lang.Action) bool { return slices.ContainsFunc(slices.Concat(step[0], step[1]), test) })
}

var errUnconfirmed = errors.New("the search found a story that the evaluator does not confirm")

// shallow is for how many rounds a warning follows recursion and quantifiers in a state that can be any.
const shallow = 2

// try returns a confirmed story of one shape, or nil if there is none.
func (p *problem) try(ctx context.Context, s shape, ends []*lang.Action, tidy bool) (*story, error) {
	plot := p.plot()
	for _, step := range s {
		plot.step(step)
	}
	goal := plot.reaches(ends)
	solution, err := plot.find(ctx, goal)
	if solution == nil {
		return nil, err
	}
	if tidy {
		solution.Tidy(ctx)
	}
	if found := plot.read(solution); p.confirms(found) {
		return found, nil
	}
	return nil, errUnconfirmed
}

// confirms replays a story through the evaluator.
func (p *problem) confirms(s *story) bool {
	if p.claim != nil && !s.start.binds(p.claim, s.end) {
		return false
	}
	now := s.start
	for _, step := range s.steps {
		if slices.ContainsFunc(step, func(r request) bool { return !p.holdsContext(r) || p.permitting(now, r) == nil }) {
			return false
		}
		now, _ = now.after(step)
	}
	return p.holdsContext(s.end) && now.allows(s.end)
}

// permitting returns a rule that allows a request and is not blamed yet, or nil.
func (p *problem) permitting(w world, r request) *lang.Rule {
	if !w.allows(r) {
		return nil
	}
	for _, c := range r.Action().Allows {
		if !p.blamed[permission{c.Rule, r.Action()}] && w.meets(c, r) {
			return c.Rule
		}
	}
	return nil
}
