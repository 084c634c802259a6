// Package sweep is what operators' tools need of a store beyond reads and updates: to find objects without
// knowing their keys, and to erase them. Only the SQL store can do so.
package sweep

import (
	"context"

	"github.com/acgregate/acgen/runtime/crdt"
)

// Item is a stored object and its value.
type Item struct {
	Object crdt.Object
	Value  crdt.Value
}

// Range selects objects of one bucket.
type Range struct {
	Bucket string
	// Prefix is what their keys start with.
	Prefix string
	// From is the lowest key. To go on after a page, pass After its last key.
	From string
}

// After returns the lowest key that is above key.
func After(key string) string { return key + "\x00" }

// Tx is implemented by the runtime.StoreTx that an SQL store's Begin returns.
//
// Buckets and Scan show the transaction's snapshot without its own writes. They keep nothing in memory, and
// so the commit does not check what they gave: Read an object if a write depends on it.
type Tx interface {
	// Buckets returns the buckets that hold anything, sorted.
	Buckets(ctx context.Context) ([]string, error)
	// Scan returns the first limit objects of a range, in the byte order of their keys. Fewer than limit means that
	// there are no more. An object may hold nothing, but an index set without entries does not exist.
	Scan(ctx context.Context, r Range, limit int) ([]Item, error)
	// ReadInexact is Read, but like Scan it gives a counter past 64 bits as Inexact, where Read fails.
	ReadInexact(ctx context.Context, objects []crdt.Object) ([]crdt.Value, error)
	// Contest gives an MVRegister several values, as otherwise only replicas can.
	Contest(ctx context.Context, register crdt.Object, values []string) error
	// Erase makes the objects as if they had never been written. It is a write like any other: it takes effect with
	// the commit, which conflicts if another transaction has changed one of them since the snapshot.
	Erase(ctx context.Context, objects []crdt.Object) error
}
