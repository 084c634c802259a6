package symbolic

import (
	"context"
	"errors"
	"time"
)

// budget is how long an analysis may take if its context has no deadline.
const budget = 20 * time.Second

// WithBudget gives a context that has no deadline that of the budget.
func WithBudget(ctx context.Context) (context.Context, context.CancelFunc) {
	if _, ok := ctx.Deadline(); ok {
		return context.WithCancel(ctx)
	}
	return context.WithTimeout(ctx, budget)
}

// InTurn calls work for each of n jobs, within ctx's deadline or else within budget.
// Each but the last gets half of the time that is left, so that one hard job does not starve the others.
func InTurn(ctx context.Context, n int, work func(ctx context.Context, job int)) {
	ctx, cancel := WithBudget(ctx)
	defer cancel()
	deadline, _ := ctx.Deadline()
	for job := range n {
		share := time.Until(deadline)
		if job < n-1 {
			share /= 2
		}
		turn, cancel := context.WithTimeout(ctx, share)
		work(turn, job)
		cancel()
	}
}

// Reason says in a reviewer's words why there is no answer.
func Reason(err error) string {
	switch {
	case errors.Is(err, context.DeadlineExceeded):
		return "the prover ran out of time"
	case errors.Is(err, context.Canceled):
		return "the prover was stopped"
	}
	return err.Error()
}
