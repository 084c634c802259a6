// Package antidote connects to AntidoteDB. Its Store has no access control of its own:
// give it to a generated client or to the runtime's monitor.
//
// A node that stops can lose commits, keep a part of one, and garble its data. Read docs/antidote.md first.
package antidote

import (
	"context"
	"errors"
	"fmt"
	"net"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/acgregate/acgen/runtime/internal/wire"
)

const closeGrace = 2 * time.Second // how long Close lets aborts go on

// ErrClosed reports the use of a Store after Close.
var ErrClosed = errors.New("the store is closed")

// Store is a pool of connections to Antidote. It implements runtime.Store and is safe for concurrent use.
type Store struct {
	config
	pools     []*pool
	preferred atomic.Pointer[pool] // where a transaction last began
	centres   centres
	firstUse  firstUse
	runs      sync.Map // the last run of each node, by data centre and name

	mu       sync.Mutex // orders Close and the start of cleanups
	closed   atomic.Bool
	cleanups sync.WaitGroup
	life     context.Context // ends when cleanups must
	endLife  context.CancelFunc
}

// Dial connects to Antidote at addr, a host:port or several separated by commas. Transactions go to
// the first address that works, and stay there until it fails.
//
// Dial returns once a node has passed the restart check (see Check) and begun a transaction. It fails at
// once if no address accepts a connection or the nodes are garbled, but waits for a node that is starting
// or loading: until ctx ends, or for 30 seconds if ctx has no deadline. After Dial returns, ctx no longer matters.
//
// A new store looks like one that has not begun to load. So the first Dial to a store watches it for
// 3 seconds before it writes the sentinels, unless WithNeverEmpty forbids that.
func Dial(ctx context.Context, addr string, options ...Option) (*Store, error) {
	s, err := newStore(addr, options)
	if err != nil {
		return nil, err
	}
	if !s.neverEmpty {
		s.firstUse = firstUse{}
	}
	err = persist(ctx, mayBeStarting, func(ctx context.Context) error { return s.anywhere(ctx, nil, onlyCheck) })
	s.firstUse = nil
	if err != nil {
		s.shutDown(0)
		return nil, fmt.Errorf("antidote: begin: %w", err)
	}
	return s, nil
}

func newStore(addr string, options []Option) (*Store, error) {
	s := &Store{centres: centres{created: map[string]uint64{}}, config: config{
		dial: new(net.Dialer).DialContext, maxIdle: 128, maxFrame: wire.DefaultMaxFrame,
		connectTimeout: 5 * time.Second, cleanupTimeout: 10 * time.Second,
	}}
	for _, option := range options {
		option(&s.config)
	}
	if err := s.validate(); err != nil {
		return nil, fmt.Errorf("antidote: %w", err)
	}
	for one := range strings.SplitSeq(addr, ",") {
		if one = strings.TrimSpace(one); one == "" {
			return nil, fmt.Errorf("antidote: an address is missing in %q", addr)
		}
		s.pools = append(s.pools, &pool{Store: s, addr: one})
	}
	s.preferred.Store(s.pools[0])
	s.life, s.endLife = context.WithCancel(context.Background())
	return s, nil
}

// mayBeStarting reports whether waiting may help: some address accepted a connection, said nothing
// foreign to Antidote, and is not garbled.
func mayBeStarting(err error) bool {
	hopeless := []error{errUnreachable, wire.ErrMalformed, wire.ErrFrameTooLarge, ErrGarbled}
	all, _ := errors.AsType[attempts](err)
	return slices.ContainsFunc(all, func(err error) bool {
		return !slices.ContainsFunc(hopeless, func(target error) bool { return errors.Is(err, target) })
	})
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
		p.dropIdle()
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
