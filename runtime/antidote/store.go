// Package antidote connects to AntidoteDB. Its Store has no access control of its own:
// give it to a generated client or to the runtime's monitor.
package antidote

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/acgregate/acgen/runtime/internal/wire"
)

const (
	startupWait  = 30 * time.Second // how long Dial waits for a node if its context has no deadline
	startupPause = 100 * time.Millisecond
	closeGrace   = 2 * time.Second // how long Close lets aborts go on
)

// ErrClosed reports the use of a Store after Close.
var ErrClosed = errors.New("the store is closed")

// Store is a pool of connections to Antidote. It implements runtime.Store and is safe for concurrent use.
type Store struct {
	config
	pools     []*pool
	preferred atomic.Pointer[pool] // where a transaction last began

	mu       sync.Mutex // orders Close and the start of cleanups
	closed   atomic.Bool
	cleanups sync.WaitGroup
	life     context.Context // ends when cleanups must
	endLife  context.CancelFunc
}

// Dial connects to Antidote at addr, a host:port or several separated by commas. Transactions go to
// the first address that works, and stay there until it fails.
//
// Dial returns once a server has begun a transaction. It fails at once if no address accepts a
// connection, but waits for a node that has opened its port and is not ready yet: until ctx ends,
// or for 30 seconds if ctx has no deadline. After Dial returns, ctx no longer matters.
func Dial(ctx context.Context, addr string, options ...Option) (*Store, error) {
	settings, err := newConfig(options)
	if err != nil {
		return nil, fmt.Errorf("antidote: %w", err)
	}
	s := &Store{config: settings}
	for one := range strings.SplitSeq(addr, ",") {
		if one = strings.TrimSpace(one); one == "" {
			return nil, fmt.Errorf("antidote: an address is missing in %q", addr)
		}
		s.pools = append(s.pools, &pool{config: &s.config, addr: one})
	}
	s.preferred.Store(s.pools[0])
	s.life, s.endLife = context.WithCancel(context.Background())
	if err := s.awaitReady(ctx); err != nil {
		s.shutDown(0)
		return nil, err
	}
	return s, nil
}

func (s *Store) awaitReady(ctx context.Context) error {
	if _, ok := ctx.Deadline(); !ok {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, startupWait)
		defer cancel()
	}
	for {
		tx, err := s.Begin(ctx, nil)
		if err == nil {
			_ = tx.Abort(ctx) // it has answered, and a failed abort goes on in the background
			return nil
		}
		if ctx.Err() != nil || !mayBeStarting(err) {
			return err
		}
		if late := sleep(ctx, startupPause); late != nil {
			return fmt.Errorf("%w (%w)", err, late)
		}
	}
}

// mayBeStarting reports whether some address accepted a connection and said nothing foreign to Antidote.
func mayBeStarting(err error) bool {
	var all attempts
	errors.As(err, &all)
	for _, err := range all {
		if !errors.Is(err, errUnreachable) && !errors.Is(err, wire.ErrMalformed) && !errors.Is(err, wire.ErrFrameTooLarge) {
			return true
		}
	}
	return false
}

// Close closes the idle connections, and waits up to 2 seconds for aborts that are under way.
// Transactions that are still open can finish. It always returns nil.
func (s *Store) Close() error {
	s.shutDown(closeGrace)
	return nil
}

func (s *Store) shutDown(grace time.Duration) {
	s.mu.Lock()
	s.closed.Store(true)
	s.mu.Unlock()
	for _, p := range s.pools {
		p.close()
	}
	defer time.AfterFunc(grace, s.endLife).Stop()
	s.cleanups.Wait()
	s.endLife()
}

// background runs a cleanup that its caller cannot wait for.
func (s *Store) background(cleanup func(context.Context)) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if !s.closed.Load() {
		s.cleanups.Go(func() { cleanup(s.life) })
		return
	}
	go func() {
		ctx, cancel := context.WithTimeout(context.Background(), closeGrace)
		defer cancel()
		cleanup(ctx)
	}()
}

func sleep(ctx context.Context, d time.Duration) error {
	select {
	case <-time.After(d):
	case <-ctx.Done():
	}
	return ctx.Err()
}
