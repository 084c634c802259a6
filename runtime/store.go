package runtime

import (
	"context"
	"errors"
	"maps"

	"github.com/acgregate/acgen/runtime/crdt"
)

// Store is a database of CRDTs, with no access control of its own. It is safe for concurrent use.
type Store interface {
	// Begin starts a transaction whose snapshot includes all that the clock names, waiting for it if need be.
	Begin(ctx context.Context, after Clock) (StoreTx, error)
}

// StaticReader is a Store that can run a transaction of one read in one exchange. Client.View uses it.
// A Store that wraps another must not let this method through by embedding, or it is passed over.
type StaticReader interface {
	// ReadStatic is Begin, Read and Commit. There is at least one object.
	ReadStatic(ctx context.Context, after Clock, objects []crdt.Object) ([]crdt.Value, Clock, error)
}

// StoreTx is a transaction of a Store: a fixed snapshot plus its own writes. It serves one goroutine.
type StoreTx interface {
	// Read returns one sorted value of the right type for each object. The caller owns the values.
	Read(ctx context.Context, objects []crdt.Object) ([]crdt.Value, error)
	// Update runs the updates in order. After it fails, the caller must not commit.
	Update(ctx context.Context, updates []crdt.Update) error
	// Commit ends the transaction, whatever it returns. Unless the error is ErrCommitUnknown,
	// an error means that nothing was committed.
	Commit(ctx context.Context) (Clock, error)
	// Abort ends the transaction and drops its writes. After Commit or Abort it does nothing.
	// If the context has ended, it returns at once and still sees to the abort.
	Abort(ctx context.Context) error
}

var (
	// ErrConflict reports that a transaction was aborted because another wrote the same object first.
	ErrConflict = errors.New("transaction conflicts with another")
	// ErrCommitUnknown reports a commit that was sent and not answered: it may or may not have happened.
	// If Antidote stopped meanwhile, only a part of it may have: see docs/antidote.md.
	ErrCommitUnknown = errors.New("outcome of the commit is unknown")
)

// Clock names a point in the database's history: for each data centre, a time. Its keys are printable
// ASCII chosen by the Store, so it can travel as JSON. Take clocks only from parties you trust.
type Clock map[string]uint64

// merged returns a new clock that covers both.
func (c Clock) merged(other Clock) Clock {
	merged := make(Clock, len(c))
	maps.Copy(merged, c)
	for centre, at := range other {
		merged[centre] = max(merged[centre], at)
	}
	return merged
}
