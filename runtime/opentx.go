package runtime

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"

	"github.com/acgregate/acgen/runtime/internal/attempt"
)

var errNoStore = errors.New("the client has no store")

// OpenTx is a transaction that its caller ends. Prefer Client.Transact, which also retries conflicts.
type OpenTx[C any] struct {
	*Tx[C]
	client *Client[C]
}

// demandingContext is a context with fields that must be set.
type demandingContext interface{ MissingRequiredField() string }

// Begin starts a transaction as user, bound to ctx. The caller must call Commit or Abort.
// If the context has a method `MissingRequiredField() string` that names a field, the transaction is refused as malformed.
func (c *Client[C]) Begin(ctx context.Context, user string, context C) (*OpenTx[C], error) {
	return c.begin(ctx, c.store, attempt.From(ctx), user, context)
}

func (c *Client[C]) begin(ctx context.Context, on Store, link *attempt.Link, user string, context C) (*OpenTx[C], error) {
	if on == nil {
		return nil, errNoStore
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	// The empty user is that of trusted calls, which ask no rule. Any other request of theirs is malformed anyway.
	if demanding, ok := any(context).(demandingContext); ok && user != "" {
		if field := demanding.MissingRequiredField(); field != "" {
			return nil, &Denial{User: user, Reason: Malformed, Detail: "the context lacks its required field " + field}
		}
	}
	store, err := on.Begin(attempt.With(ctx, link), c.currentClock())
	if err != nil {
		return nil, fmt.Errorf("beginning: %w", err)
	}
	tx := &Tx[C]{ctx: ctx, store: store, link: link, procedure: c.procedure, context: context, options: c.options}
	tx.ledger.Stamped = &c.stamped
	tx.open(ctx, store, user, &c.forecasts)
	if c.hook != nil || c.outcomes != nil {
		tx.id = rand.Text()
	}
	return &OpenTx[C]{tx, c}, nil
}

// Commit ends the transaction. A doomed one is aborted instead, and the error is what doomed it.
func (o *OpenTx[C]) Commit() error {
	var sent bool
	err := o.calling(func() error {
		if err := o.cache.Flush(); err != nil {
			return err
		}
		if o.shared.Load() {
			return ErrTxShared
		}
		sent, o.cache.Ended = true, ErrTxDone
		clock, err := o.store.Commit(o.ctx)
		if err != nil {
			return fmt.Errorf("committing: %w", err)
		}
		o.client.Observe(clock)
		return nil
	})
	if sent {
		o.tell(err == nil, err)
	} else {
		_, _ = o.abort(err)
	}
	return err
}

// Abort ends the transaction and drops its writes. After Commit or Abort it does nothing.
func (o *OpenTx[C]) Abort() error {
	_, err := o.abort(nil)
	return err
}

// abort also returns what had doomed the transaction, if anything had.
func (o *OpenTx[C]) abort(cause error) (doom, err error) {
	// This waits for a call that another goroutine should not have made.
	o.busy.Lock()
	doom, o.cache.Ended = o.cache.Ended, ErrTxDone
	o.busy.Unlock()
	if doom == ErrTxDone { //nolint:errorlint // An error that merely wraps it has not ended anything.
		return nil, nil
	}
	err = o.store.Abort(o.ctx)
	if errors.Is(cause, ErrCommitUnknown) {
		// That is about some other transaction: this one has certainly not committed.
		cause = errors.New(cause.Error())
	} else if cause == nil {
		cause = doom
	}
	o.tell(false, cause)
	return doom, err
}

func (o *OpenTx[C]) tell(committed bool, err error) {
	for _, hook := range o.outcomes {
		hook(o.ctx, Outcome{TxID: o.id, User: o.User(), Committed: committed, Err: err})
	}
}
