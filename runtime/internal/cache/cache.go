// Package cache is one transaction's view of its store. It reads each object once, together with the others that are
// known to be wanted. It holds writes back to send them together, and keeps what it has read true after them.
// It knows nothing of rules.
package cache

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/internal/forecast"
	"github.com/acgregate/acgen/runtime/internal/shape"
)

// Store is the part of a runtime.StoreTx that a Cache uses.
type Store interface {
	Read(ctx context.Context, objects []crdt.Object) ([]crdt.Value, error)
	Update(ctx context.Context, updates []crdt.Update) error
}

// Cache serves one goroutine. Set Ctx and Store before use; the rest is optional.
type Cache struct {
	Ctx   context.Context
	Store Store
	// Changed is called when an object may look different, after a write or after a pretended one is taken back.
	Changed func(*Slot)
	// Call uses forecasts, if it has a table.
	Call forecast.Call
	// Ended is why nothing more can be read. A write that fails sets it, and so may the owner.
	Ended error
	// Deferring has Need return ErrUnread in place of reading.
	Deferring bool

	// slots goes by the key alone, which is quicker to hash. The few objects that share one are chained.
	slots  map[string]*Slot
	wanted []*Slot
	outbox
	pretence
}

// Slot is one stored object. Only the cache changes its value.
type Slot struct {
	Object crdt.Object
	// Shape prunes an application's data. It is nil for the runtime's own objects.
	Shape  *shape.Node
	Value  crdt.Value
	Loaded bool
	// A spare value was fetched on a forecast, and nothing has needed it yet.
	wanted, spare bool
	// heldFor numbers the flush that carries the object's last write. It is 0 if there was none.
	heldFor int32
	next    *Slot
}

// ErrUnread reports that an object is wanted and will be there after the next Fetch.
var ErrUnread = errors.New("the decision needs an object that has not been read")

// Slot returns the one slot for an object.
func (c *Cache) Slot(object crdt.Object) *Slot {
	first := c.slots[object.Key]
	for s := first; s != nil; s = s.next {
		if s.Object == object {
			return s
		}
	}
	s := &Slot{Object: object}
	switch {
	case first != nil:
		s.next, first.next = first.next, s
	case c.slots != nil:
		c.slots[object.Key] = s
	default:
		c.slots = map[string]*Slot{object.Key: s}
	}
	return s
}

// AssumeEmpty spares the read of an object that cannot have been written.
func (s *Slot) AssumeEmpty() { s.Value, s.Loaded = crdt.Value{Type: s.Object.Type}, true }

// Want has an object go along with the next read. A nil slot stands for no object.
func (c *Cache) Want(s *Slot) {
	if s != nil && !s.Loaded && !s.wanted {
		s.wanted = true
		c.wanted = append(c.wanted, s)
	}
}

// Wanted returns how many objects are wanted.
func (c *Cache) Wanted() int { return len(c.wanted) }

// KeepWanted drops all but the first few wanted objects.
func (c *Cache) KeepWanted(few int) {
	for _, s := range c.wanted[few:] {
		s.wanted = false
	}
	c.wanted = c.wanted[:few]
}

// EndCall ends one call of the application's.
func (c *Cache) EndCall() {
	c.KeepWanted(0)
	c.Call.End()
}

// Need makes sure that an object has been read.
func (c *Cache) Need(s *Slot) error {
	if c.has(s) {
		return nil
	}
	if c.Want(s); c.Deferring {
		return ErrUnread
	}
	return c.Fetch()
}

func (c *Cache) has(s *Slot) bool {
	if s.spare && !s.Loaded {
		c.Call.Needed(s.Object)
		c.fill(s)
	}
	return s.Loaded
}

func (c *Cache) fill(s *Slot) {
	if s.Loaded, s.spare = true, false; s.Shape != nil {
		s.Shape.Prune(&s.Value)
	}
	c.replay(s)
}

// Fetch reads all that is wanted, in one message.
func (c *Cache) Fetch() error {
	defer c.KeepWanted(0)
	slots, objects := make([]*Slot, 0, len(c.wanted)), make([]crdt.Object, 0, len(c.wanted))
	for _, s := range c.wanted {
		if !c.has(s) {
			slots, objects = append(slots, s), append(objects, s.Object)
		}
	}
	if len(slots) == 0 {
		return nil
	}
	for _, object := range c.Call.Read(objects) {
		if s := c.Slot(object); !s.Loaded && !s.wanted && !s.spare && s.heldFor == 0 {
			slots, objects = append(slots, s), append(objects, object)
		}
	}
	values, err := c.read(slots, objects)
	for i := range values {
		s := slots[i]
		if s.Value, s.spare = values[i], true; s.wanted {
			c.fill(s)
		}
	}
	return err
}

func (c *Cache) read(slots []*Slot, objects []crdt.Object) ([]crdt.Value, error) {
	if c.Ended == nil && slices.ContainsFunc(slots, func(s *Slot) bool { return s.heldFor > c.flushes }) {
		c.Ended = c.Flush()
	}
	if c.Ended != nil {
		return nil, c.Ended
	}
	values, err := c.Store.Read(c.Ctx, objects)
	if err != nil {
		return nil, fmt.Errorf("reading: %w", err)
	}
	if len(values) != len(objects) {
		return nil, fmt.Errorf("reading: the store gave %d values for %d objects", len(values), len(objects))
	}
	for i, object := range objects {
		if values[i].Type != object.Type {
			return nil, fmt.Errorf("reading %q: the store gave a %s for a %s", object.Key, values[i].Type, object.Type)
		}
	}
	return values, nil
}
