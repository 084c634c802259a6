// Package spectest runs the tests written in a spec, with no Go toolchain and no store.
package spectest

import (
	"github.com/acgregate/acgen/analysis/eval"
	"github.com/acgregate/acgen/lang"
)

// Report is the result of running a spec's tests.
type Report struct {
	// Failures is in source order, and empty if all tests pass.
	Failures []Failure
	// Deciding and Idle divide the allows and denies into those that decided some expectation and those that
	// decided none. Being the nearest rule of a refusal does not count.
	Deciding, Idle []*lang.Rule
}

// Failure is an expectation that does not hold, with the grounds of the decision.
type Failure struct {
	Test   *lang.Test
	Expect *lang.Expect
	Why    eval.Explanation
}

// Run runs every test of a policy to its end.
func Run(policy *lang.Policy) Report {
	var report Report
	decided := map[*lang.Rule]bool{}
	for _, test := range policy.Tests {
		report.Failures = append(report.Failures, run(test, decided)...)
	}
	for _, rule := range policy.Rules {
		switch {
		case decided[rule]:
			report.Deciding = append(report.Deciding, rule)
		case rule.Kind == lang.Allow || rule.Kind == lang.Deny:
			report.Idle = append(report.Idle, rule)
		}
	}
	return report
}

func run(test *lang.Test, decided map[*lang.Rule]bool) []Failure {
	var failures []Failure
	var state eval.State
	for _, step := range test.Steps {
		expect, ok := step.(*lang.Expect)
		if !ok {
			state.Apply(step)
			continue
		}
		decision := state.Decide(expect.Request)
		for _, rule := range decision.Decisive {
			decided[rule] = true
		}
		if expect.Can && !decision.Can() || !expect.Can && !decision.Cannot() {
			failures = append(failures, Failure{test, expect, state.Explain(expect.Request)})
		}
	}
	return failures
}
