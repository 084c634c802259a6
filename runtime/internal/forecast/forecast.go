// Package forecast saves the messages that a decision takes to follow stored references, one for each step.
// The same request mostly takes the same steps the next time. So a client remembers which objects a call went on
// to need, and fetches them with that call's first read when it comes again.
//
// Only names are remembered, never values. Whatever is fetched comes from the transaction's own snapshot and is used
// only if the decision asks for it, so a wrong forecast costs time and cannot change an answer.
package forecast

import (
	"hash/maphash"
	"sync"
	"sync/atomic"

	"github.com/acgregate/acgen/runtime/crdt"
)

// These bound a Table to some tens of megabytes in the worst case, and mostly to one or two.
const (
	maxCalls   = 8192
	maxObjects = 48
	maxBytes   = 4 << 10
)

// Table is shared by a client's transactions. The lists in it are never changed.
type Table struct {
	// used stays false, and nothing is hashed or locked, until some call has taken a second read.
	used   atomic.Bool
	mu     sync.Mutex
	byCall map[uint64][]crdt.Object
}

func (t *Table) get(call uint64) []crdt.Object {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.byCall[call]
}

func (t *Table) set(call uint64, objects []crdt.Object) {
	size := 0
	for _, object := range objects {
		size += len(object.Bucket) + len(object.Key)
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	delete(t.byCall, call)
	if len(objects) == 0 || len(objects) > maxObjects || size > maxBytes {
		return
	}
	if !t.used.Swap(true) {
		t.byCall = map[uint64][]crdt.Object{}
	}
	for other := range t.byCall {
		if len(t.byCall) < maxCalls {
			break
		}
		delete(t.byCall, other)
	}
	t.byCall[call] = objects
}

// Topic is a request. Together with the objects of a call's first read, it names the call.
type Topic struct {
	User, Key, Target string
	Verb              uint8
}

// Call is one transaction's use of a Table, for one call after another.
type Call struct {
	Table *Table

	topic         Topic
	first, needed []crdt.Object
	forecast      bool
}

var seed = maphash.MakeSeed()

func (c *Call) name() uint64 {
	name := maphash.Comparable(seed, c.topic)
	for _, object := range c.first {
		name = 31*name + maphash.Comparable(seed, object)
	}
	return name
}

// About says what the call is doing, unless it has its name already.
func (c *Call) About(topic Topic) {
	if c.first == nil {
		c.topic = topic
	}
}

// Read notes a read. If it is the call's first, it returns what else the call is expected to need.
func (c *Call) Read(objects []crdt.Object) []crdt.Object {
	if c.first != nil {
		c.Needed(objects...)
		return nil
	}
	if c.Table == nil {
		return nil
	}
	if c.first = objects; !c.Table.used.Load() {
		return nil
	}
	return c.Table.get(c.name())
}

// Followed notes that a forecast has brought an object, so that the forecast is dropped if nothing needs it.
func (c *Call) Followed() { c.forecast = true }

// Needed notes objects that the call has needed beyond its first read.
func (c *Call) Needed(objects ...crdt.Object) {
	if c.first != nil && len(c.needed) <= maxObjects {
		c.needed = append(c.needed, objects[:min(len(objects), maxObjects+1)]...)
	}
}

// End makes what the call has needed the forecast for the next time.
func (c *Call) End() {
	if c.forecast || len(c.needed) > 0 {
		c.Table.set(c.name(), c.needed)
	}
	*c = Call{Table: c.Table}
}
