package cache

import (
	"errors"
	"fmt"
	"slices"

	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/internal/value"
)

// outbox holds writes. They go to the store together, before a read of an object that they change or else at Flush.
type outbox struct {
	updates []crdt.Update
	// size is roughly their number of bytes.
	size    int
	flushes int32
}

// maxHeld keeps a message of many calls' writes far below the size that a store would refuse.
const maxHeld = 64 << 10

// ErrInterrupted is why a transaction has ended if a write was under way at a panic.
var ErrInterrupted = errors.New("a write was interrupted by a panic")

// Write holds a well-formed operation for sending, or pretends to, and lets later reads see it.
func (c *Cache) Write(s *Slot, op crdt.Op) {
	op, size := detach(op)
	if c.pretending > 0 {
		if c.pretended = append(c.pretended, pretended{slot: s, op: op}); s.Shape == nil {
			c.Show()
		}
		return
	}
	c.updates = append(c.updates, crdt.Update{Object: s.Object, Op: op})
	c.size += size + len(s.Object.Bucket) + len(s.Object.Key)
	s.heldFor, s.spare = c.flushes+1, false
	s.Loaded = s.Loaded && value.Apply(&s.Value, op)
	c.changed(s)
}

func (c *Cache) changed(s *Slot) {
	if c.Changed != nil {
		c.Changed(s)
	}
}

// Full reports whether it is time to Flush.
func (c *Cache) Full() bool { return c.size >= maxHeld }

// Flush sends the held writes. If that fails, some of them may have been made, so the transaction is at an end.
func (c *Cache) Flush() error {
	updates := c.updates
	if len(updates) == 0 {
		return nil
	}
	c.outbox, c.Ended = outbox{flushes: c.flushes + 1}, ErrInterrupted
	if c.Ended = c.Store.Update(c.Ctx, updates); c.Ended != nil {
		c.Ended = fmt.Errorf("writing: %w", c.Ended)
	}
	return c.Ended
}

// detach copies an operation, so that its caller cannot change it between judging and sending.
// It also estimates its size.
func detach(op crdt.Op) (copied crdt.Op, size int) {
	const overhead = 16
	weigh := func(texts ...string) {
		for _, text := range texts {
			size += overhead + len(text)
		}
	}
	switch op := op.(type) {
	case crdt.Add:
		weigh(op...)
		return slices.Clone(op), size
	case crdt.Remove:
		weigh(op...)
		return slices.Clone(op), size
	case crdt.Assign:
		weigh(string(op))
	case crdt.MapUpdate:
		op.Updates, op.Deletes = slices.Clone(op.Updates), slices.Clone(op.Deletes)
		for i, entry := range op.Updates {
			inner, more := detach(entry.Op)
			op.Updates[i].Op, size = inner, size+more
			weigh(entry.Key.Key)
		}
		for _, key := range op.Deletes {
			weigh(key.Key)
		}
		return op, size
	}
	return op, size + overhead
}
