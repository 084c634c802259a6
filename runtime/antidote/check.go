package antidote

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"strings"
	"sync/atomic"
	"time"

	"github.com/acgregate/acgen/runtime"
)

var (
	// ErrGarbled reports a node that has restarted and replayed its log newest first. Waiting does not help.
	ErrGarbled = errors.New("the node has restarted and replayed its log in the wrong order, which undoes removals, revokes and bans: " +
		"start it on a server that replays its log oldest first, or use a data centre that has not restarted")
	// ErrLoading reports a node that has restarted and does not yet show all of its data.
	ErrLoading = errors.New("the node does not show all of its data")
	// ErrUnmarked reports a node without any sentinel: it is new, or it has not begun to load. It matches ErrLoading.
	ErrUnmarked = fmt.Errorf("%w, or is new: it has no sentinels, which only a Dial without WithNeverEmpty writes, after 3 seconds", ErrLoading)
)

const (
	// recheckAfter bounds how long a fault goes unseen when it breaks no connection of ours,
	// as when another node of the same data centre restarts.
	recheckAfter = 10 * time.Second
	// newStoreWait is well past the second after which a node begins to load its log.
	newStoreWait = 3 * time.Second
)

// Check tells whether the node at addr is fit to decide requests on, as a Store does for each new connection.
// The error matches ErrLoading or ErrGarbled if the node has one of the faults of a restart.
// It cannot see commits that a crash has lost or torn: WithRestartHook tells whether there may be any.
//
// Check does not wait for sentinels to appear, and never writes to a node that has none. The first check after
// a start adds to the sentinels, which takes until the node has loaded its log, so give ctx a deadline.
func Check(ctx context.Context, addr string, options ...Option) error {
	s, err := newStore(addr, options)
	if err != nil {
		return err
	}
	defer s.Close()
	if len(s.pools) > 1 {
		return fmt.Errorf("antidote: check: %q is more than one address", addr)
	}
	if err := s.at(ctx, s.pools[0], nil, nil, onlyCheck); err != nil {
		return fmt.Errorf("antidote: check: %s: %w", addr, err)
	}
	return nil
}

// A node is what a check that passed has learnt.
type node struct {
	dataCentre string
	snapshot   runtime.Clock // names the data centre and all its peers
	checked    time.Time
	renewing   atomic.Bool // someone is repeating the check, so the others need not
}

// admit makes sure that a transaction may begin on c, and checks the node if that is not known.
func (s *Store) admit(ctx context.Context, c *conn, after runtime.Clock) error {
	n := c.pool.node.Load()
	if c.checked && n != nil && s.centres.canReach(n, after) == nil && !n.claimRenewal() {
		return nil
	}
	n, err := (&inspection{store: s, conn: c}).run(ctx, after)
	c.pool.node.Store(n)
	if c.checked = err == nil; c.checked {
		return s.centres.canReach(n, after)
	}
	if asFailure(err) != nil { // as while a starting node opens its partitions
		return fmt.Errorf("%w: %w", ErrLoading, err)
	}
	return err
}

func (n *node) claimRenewal() bool {
	return time.Since(n.checked) >= recheckAfter && n.renewing.CompareAndSwap(false, true)
}

// firstUse says since when each node, by address and run, has been empty. It is nil unless a Dial is
// running that may take the store for a new one, so only that Dial's goroutine ever changes it.
type firstUse map[string]time.Time

// ruleOut notes that the store was marked before.
func (f *firstUse) ruleOut() {
	if *f != nil {
		*f = nil
	}
}

// isNew notes that a node is empty, and reports whether it has been so for long enough.
func (f firstUse) isNew(node string) bool {
	if f != nil && f[node].IsZero() {
		f[node] = time.Now()
	}
	return f != nil && time.Since(f[node]) >= newStoreWait
}

// noteRun tells of a node's restart, once. Antidote does not say how it stopped, so every restart counts as a crash.
func (s *Store) noteRun(addr, dataCentre, run string, restarts int) {
	name, _, _ := strings.Cut(run, "/")
	switch before, met := s.runs.Swap([2]string{dataCentre, name}, run); {
	case before == run:
	case s.onRestart != nil && (met || restarts > 0):
		s.onRestart(addr, max(restarts, 1))
	case met:
		slog.Warn("antidote: a node has restarted, so commits from just before may be lost or kept in part", "address", addr)
	}
}
