package runtime

import (
	"context"
	"errors"
	"log/slog"
	"slices"
	"strings"

	"github.com/acgregate/acgen/runtime/crdt"
)

// Event is one decision. An allowed write takes effect only if its transaction goes on to commit,
// which WithOutcomes tells.
type Event struct {
	User    string
	Object  crdt.Object
	Effects Effects
	// Rule is the deciding or nearest rule, if there is one.
	Rule *Rule
	// Err is nil if the request was allowed, a *Denial if it was refused, or what kept it from being decided.
	Err error
	// Asked marks a request made inside Tx.May.
	Asked bool
	// Trusted marks a Client.TrustedGrant, which has no User.
	Trusted bool
	// TxID is random, and shared by the events of one transaction and its Outcome.
	TxID string
}

// Hook is told of each decision, on the transaction's goroutine and before the request is carried out.
// It must not use the transaction.
type Hook func(context.Context, Event)

// LogHook logs what is allowed at level Info, what is refused at Warn, and failures to decide at Error.
// It logs users, ids, map keys and set elements, but not what is assigned. See also WithoutMapKeys.
func LogHook(logger *slog.Logger) Hook {
	return func(ctx context.Context, e Event) {
		level, message := slog.LevelInfo, "allowed"
		if errors.Is(e.Err, ErrDenied) {
			level, message = slog.LevelWarn, "refused"
		} else if e.Err != nil {
			level, message = slog.LevelError, "undecided"
		}
		if logger.Enabled(ctx, level) {
			logger.LogAttrs(ctx, level, message, e.attrs()...)
		}
	}
}

func (e Event) attrs() []slog.Attr {
	effects := make([]string, len(e.Effects))
	for i, effect := range e.Effects {
		effects[i] = effect.String()
	}
	attrs := []slog.Attr{
		slog.String("user", e.User), slog.String("bucket", e.Object.Bucket), slog.String("key", e.Object.Key),
		slog.String("effect", strings.Join(effects, "; ")),
	}
	if e.Rule != nil {
		attrs = append(attrs, slog.String("rule", e.Rule.String()))
	}
	if e.Err != nil {
		attrs = append(attrs, slog.String("error", e.Err.Error()))
	}
	if e.Asked {
		attrs = append(attrs, slog.Bool("asked", true))
	}
	if e.Trusted {
		attrs = append(attrs, slog.Bool("trusted", true))
	}
	return append(attrs, slog.String("tx", e.TxID))
}

// WithoutMapKeys returns a hook that passes events on with no map keys in them, so that a place reads
// as "notes[*].text". Errors whose text could quote a key lose that text.
func WithoutMapKeys(hook Hook) Hook {
	return func(ctx context.Context, e Event) {
		e.Effects = slices.Clone(e.Effects)
		for i := range e.Effects {
			e.Effects[i].Keys = nil
		}
		if denial, ok := errors.AsType[*Denial](e.Err); ok {
			bare := *denial
			if bare.Effect.Keys = nil; bare.Reason == Malformed {
				bare.Detail = "the details are left out"
			}
			e.Err = &bare
		} else if e.Err != nil {
			e.Err = errors.New("the request could not be decided")
		}
		hook(ctx, e)
	}
}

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

// Scan describes a listing that takes every live object of its scope as a candidate.
type Scan struct {
	// Type is what User lists, and Action is "read" or the action that was asked for.
	User, Type, Action string
	// Objects is the number of candidates.
	Objects int
	// Unindexed is set if an index is incomplete, which TrustedBuildIndexes mends. Otherwise the rules call for the scan.
	Unindexed bool
}

// WithScans has a function told of each listing that scans, so that it can be logged or counted.
// It must not use the transaction. Several are called in the order given.
func WithScans(hook func(context.Context, Scan)) Option {
	return func(o *options) {
		if hook != nil {
			o.scans = append(o.scans, hook)
		}
	}
}
