package runtime

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"sync"
	"time"

	"github.com/acgregate/acgen/runtime/internal/attempt"
	"github.com/acgregate/acgen/runtime/internal/forecast"
)

// Client runs transactions under a policy. It is safe for concurrent use. Each transaction sees all that
// the client committed before it began, in whichever data centre.
type Client[C any] struct {
	store     Store
	procedure DecisionProcedure[C]
	options
	forecasts forecast.Table
	stamped   sync.Map

	mu sync.Mutex
	// clock is replaced, never changed, so a transaction can use it without the lock.
	clock Clock
}

type options struct {
	hook     Hook
	outcomes []func(context.Context, Outcome)
	scans    []func(context.Context, Scan)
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
//
// Never call Transact, or a Trusted method, inside fn: pass the Tx on. An inner transaction commits on its own,
// once for each attempt of the outer one. If it changes what the outer one has used, every attempt conflicts.
func (c *Client[C]) Transact(ctx context.Context, user string, context C, fn func(*Tx[C]) error) error {
	link := &attempt.Link{Managed: true}
	for tries := 1; ; tries++ {
		open, err := c.begin(ctx, c.store, link, user, context)
		if err != nil {
			return err
		}
		conflict, err := open.run(fn)
		if !conflict {
			return err
		}
		if tries >= c.attempts && link.Lapsed {
			return fmt.Errorf("giving up after %d attempts, of which one stalled with its locks (is there a Transact inside this one?): %w", tries, err)
		} else if tries >= c.attempts {
			return fmt.Errorf("giving up after %d attempts: %w", tries, err)
		}
		link.Lost, link.LockFirst = false, link.LockFirst || tries+1 == c.attempts
		select {
		case <-time.After(backoff(tries)):
		case <-ctx.Done():
			return fmt.Errorf("%w while waiting to retry: %w", ctx.Err(), err)
		}
	}
}

// run calls fn and ends the transaction.
func (o *OpenTx[C]) run(fn func(*Tx[C]) error) (conflict bool, err error) {
	// If an abort fails there is still the better error to return: the one that caused it.
	defer func() { _ = o.Abort() }()
	if err = fn(o.Tx); err != nil {
		doom, _ := o.abort(err)
		// Only this transaction's own conflict is reason to retry, not one that fn met elsewhere.
		return retriable(doom) || o.link.Lost, err
	}
	err = o.Commit()
	return retriable(err), err
}

func retriable(err error) bool {
	return errors.Is(err, ErrConflict) && !errors.Is(err, ErrCommitUnknown)
}

// backoff is random, so that rivals stop meeting, and grows from 1 ms to 256 ms.
func backoff(tries int) time.Duration { return rand.N(time.Millisecond << min(tries-1, 8)) }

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
	c.clock = c.clock.merged(clock)
}
