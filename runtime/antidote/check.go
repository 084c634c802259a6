package antidote

import (
	"context"
	"errors"
	"fmt"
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
	c, err := s.pools[0].connect(ctx)
	if err == nil {
		_, err = s.admit(ctx, c, nil)
	}
	if err != nil {
		return fmt.Errorf("antidote: check: %s: %w", addr, err)
	}
	c.release()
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
// If it fails, it has disposed of c, and reports whether c was found dead.
func (s *Store) admit(ctx context.Context, c *conn, after runtime.Clock) (broke bool, err error) {
	n := c.pool.node.Load()
	if c.checked && n != nil && s.centres.canReach(n, after) == nil && !n.claimRenewal() {
		return false, nil
	}
	c.checked = false
	check := &inspection{store: s, conn: c}
	n, err = check.run(ctx, after)
	c.pool.node.Store(n)
	if asFailure(err) != nil { // as while a starting node opens its partitions
		err = fmt.Errorf("%w: %w", ErrLoading, err)
	}
	if err == nil {
		c.checked = true
		c.setLimit(s.maxFrame)
		err = s.centres.canReach(n, after)
	}
	if err != nil && check.conn != nil {
		broke = c.state == broken
		c.release()
	}
	return broke, err
}

func (n *node) claimRenewal() bool {
	return time.Since(n.checked) >= recheckAfter && n.renewing.CompareAndSwap(false, true)
}

// firstUse decides, during Dial, when a store without sentinels is taken for a new one.
type firstUse struct {
	emptySince map[string]time.Time // by address and run
	ruledOut   bool                 // some node has shown that the store was marked before
}

func (f *firstUse) ruleOut() {
	if f != nil {
		f.ruledOut = true
	}
}

// isNew notes that a node is empty, and reports whether it has been so for long enough.
func (f *firstUse) isNew(node string) bool {
	if f == nil || f.ruledOut {
		return false
	}
	if _, seen := f.emptySince[node]; !seen {
		f.emptySince[node] = time.Now()
	}
	return time.Since(f.emptySince[node]) >= newStoreWait
}
