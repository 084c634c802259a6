// Package sequence looks for sequences of allowed requests that get round a policy.
//
// [Tests] decides the `can never` lines of a spec, and [Warnings] asks of each `never` claim whether a user whom
// it binds can get round it. Both also look for a bypass of each line: another request that does what the line's would,
// as a destroy erases a field. What they find is a story: a test block that passes for as long as the way is open.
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
	// Unknown means that the search was cut short, or that no context meets the line's `if`.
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
	// Caveat is set if a line passes but has a bypass, or is not shown to have none. It is a clause that could follow "but".
	// [Warnings] has the story.
	Caveat string
}

// Summary says in a few words what was shown, and then the Caveat.
func (r Result) Summary() string {
	if r.Caveat != "" {
		return r.verdict() + ", but " + r.Caveat
	}
	return r.verdict()
}

func (r Result) verdict() string {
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
	lines := linesOf(p)
	var results []Result
	for _, l := range lines {
		results = append(results, Result{Test: l.test, Line: l.Source, Steps: steps})
	}
	ctx, cancel := symbolic.WithBudget(ctx)
	defer cancel()
	symbolic.InTurn(ctx, len(lines), func(ctx context.Context, i int) { results[i].decide(ctx, lines[i], lines[i].problem()) })
	// Bypasses get only the time that is left, so that they cannot make a line fail.
	var passing []int
	for i, r := range results {
		if r.Problem == nil && lines[i].mayHaveBypass() {
			passing = append(passing, i)
		}
	}
	inTurn(ctx, passing, func(ctx context.Context, i int) {
		results[i].Caveat = lines[i].bypass(ctx, steps).caveat(lines[i], results[i].Verdict, steps)
	})
	return results
}

func inTurn[Job any](ctx context.Context, jobs []Job, work func(context.Context, Job)) {
	symbolic.InTurn(ctx, len(jobs), func(ctx context.Context, i int) { work(ctx, jobs[i]) })
}

const moreTimeForTest = "allow more time with --timeout, or give the test fewer users and less data"

func (r *Result) decide(ctx context.Context, l line, p *problem) {
	fail := func(code, message, suggestion string) {
		r.Problem = &lang.Diagnostic{File: p.policy.File, Pos: r.Line.Pos, Code: code, Message: message, Suggestion: suggestion}
	}
	if p.vacuous(ctx) {
		fail("test-failed", fmt.Sprintf("test %q fails: no request has a context of which this `if` is true", r.Test.Name),
			"mend the condition; a `required` field is never 0 or empty")
		return
	}
	switch found, proved, err := p.settle(ctx, r.Steps); {
	case proved:
		r.Verdict = Proved
	case err != nil:
		fail("test-unknown", fmt.Sprintf("whether this line of test %q holds is unknown: %s", r.Test.Name, reason(err)), moreTimeForTest)
	case found == nil:
		r.Verdict = Bounded
	default:
		r.Verdict, r.Steps, r.Story = Broken, len(found.steps), found.spell("how to break: "+r.Test.Name)
		suggestion := "follow the story, and narrow a rule that allows one of its steps"
		if advice := l.contextAdvice(p, found); advice != "" {
			suggestion = advice + "; otherwise " + suggestion
		}
		fail("test-failed", fmt.Sprintf("test %q fails: the request is allowed %s", r.Test.Name, after(r.Steps)), suggestion)
	}
}

func after(steps int) string {
	if steps == 0 {
		return "from the start"
	}
	return "after " + spellSteps(steps)
}
