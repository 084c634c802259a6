package antidote

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/internal/wire"
	"github.com/acgregate/acgen/runtime/internal/wire/pb"
)

const (
	startupWait  = 30 * time.Second // how long to wait for a node if the context has no deadline
	startupPause = 100 * time.Millisecond
)

// A firstStep sends the first message of a transaction, which is safe to repeat elsewhere.
// If it succeeds and leaves a transaction open, it keeps the connection.
type firstStep func(context.Context, *conn, *pb.Begin) error

// onlyCheck is the step of a caller that wants nothing but the restart check, which runs a transaction itself.
func onlyCheck(context.Context, *conn, *pb.Begin) error { return nil }

// attempts holds the failure at each address that was tried.
type attempts []error

func (a attempts) Unwrap() []error { return a }

func (a attempts) Error() string {
	return strings.ReplaceAll(errors.Join(a...).Error(), "\n", "; ")
}

// start takes the step on a node that has passed the restart check, and waits if the only hope is one that is loading.
func (s *Store) start(ctx context.Context, after runtime.Clock, step firstStep) error {
	err := s.anywhere(ctx, after, step)
	if !isLoading(err) || ctx.Err() != nil {
		return err
	}
	return persist(ctx, isLoading, func(ctx context.Context) error { return s.anywhere(ctx, after, step) })
}

func isLoading(err error) bool { return errors.Is(err, ErrLoading) }

// persist calls try for as long as its error may pass.
func persist(ctx context.Context, mayPass func(error) bool, try func(context.Context) error) error {
	if _, ok := ctx.Deadline(); !ok {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, startupWait)
		defer cancel()
	}
	err := try(ctx)
	if ctx.Err() != nil {
		return err
	}
	for err != nil && mayPass(err) {
		_ = sleep(ctx, startupPause) // try sees ctx end
		next := try(ctx)
		if next != nil && ctx.Err() != nil {
			return fmt.Errorf("%w (%w)", err, ctx.Err()) // the last whole answer says more than the one cut short
		}
		err = next
	}
	return err
}

// anywhere takes the step at the preferred address, or else at the first of the others where it works.
func (s *Store) anywhere(ctx context.Context, after runtime.Clock, step firstStep) error {
	if s.closed.Load() {
		return ErrClosed
	}
	clock, err := wire.EncodeClock(after)
	if err != nil {
		return err
	}
	request := &pb.Begin{Clock: clock}
	first := slices.Index(s.pools, s.preferred.Load())
	var failures attempts
	var slow *pool // an address that was given up for the next one, and may only be waiting for the clock
	for i := 0; i < len(s.pools) || i == len(s.pools) && slow != nil; i++ {
		p := slow
		if i < len(s.pools) {
			p = s.pools[(first+i)%len(s.pools)]
		}
		attempt, cancel := s.share(ctx, len(s.pools)-i)
		err := s.at(attempt, p, after, request, step)
		if attempt.Err() != nil && slow == nil && !errors.Is(err, errUnreachable) {
			slow = p
		}
		cancel()
		if err == nil {
			if i > 0 {
				s.preferred.Store(p)
			}
			return nil
		}
		failures = append(failures, fmt.Errorf("%s: %w", p.addr, err))
		if ctx.Err() != nil {
			break
		}
	}
	return failures
}

// share returns the context for one of n addresses that are left, so that a silent one cannot use up ctx.
func (s *Store) share(ctx context.Context, n int) (context.Context, context.CancelFunc) {
	if n <= 1 {
		return ctx, func() {}
	}
	limit := s.connectTimeout
	if deadline, ok := ctx.Deadline(); ok {
		limit = min(limit, time.Until(deadline)/time.Duration(n))
	}
	return context.WithTimeout(ctx, limit)
}

func (s *Store) at(ctx context.Context, p *pool, after runtime.Clock, request *pb.Begin, step firstStep) error {
	on := func(c *conn) (broke bool, err error) {
		if err = s.admit(ctx, c, after); err == nil {
			err = step(ctx, c, request)
			if n := p.node.Load(); err != nil && ctx.Err() != nil && n != nil {
				err = n.explainSilence(after, err)
			}
		}
		if err != nil || c.tx == nil {
			broke = err != nil && c.state == broken
			c.release()
		}
		return broke, err
	}
	if c := p.takeIdle(); c != nil {
		if broke, err := on(c); !broke {
			return err
		}
		// The server may have restarted, and then the other idle connections are dead too.
		p.dropIdle()
	}
	c, err := p.connect(ctx)
	if err == nil {
		_, err = on(c)
	}
	return err
}
