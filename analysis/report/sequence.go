package report

import (
	"context"
	"time"

	"github.com/acgregate/acgen/analysis/lint"
	"github.com/acgregate/acgen/analysis/sequence"
	"github.com/acgregate/acgen/lang"
)

// never is a `can never` line of a test, with what the search made of it.
type never struct {
	Line           int
	Text, Test     string
	Verdict, Story string
	Passes         bool
}

func neversOf(ctx context.Context, policy *lang.Policy) []never {
	ctx, cancel := withHalfTheTime(ctx)
	defer cancel()
	var all []never
	for _, r := range sequence.Tests(ctx, policy, 0) {
		all = append(all, never{r.Line.Pos.Line, r.Line.Text, r.Test.Name, r.Summary(), r.Story, r.Problem == nil})
	}
	return all
}

// warning has a Reason if it is accepted, and a Story if it is about a sequence of requests.
type warning struct {
	lang.Diagnostic
	Reason, Story string
}

func warningsOf(ctx context.Context, policy *lang.Policy) (open, accepted []warning) {
	forSearch, cancel := withHalfTheTime(ctx)
	defer cancel()
	var searched []lang.Diagnostic
	stories := map[lang.Diagnostic]string{}
	for _, w := range sequence.Warnings(forSearch, policy, 0) {
		searched, stories[w.Diagnostic] = append(searched, w.Diagnostic), w.Story
	}
	left, taken := lint.ReviewWith(ctx, policy, searched)
	for _, d := range left {
		open = append(open, warning{d, "", stories[d]})
	}
	for _, a := range taken {
		accepted = append(accepted, warning{a.Diagnostic, a.Reason, stories[a.Diagnostic]})
	}
	return open, accepted
}

// withHalfTheTime keeps a search from using up the time of what comes after it.
func withHalfTheTime(ctx context.Context) (context.Context, context.CancelFunc) {
	if deadline, ok := ctx.Deadline(); ok {
		return context.WithTimeout(ctx, time.Until(deadline)/2)
	}
	return context.WithCancel(ctx)
}
