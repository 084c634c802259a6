package runtime

import (
	"context"
	"errors"
	"log/slog"
)

// Outcome is how a transaction ended. Each attempt of a Transact is a transaction of its own.
type Outcome struct {
	// TxID is that of the transaction's events.
	TxID string
	User string
	// Committed is false if the transaction was aborted, and also if Err matches ErrCommitUnknown.
	Committed bool
	// Err is what kept it from committing. It is nil after a plain Abort or a panic.
	Err error
}

// WithOutcomes has a function told how each transaction ended, after its last Event and on its goroutine.
// Several are called in the order given.
func WithOutcomes(hook func(context.Context, Outcome)) Option {
	return func(o *options) {
		if hook != nil {
			o.outcomes = append(o.outcomes, hook)
		}
	}
}

// LogOutcomes is for WithOutcomes. It logs "committed" and "aborted" at level Info, and "commit unknown"
// at Error. It leaves out the error, which may be the application's own and quote anything.
func LogOutcomes(logger *slog.Logger) func(context.Context, Outcome) {
	return func(ctx context.Context, o Outcome) {
		level, message := slog.LevelInfo, "aborted"
		if o.Committed {
			message = "committed"
		} else if errors.Is(o.Err, ErrCommitUnknown) {
			level, message = slog.LevelError, "commit unknown"
		}
		logger.LogAttrs(ctx, level, message, slog.String("user", o.User), slog.String("tx", o.TxID))
	}
}
