// Package sequence looks for sequences of allowed requests that get round a policy.
//
// [Tests] decides the `can never` lines of a spec, and [Warnings] asks of each `never` claim whether a user whom
// it binds can get round it. What they find is a story: a test block that passes for as long as the way is open.
// The evaluator has replayed each story, and every string in it is quoted.
//
// One step of a sequence is a request, or two that are judged on the same state.
//
// The functions here end by the deadline of their context, or after 20 seconds if it has none.
// They may be called from several goroutines.
package sequence

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/acgregate/acgen/analysis/internal/symbolic"
	"github.com/acgregate/acgen/lang"
)

// How many steps are tried unless the caller asks for another number.
const (
	testSteps    = 4
	warningSteps = 3
)

// Verdict is what became of a `can never` line.
type Verdict uint8

// A line passes if it is Proved or Bounded.
const (
	// Unknown means that the search was cut short.
	Unknown Verdict = iota
	// Proved means that there is no sequence of any length.
	Proved
	// Bounded means that there is none of at most Steps steps.
	Bounded
	// Broken means that there is one.
	Broken
)

// Result is a `can never` line with its verdict.
type Result struct {
	Test    *lang.Test
	Line    lang.Source
	Verdict Verdict
	// Steps is the length of the story if the line is Broken, and otherwise how far it was to be searched.
	Steps int
	// Story is set if the line is Broken. It ends in a line break. No story has fewer requests, unless time ran out.
	Story string
	// Problem reports a line that does not pass, with the code "test-failed" or "test-unknown". Otherwise it is nil.
	Problem *lang.Diagnostic
}

// Summary says in a few words what was shown.
func (r Result) Summary() string {
	switch {
	case r.Verdict == Proved:
		return "proved"
	case r.Verdict == Bounded:
		return "no way within " + spellSteps(r.Steps)
	case r.Verdict == Broken && r.Steps == 0:
		return "allowed already"
	case r.Verdict == Broken:
		return "broken in " + spellSteps(r.Steps)
	}
	return "unknown"
}

func spellSteps(n int) string {
	if n == 1 {
		return "1 step"
	}
	return fmt.Sprint(n, " steps")
}

// Tests decides each `can never` line of a policy, in source order.
// It tries sequences of up to so many steps, or of 4 if that number is not positive.
func Tests(ctx context.Context, p *lang.Policy, steps int) []Result {
	if steps <= 0 {
		steps = testSteps
	}
	var results []Result
	var problems []*problem
	for _, test := range p.Tests {
		var now world
		for _, step := range test.Steps {
			if line, ok := step.(*lang.ExpectNever); ok {
				results = append(results, Result{Test: test, Line: line.Source, Steps: steps})
				problems = append(problems, problemOf(p, now, line))
			}
			now = now.with(step)
		}
	}
	symbolic.InTurn(ctx, len(results), func(ctx context.Context, i int) { results[i].decide(ctx, problems[i]) })
	return results
}

func problemOf(p *lang.Policy, start world, line *lang.ExpectNever) *problem {
	// A read is made if any part of its place is shown.
	ends := slices.DeleteFunc(slices.Clone(line.Object.Actions), func(a *lang.Action) bool {
		return a != line.Action() && (line.Verb != lang.Read || a.Verb != lang.Read || !line.Node.Contains(a.Node))
	})
	return &problem{policy: p, line: line, start: start, ends: ends, moves: movesFor(ends)}
}

func (r *Result) decide(ctx context.Context, p *problem) {
	deadline, _ := ctx.Deadline()
	forProof, cancel := context.WithTimeout(ctx, time.Until(deadline)/2)
	defer cancel()
	if p.prove(forProof) {
		r.Verdict = Proved
		return
	}
	found, err := p.shortest(ctx, r.Steps)
	switch {
	case err != nil:
		r.Problem = &lang.Diagnostic{
			File: p.policy.File, Pos: r.Line.Pos, Code: "test-unknown",
			Message:    fmt.Sprintf("whether this line of test %q holds is unknown: %s", r.Test.Name, reason(err)),
			Suggestion: "allow more time with --timeout, or give the test fewer users and less data",
		}
	case found == nil:
		r.Verdict = Bounded
	default:
		r.Verdict, r.Steps, r.Story = Broken, len(found.steps), found.spell("how to break: "+r.Test.Name)
		r.Problem = &lang.Diagnostic{
			File: p.policy.File, Pos: r.Line.Pos, Code: "test-failed",
			Message:    fmt.Sprintf("test %q fails: the request is allowed %s", r.Test.Name, after(r.Steps)),
			Suggestion: "follow the story, and narrow a rule that allows one of its steps",
		}
	}
}

func after(steps int) string {
	if steps == 0 {
		return "from the start"
	}
	return "after " + spellSteps(steps)
}
