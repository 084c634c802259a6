// Package attempt ties a transaction of the runtime to the SQL store's transaction beneath it, and one attempt at
// it to the next. The tie travels in the context of Store.Begin, so it passes through stores that wrap another.
package attempt

import (
	"context"
	"time"

	"github.com/acgregate/acgen/runtime/crdt"
)

// A Link serves the attempts at one transaction, which follow each other.
type Link struct {
	// ReadOnly promises that nothing will be written, so the store need not remember what was read.
	ReadOnly bool
	// Managed is set by Transact and View. Their caller cannot tell an error of Begin from one of the first read.
	Managed bool
	// Open is the store's transaction while it is open. Only the SQL store sets it.
	Open interface {
		NoHolders(context.Context, crdt.Object) (bool, error)
	}

	// Conflicts counts the attempts that have lost to others, and Locks is what they needed.
	Conflicts int
	Locks     []int64
	// Slowest is the longest that one of them has worked.
	Slowest time.Duration
	// LockFirst has the next attempt take those locks before it reads.
	LockFirst bool
	// Lapsed is set for good once an attempt has been idle for too long with its locks.
	Lapsed bool
	// Lost reports a conflict that a read has met, which the runtime would not retry by itself.
	Lost bool
}

type key struct{}

// With returns a context for Store.Begin that carries the link.
func With(ctx context.Context, link *Link) context.Context {
	return context.WithValue(ctx, key{}, link)
}

// From returns the link in a context. It returns a new one if there is none, or if another transaction has it.
func From(ctx context.Context) *Link {
	if link, ok := ctx.Value(key{}).(*Link); ok && link.Open == nil {
		return link
	}
	return new(Link)
}

// Cheap reports whether a transaction on a runtime.Store takes no message and keeps nobody waiting. Package sqlstore sets it.
var Cheap = func(any) bool { return false }
