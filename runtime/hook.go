package runtime

import (
	"context"
	"errors"
	"log/slog"
	"strings"

	"github.com/acgregate/acgen/runtime/crdt"
)

// Event is one decision. An allowed write takes effect only if its transaction goes on to commit.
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
}

// Hook is told of each decision, on the transaction's goroutine and before the request is carried out.
type Hook func(context.Context, Event)

// LogHook logs what is allowed at level Info, what is refused at Warn, and failures to decide at Error.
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
	return attrs
}
