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
	// Caveat says why a line that passes promises less than it seems to.
	Caveat string
	Passes bool
}

func neversOf(ctx context.Context, policy *lang.Policy) []never {
	ctx, cancel := withHalfTheTime(ctx)
	defer cancel()
	var all []never
	for _, r := range sequence.Tests(ctx, policy, 0) {
		next := never{Line: r.Line.Pos.Line, Text: r.Line.Text, Test: r.Test.Name, Story: r.Story, Caveat: r.Caveat, Passes: r.Problem == nil}
		r.Caveat = "" // It gets a sentence of its own.
		next.Verdict = r.Summary() + either(next.Caveat == "", "", " for this request only")
		all = append(all, next)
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
