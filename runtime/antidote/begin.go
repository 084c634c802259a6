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

// attempts holds the failure at each address that was tried.
type attempts []error

func (a attempts) Unwrap() []error { return a }

func (a attempts) Error() string {
	texts := make([]string, len(a))
	for i, err := range a {
		texts[i] = err.Error()
	}
	return strings.Join(texts, "; ")
}

// Begin implements runtime.Store. The server does not answer until it has all that the clock names,
// which may be never, so give ctx a deadline.
func (s *Store) Begin(ctx context.Context, after runtime.Clock) (runtime.StoreTx, error) {
	t, err := s.begin(ctx, after)
	if err != nil {
		return nil, fmt.Errorf("antidote: begin: %w", err)
	}
	return t, nil
}

func (s *Store) begin(ctx context.Context, after runtime.Clock) (*tx, error) {
	if s.closed.Load() {
		return nil, ErrClosed
	}
	clock, err := wire.EncodeClock(after)
	if err != nil {
		return nil, err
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
		t, err := s.beginAt(attempt, p, request)
		if attempt.Err() != nil && slow == nil && !errors.Is(err, errUnreachable) {
			slow = p
		}
		cancel()
		if err == nil {
			if i > 0 {
				s.preferred.Store(p)
			}
			return t, nil
		}
		failures = append(failures, fmt.Errorf("%s: %w", p.addr, err))
		if ctx.Err() != nil {
			break
		}
	}
	return nil, failures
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

func (s *Store) beginAt(ctx context.Context, p *pool, request *pb.Begin) (*tx, error) {
	if c := p.takeIdle(); c != nil {
		t, broke, err := s.beginOn(ctx, c, request)
		if !broke {
			return t, err
		}
		// The server may have restarted, and then the other idle connections are dead too.
		p.dropIdle()
	}
	c, err := p.connect(ctx)
	if err != nil {
		return nil, err
	}
	t, _, err := s.beginOn(ctx, c, request)
	return t, err
}

func (s *Store) beginOn(ctx context.Context, c *conn, request *pb.Begin) (t *tx, broke bool, err error) {
	var id []byte
	err = c.call(ctx, wire.CodeBegin, request, wire.CodeBeginReply, func(body []byte) (err error) {
		id, err = wire.DecodeBegin(body)
		return err
	})
	if err == nil {
		return &tx{store: s, conn: c, id: id}, false, nil
	}
	broke = c.state == broken
	if c.state == awaiting {
		s.background(func(ctx context.Context) { s.abortLateBegin(ctx, c) })
	} else {
		c.release()
	}
	return nil, broke, err
}
