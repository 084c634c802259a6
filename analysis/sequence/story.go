package sequence

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/acgregate/acgen/analysis/internal/symbolic"
	"github.com/acgregate/acgen/internal/spell"
	"github.com/acgregate/acgen/lang"
)

// story is a start, some allowed steps of one or two requests each, and a request that is allowed after them.
type story struct {
	policy *lang.Policy
	start  world
	steps  [][]request
	end    request
}

func (s *story) requests() int { return len(slices.Concat(s.steps...)) }

// shape has just the story's own actions.
func (s *story) shape() shape {
	all := make(shape, len(s.steps))
	for i, step := range s.steps {
		for j, r := range step {
			all[i][j] = []*lang.Action{r.Action()}
		}
	}
	return all
}

// mapRequests returns the story with each request changed.
func (s *story) mapRequests(change func(request) request) *story {
	changed := &story{s.policy, s.start, make([][]request, len(s.steps)), change(s.end)}
	for i, step := range s.steps {
		for _, r := range step {
			changed.steps[i] = append(changed.steps[i], change(r))
		}
	}
	return changed
}

// shrink drops all from the start that the story can do without.
func (s *story) shrink(makesPoint func(*story) bool) {
	s.start = symbolic.Shrink(s.start, func(start []lang.Step) bool { return makesPoint(&story{s.policy, start, s.steps, s.end}) })
}

// shrinkContexts leaves each field of the context at zero in each step that can do without it.
func (s *story) shrinkContexts(makesPoint func(*story) bool) {
	for _, field := range s.policy.Context {
		without := func(r request) request {
			r.context = slices.DeleteFunc(slices.Clone(r.context), func(g lang.Step) bool { return g.(*lang.GivenContext).Field == field })
			return r
		}
		if plainer := (story{s.policy, s.start, s.steps, without(s.end)}); makesPoint(&plainer) {
			*s = plainer
		}
		for i, step := range s.steps {
			s.steps[i] = make([]request, len(step))
			for j, r := range step {
				s.steps[i][j] = without(r)
			}
			if !makesPoint(s) {
				s.steps[i] = step
			}
		}
	}
}

// spell writes the story as a test. A request changes nothing there, so givens follow it that say what it did.
func (s *story) spell(name string) string {
	t := newTelling(s.policy, s.start)
	if len(s.steps) > 0 {
		t.expect(s.end, false)
	}
	for i, step := range s.steps {
		if len(step) == 1 {
			t.comment("Step %d.", i+1)
		} else {
			t.comment("Step %d has two requests that are judged on the same state.", i+1)
		}
		t.step(step)
	}
	if len(s.steps) > 0 {
		t.comment("Now the request is allowed.")
	}
	t.expect(s.end, true)
	return t.test(name)
}

// telling writes the lines of a test, and keeps track of what they have given.
type telling struct {
	policy  *lang.Policy
	now     world
	context map[*lang.ContextField]lang.GivenContext
	lines   []string
}

func newTelling(p *lang.Policy, start world) *telling {
	t := &telling{policy: p, now: start, context: map[*lang.ContextField]lang.GivenContext{}}
	for _, field := range p.Context {
		t.context[field] = lang.GivenContext{Field: field}
	}
	t.add(start...)
	return t
}

func (t *telling) add(steps ...lang.Step) {
	for _, step := range steps {
		t.lines = append(t.lines, spell.Step(step))
	}
}

func (t *telling) comment(format string, args ...any) {
	t.lines = append(t.lines, "// "+fmt.Sprintf(format, args...))
}

func (t *telling) expect(r request, can bool) {
	for _, field := range t.policy.Context {
		value := lang.GivenContext{Field: field}
		for _, step := range r.context {
			if given := step.(*lang.GivenContext); given.Field == field {
				value = *given
			}
		}
		if t.context[field] != value {
			t.context[field] = value
			t.add(&value)
		}
	}
	t.add(&lang.Expect{Request: r.Request, Can: can})
}

func (t *telling) step(requests []request) {
	for _, r := range requests {
		t.expect(r, true)
	}
	now, givens := t.now.after(requests)
	t.now = now
	t.add(givens...)
}

// test names the lines unlike any test that the spec has.
func (t *telling) test(base string) string {
	name := base
	for n := 2; slices.ContainsFunc(t.policy.Tests, func(test *lang.Test) bool { return test.Name == name }); n++ {
		name = fmt.Sprintf("%s (%d)", base, n)
	}
	return "test " + strconv.Quote(name) + " {\n\t" + strings.Join(t.lines, "\n\t") + "\n}\n"
}
