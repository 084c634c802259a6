package cli

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/acgregate/acgen/analysis/lint"
	"github.com/acgregate/acgen/analysis/prover"
	"github.com/acgregate/acgen/analysis/sequence"
	"github.com/acgregate/acgen/lang"
)

// effort bounds the work on one spec. Claims, lints and the search for sequences each get the timeout.
type effort struct {
	timeout time.Duration
	// steps is 0 if there is to be no search.
	steps int
}

// checked is what there is to say about one spec.
type checked struct {
	// policy is nil if the spec has errors.
	policy   *lang.Policy
	findings []finding
	// provedInPart counts the claims that hold, but say nothing about some object.
	proved, provedInPart, accepted int
}

type finding struct {
	lang.Diagnostic
	counterexample string
}

func (f effort) check(ctx context.Context, s *spec) (checked, error) {
	policy, err := lang.Load(s.name, s.source)
	result := checked{policy: policy}
	if diagnostics, faulty := errors.AsType[lang.Diagnostics](err); faulty {
		for _, d := range diagnostics {
			result.findings = append(result.findings, finding{Diagnostic: d})
		}
		return result, nil
	} else if err != nil {
		return result, err
	}
	open, accepted, stories := f.warnings(ctx, policy)
	forClaims, cancel := context.WithTimeout(ctx, f.timeout)
	defer cancel()
	for _, claim := range prover.Claims(forClaims, policy) {
		switch {
		case claim.Problem != nil:
			result.findings = append(result.findings, finding{*claim.Problem, claim.Counterexample})
		case saysLess(claim.Rule, open, accepted):
			result.provedInPart++
		default:
			result.proved++
		}
	}
	for _, d := range open {
		result.findings = append(result.findings, finding{d, stories[d]})
	}
	result.accepted = len(accepted)
	slices.SortStableFunc(result.findings, func(a, b finding) int { return a.Pos.Line - b.Pos.Line })
	return result, nil
}

func (f effort) warnings(ctx context.Context, policy *lang.Policy) (open []lang.Diagnostic, accepted []lint.Accepted, stories map[lang.Diagnostic]string) {
	review := lint.Review
	if f.steps > 0 {
		forSearch, cancel := context.WithTimeout(ctx, f.timeout)
		defer cancel()
		var searched []lang.Diagnostic
		stories = map[lang.Diagnostic]string{}
		for _, w := range sequence.Warnings(forSearch, policy, f.steps) {
			searched, stories[w.Diagnostic] = append(searched, w.Diagnostic), w.Story
		}
		review = func(ctx context.Context, policy *lang.Policy) ([]lang.Diagnostic, []lint.Accepted) {
			return lint.ReviewWith(ctx, policy, searched)
		}
	}
	forLints, cancel := context.WithTimeout(ctx, f.timeout)
	defer cancel()
	open, accepted = review(forLints, policy)
	return open, accepted, stories
}

// saysLess reports whether a warning has found that a claim holds of some object only because it never applies there.
func saysLess(claim *lang.Rule, open []lang.Diagnostic, accepted []lint.Accepted) bool {
	found := func(d lang.Diagnostic) bool {
		return d.Pos == claim.Pos && (d.Code == "missing-role" || d.Code == "never-applies")
	}
	return slices.ContainsFunc(open, found) || slices.ContainsFunc(accepted, func(a lint.Accepted) bool { return found(a.Diagnostic) })
}
