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
	maxObjects = 96
	maxBytes   = 4 << 10
)

// Table is shared by a client's transactions. The lists in it are never changed.
type Table struct {
	// on stays false, and nothing is hashed, locked or stored, until the client has followed a reference.
	on     atomic.Bool
	mu     sync.Mutex
	byCall map[uint64]forecast
}

type forecast struct {
	objects []crdt.Object
	// steady is for a View that has needed nothing new the last time.
	steady bool
}

func (t *Table) get(call uint64) forecast {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.byCall[call]
}

func (t *Table) set(call uint64, f forecast) {
	size := 0
	for _, object := range f.objects {
		size += len(object.Bucket) + len(object.Key)
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	delete(t.byCall, call)
	if len(f.objects) == 0 || len(f.objects) > maxObjects || size > maxBytes {
		return
	}
	if t.byCall == nil {
		t.byCall = map[uint64]forecast{}
	}
	for other := range t.byCall {
		if len(t.byCall) < maxCalls {
			break
		}
		delete(t.byCall, other)
	}
	t.byCall[call] = f
}

// Topic is a request. Together with the objects of a call's first read, it names the call.
type Topic struct {
	User, Key, Target string
	Verb              uint8
}

// Call is one transaction's use of a Table, for one call after another.
type Call struct {
	Table *Table
	// View is nil unless the transaction is one.
	View *View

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

// FollowsReference turns the table on.
func (c *Call) FollowsReference() {
	if c.Table != nil && !c.on() {
		c.Table.on.Store(true)
	}
}

func (c *Call) on() bool { return c.Table != nil && c.Table.on.Load() }

// Read notes a read. If it is the call's first, it returns what else the call is expected to need.
func (c *Call) Read(objects []crdt.Object) []crdt.Object {
	if c.first != nil {
		c.Needed(objects...)
		return nil
	}
	if c.first = objects; !c.on() {
		return nil
	}
	expected := c.Table.get(c.name()).objects
	if c.forecast = expected != nil; c.View != nil {
		return c.View.read(c, expected)
	}
	return expected
}

// Needed notes objects that the call has needed, other than in its first read.
func (c *Call) Needed(objects ...crdt.Object) {
	if c.first != nil && c.on() {
		c.needed = appendSome(c.needed, objects)
	}
	if c.View != nil && c.View.name != 0 {
		c.View.needed = appendSome(c.View.needed, objects)
	}
}

// appendSome stops once a list is too long to be kept.
func appendSome(list, more []crdt.Object) []crdt.Object {
	return append(list, more[:min(len(more), maxObjects+1-len(list))]...)
}

// End makes what the call has needed the forecast for the next time.
func (c *Call) End() {
	if c.forecast || len(c.needed) > 0 {
		c.Table.set(c.name(), forecast{objects: c.needed})
	}
	*c = Call{Table: c.Table, View: c.View}
}
