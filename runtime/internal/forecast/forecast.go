// Package forecast saves the messages that it takes to follow references, one for each step. The same request mostly
// takes the same steps the next time. So a client remembers which objects a call has needed, and fetches them
// with that call's first read when it comes again. In a View it does so for the calls that follow too.
//
// Only names are remembered, never values. Whatever is fetched comes from the transaction's own snapshot and is used
// only if a decision asks for it, so a wrong forecast costs time and cannot change an answer.
package forecast

import (
	"hash/maphash"
	"iter"
	"sync"
	"sync/atomic"

	"github.com/acgregate/acgen/runtime/crdt"
)

// These bound a Table to some tens of megabytes in the worst case, and mostly to one or two.
const (
	maxCalls   = 8192
	maxObjects = 64
	maxBytes   = 4 << 10
	maxAhead   = 8
)

// Table is shared by a client's transactions. The lists in it are never changed.
type Table struct {
	// on is set once the client has followed a reference. Until then nothing is hashed, locked or stored.
	on    atomic.Bool
	mu    sync.Mutex
	calls map[uint64]call
}

type call struct {
	needed []crdt.Object
	// next names the call that came after this one, and is likely once it has done so twice in a row.
	next   uint64
	likely bool
}

func (t *Table) put(name uint64, c call) {
	if t.calls == nil {
		t.calls = map[uint64]call{}
	}
	t.calls[name] = c
	for other := range t.calls {
		if len(t.calls) <= maxCalls {
			break
		}
		delete(t.calls, other)
	}
}

// Topic is a request.
type Topic struct {
	User, Key, Target string
	Verb              uint8
}

// Trail is one transaction's use of a Table. Without one it does nothing.
type Trail struct {
	Table *Table
	Topic Topic
	// Across is for a View, and has forecasts go on from one call to the next.
	// A writer would conflict over what it was brought in vain.
	Across bool
	// Ahead reports that Expect has done so in this call.
	Ahead bool

	// last names the call before this one.
	name, last uint64
	needed     []crdt.Object
	// size is the length of their names, and first is how many were needed when the call sent its first message.
	size, first int
}

// FollowsReference turns the table on.
func (t *Trail) FollowsReference() {
	if t.Table != nil && !t.Table.on.Load() {
		t.Table.on.Store(true)
	}
}

var seed = maphash.MakeSeed()

// Needs notes an object that the call needs, whether or not a forecast has brought it. The call is named after
// all that is wanted at the first of these, so that it gets nothing which only another request has named.
func (t *Trail) Needs(object crdt.Object, wanted iter.Seq[crdt.Object]) {
	if t.name == 0 && t.Table != nil && t.Table.on.Load() {
		t.name, t.needed = maphash.Comparable(seed, t.Topic), make([]crdt.Object, 0, 8)
		for each := range wanted {
			t.name = 31*t.name + maphash.Comparable(seed, each)
		}
	}
	if t.name != 0 && len(t.needed) <= maxObjects {
		t.needed, t.size = append(t.needed, object), t.size+len(object.Bucket)+len(object.Key)
	}
}

// Expect notes a message. If it is the call's first, it returns what this call and the next are likely to need.
func (t *Trail) Expect() (expected [][]crdt.Object) {
	if t.name == 0 || t.first > 0 {
		return nil
	}
	t.first = len(t.needed)
	t.Table.mu.Lock()
	defer t.Table.mu.Unlock()
	for c := t.Table.calls[t.name]; ; c = t.Table.calls[c.next] {
		if expected = append(expected, c.needed); !c.likely || !t.Across || len(expected) > maxAhead {
			return expected
		}
		t.Ahead = true
	}
}

// EndCall makes what the call has needed the forecast for the next time.
func (t *Trail) EndCall() {
	if t.name == 0 {
		return
	}
	t.Table.mu.Lock()
	defer t.Table.mu.Unlock()
	t.link(t.name)
	c, known := t.Table.calls[t.name]
	if c.needed = t.needed; len(t.needed) > maxObjects || t.size > maxBytes {
		delete(t.Table.calls, t.name)
	} else if known || t.last != 0 || len(t.needed) > t.first {
		t.Table.put(t.name, c)
	}
	if t.Across {
		t.last = t.name
	}
	t.name, t.needed, t.size, t.first, t.Ahead = 0, nil, 0, 0, false
}

// End notes that no call has come after the last.
func (t *Trail) End() {
	if t.last != 0 {
		t.Table.mu.Lock()
		defer t.Table.mu.Unlock()
		t.link(0)
	}
}

func (t *Trail) link(next uint64) {
	if c := t.Table.calls[t.last]; t.last != 0 && next|c.next != 0 {
		t.Table.put(t.last, call{c.needed, next, next == c.next})
	}
}
