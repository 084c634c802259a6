package storetest

import (
	"errors"
	"testing"

	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/crdt"
)

// Must stops the test if there is an error.
func Must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// Begin starts a transaction, which is aborted when the test ends if it is still open.
func Begin(t testing.TB, store runtime.Store, after runtime.Clock) runtime.StoreTx {
	t.Helper()
	tx, err := store.Begin(t.Context(), after)
	Must(t, err)
	t.Cleanup(func() { _ = tx.Abort(t.Context()) })
	return tx
}

// Commit runs the updates and commits.
func Commit(t testing.TB, tx runtime.StoreTx, updates ...crdt.Update) runtime.Clock {
	t.Helper()
	Must(t, tx.Update(t.Context(), updates))
	clock, err := tx.Commit(t.Context())
	Must(t, err)
	return clock
}

// Write commits one operation, with no access control.
func Write(t testing.TB, store runtime.Store, object crdt.Object, op crdt.Op) runtime.Clock {
	t.Helper()
	tx, err := store.Begin(t.Context(), nil)
	Must(t, err)
	defer func() { _ = tx.Abort(t.Context()) }()
	return Commit(t, tx, crdt.Update{Object: object, Op: op})
}

// Read returns an object's latest value, with no access control.
func Read(t testing.TB, store runtime.Store, object crdt.Object) crdt.Value {
	t.Helper()
	tx, err := store.Begin(t.Context(), nil)
	Must(t, err)
	values, err := tx.Read(t.Context(), []crdt.Object{object})
	Must(t, errors.Join(err, tx.Abort(t.Context())))
	return values[0]
}
