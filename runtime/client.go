package runtime

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"sync"
	"time"

	"github.com/acgregate/acgen/runtime/crdt"
)

// Client runs transactions under a policy. It is safe for concurrent use. Each transaction sees all that
// the client committed before it began, in whichever data centre.
type Client[C any] struct {
	store     Store
	procedure DecisionProcedure[C]
	options

	mu sync.Mutex
	// clock is replaced, never changed, so a transaction can use it without the lock.
	clock Clock
}

type options struct {
	hook     Hook
	attempts int
}

// Option changes how a Client works.
type Option func(*options)

// WithHook has a hook told of every decision. Several hooks are called in the order given.
func WithHook(hook Hook) Option {
	return func(o *options) {
		if earlier := o.hook; earlier == nil {
			o.hook = hook
		} else if hook != nil {
			o.hook = func(ctx context.Context, e Event) { earlier(ctx, e); hook(ctx, e) }
		}
	}
}

// WithAttempts sets how often Transact tries a transaction that conflicts with others. The default is 50.
func WithAttempts(n int) Option { return func(o *options) { o.attempts = n } }

// NewClient returns a client that enforces procedure on store. A nil procedure allows nothing.
func NewClient[C any](store Store, procedure DecisionProcedure[C], opts ...Option) *Client[C] {
	c := &Client[C]{store: store, procedure: procedure, options: options{attempts: 50}}
	for _, set := range opts {
		set(&c.options)
	}
	return c
}

// Transact runs fn as user, and commits if it returns nil and no write was refused or failed.
// Otherwise, and on a panic, it aborts. After a conflict fn runs again, so it must have no effects of its own
// that cannot be repeated. A commit that ends in ErrCommitUnknown is never tried again.
func (c *Client[C]) Transact(ctx context.Context, user string, context C, fn func(*Tx[C]) error) error {
	for attempt := 1; ; attempt++ {
		conflict, err := c.attempt(ctx, user, context, fn)
		if !conflict {
			return err
		}
		if attempt >= c.attempts {
			return fmt.Errorf("giving up after %d attempts: %w", attempt, err)
		}
		select {
		case <-time.After(backoff(attempt)):
		case <-ctx.Done():
			return fmt.Errorf("%w while waiting to retry: %w", ctx.Err(), err)
		}
	}
}

func (c *Client[C]) attempt(ctx context.Context, user string, context C, fn func(*Tx[C]) error) (conflict bool, err error) {
	open, err := c.Begin(ctx, user, context)
	if err != nil {
		return false, err
	}
	// If the abort fails there is still the better error to return: the one that caused it.
	defer func() { _ = open.Abort() }()
	if err = fn(open.Tx); err != nil {
		// Only this transaction's own conflict is reason to retry, not one that fn met elsewhere.
		return retriable(open.ended), err
	}
	err = open.Commit()
	return retriable(err), err
}

func retriable(err error) bool {
	return errors.Is(err, ErrConflict) && !errors.Is(err, ErrCommitUnknown)
}

// backoff is random, so that rivals stop meeting, and grows from 1 ms to 256 ms.
func backoff(attempt int) time.Duration { return rand.N(time.Millisecond << min(attempt-1, 8)) }

// OpenTx is a transaction that its caller ends. Prefer Client.Transact, which also retries conflicts.
type OpenTx[C any] struct {
	*Tx[C]
	client *Client[C]
}

// Begin starts a transaction as user, bound to ctx. The caller must call Commit or Abort.
func (c *Client[C]) Begin(ctx context.Context, user string, context C) (*OpenTx[C], error) {
	if c.store == nil {
		return nil, errors.New("the client has no store")
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	store, err := c.store.Begin(ctx, c.currentClock())
	if err != nil {
		return nil, fmt.Errorf("beginning: %w", err)
	}
	tx := &Tx[C]{snapshot: snapshot{ctx: ctx, store: store, user: user}, procedure: c.procedure, context: context, hook: c.hook}
	return &OpenTx[C]{tx, c}, nil
}

// Commit ends the transaction. A doomed one is aborted instead, and the error is what doomed it.
func (o *OpenTx[C]) Commit() error {
	if err := o.calling(func() error { return nil }); err != nil {
		_ = o.Abort()
		return err
	}
	o.ended = ErrTxDone
	clock, err := o.store.Commit(o.ctx)
	if err != nil {
		return fmt.Errorf("committing: %w", err)
	}
	o.client.Observe(clock)
	return nil
}

// Abort ends the transaction and drops its writes. After Commit or Abort it does nothing.
func (o *OpenTx[C]) Abort() error {
	if o.ended == ErrTxDone { //nolint:errorlint // An error that merely wraps it has not ended anything.
		return nil
	}
	o.ended = ErrTxDone
	return o.store.Abort(o.ctx)
}

// RoleOn is a role on one object.
type RoleOn struct {
	Role   string
	Object crdt.Object
}

// TrustedGrant gives a user a role without asking the policy. It is how the first admin is made:
// keep it out of reach of anything that serves users.
func (c *Client[C]) TrustedGrant(ctx context.Context, role RoleOn, user string) error {
	var none C
	return c.Transact(ctx, "", none, func(tx *Tx[C]) error {
		tx.trusted = true
		return tx.Grant(role.Object, role.Role, user)
	})
}

// Clock returns a clock that covers all that this client has committed or observed.
func (c *Client[C]) Clock() Clock { return maps.Clone(c.currentClock()) }

func (c *Client[C]) currentClock() Clock {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.clock
}

// Observe makes this client's later transactions wait for, and see, all that another client's Clock covers.
func (c *Client[C]) Observe(clock Clock) {
	c.mu.Lock()
	defer c.mu.Unlock()
	// Concurrent commits return in any order, so the latest to return need not cover the others.
	merged := make(Clock, len(c.clock))
	maps.Copy(merged, c.clock)
	for centre, at := range clock {
		merged[centre] = max(merged[centre], at)
	}
	c.clock = merged
}
