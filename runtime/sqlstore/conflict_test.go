package sqlstore_test

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/acgregate/acgen/internal/testkit/sqltest"
	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/internal/attempt"
	"github.com/acgregate/acgen/runtime/internal/layout"
)

var (
	plainSet = crdt.Object{Bucket: "data:b", Key: "set", Type: crdt.Set}
	indexSet = layout.Referrers("b", "parent", "p")
)

// bothWays runs a test with commits made afresh, and with commits made in the snapshot that was read. Those are
// what the application's statements need, and what a retry makes with locks on other objects than the test's.
func bothWays(t *testing.T, test func(t *testing.T, store runtime.Store, begin func() runtime.StoreTx)) {
	sqltest.Each(t, func(t *testing.T, kind sqltest.Kind) {
		for _, inSnapshot := range []bool{false, true} {
			if inSnapshot && kind == sqltest.SQLite {
				continue // There nobody can write beside such a transaction.
			}
			t.Run(fmt.Sprint("in snapshot: ", inSnapshot), func(t *testing.T) {
				store := kind.Open(t)
				test(t, store, func() runtime.StoreTx {
					tx, err := store.Begin(attempt.With(t.Context(), &attempt.Link{LockFirst: inSnapshot}), nil)
					storetest.Must(t, err)
					t.Cleanup(func() { _ = tx.Abort(t.Context()) })
					return tx
				})
			})
		}
	})
}

func erase(t *testing.T, store runtime.Store, objects ...crdt.Object) {
	t.Helper()
	tx := beginSweep(t, store)
	storetest.Must(t, tx.Erase(t.Context(), objects))
	storetest.Commit(t, tx)
}

// conflicts reads the objects, lets others do something, and then writes.
func conflicts(t *testing.T, tx runtime.StoreTx, read []crdt.Object, meanwhile func(), writes ...crdt.Update) bool {
	t.Helper()
	_, err := tx.Read(t.Context(), read)
	storetest.Must(t, errors.Join(err, tx.Update(t.Context(), writes)))
	meanwhile()
	if _, err = tx.Commit(t.Context()); !errors.Is(err, runtime.ErrConflict) {
		storetest.Must(t, err)
	}
	return err != nil
}

func TestCommitNoticesEveryChangeToWhatWasRead(t *testing.T) {
	bothWays(t, func(t *testing.T, store runtime.Store, begin func() runtime.StoreTx) {
		for _, set := range []crdt.Object{plainSet, indexSet} {
			for _, change := range []struct {
				name string
				make func()
			}{
				{"appeared", func() { addTo(t, store, "", set) }},
				{"grew", func() { addTo(t, store, "y", set) }},
				{"shrank", func() { storetest.Write(t, store, set, crdt.Remove{""}) }},
				{"was erased", func() { erase(t, store, set) }},
				{"appeared again", func() { addTo(t, store, "y", set) }},
				{"was erased and written anew", func() { erase(t, store, set); addTo(t, store, "z", set) }},
			} {
				if !conflicts(t, begin(), []crdt.Object{set}, change.make, addOne) {
					t.Errorf("no conflict though %v %s", set, change.name)
				}
			}
		}
		wantCount(t, store, addOne.Object, 0)
	})
}

func TestErasedRowNeverPassesForUnchanged(t *testing.T) {
	bothWays(t, func(t *testing.T, store runtime.Store, begin func() runtime.StoreTx) {
		addTo(t, store, "x", plainSet)
		overwrite := crdt.Update{Object: plainSet, Op: crdt.Add{"late"}}
		if !conflicts(t, begin(), nil, func() { erase(t, store, plainSet); addTo(t, store, "x", plainSet) }, overwrite) {
			t.Error("a write went over a row that was erased and written anew")
		}
		if !conflicts(t, begin(), nil, func() { erase(t, store, plainSet) }, overwrite) {
			t.Error("a write brought back a row that was erased")
		}
	})
}

func TestUnrelatedWritesAndAddsToOneIndexDoNotConflict(t *testing.T) {
	bothWays(t, func(t *testing.T, store runtime.Store, begin func() runtime.StoreTx) {
		addTo(t, store, "old", plainSet, indexSet)
		rival := func() { addTo(t, store, "theirs", indexSet, crdt.Object{Bucket: "data:b", Key: "sez", Type: crdt.Set}) }
		if conflicts(t, begin(), []crdt.Object{plainSet, counter("absent")}, rival,
			crdt.Update{Object: indexSet, Op: crdt.Add{"mine"}}, crdt.Update{Object: indexSet, Op: crdt.Remove{"old"}}) {
			t.Error("conflict")
		}
		if got := storetest.Read(t, store, indexSet).Strings; !slices.Equal(got, []string{"mine", "theirs"}) {
			t.Errorf("the index holds %q", got)
		}
		if got, err := beginSweep(t, store).Buckets(t.Context()); err != nil || len(got) != 2 {
			t.Errorf("checking an absent row has left something: %q, %v", got, err)
		}
	})
}

type holderProbe interface {
	NoHolders(context.Context, crdt.Object) (bool, error)
}

// CreateXWithID asks about them, and on a busy server no index can be checked from within a snapshot.
func TestHoldersOfANewObjectCostNoConflict(t *testing.T) {
	bothWays(t, func(t *testing.T, store runtime.Store, begin func() runtime.StoreTx) {
		doc := crdt.Object{Bucket: "b", Key: "doc/1:2,3"}
		holders, life := layout.Holders(doc), layout.Life(doc)
		tx := begin()
		ask := func() {
			if none, err := tx.(holderProbe).NoHolders(t.Context(), doc); !none || err != nil {
				t.Errorf("no holders: %t, %v", none, err)
			}
			addTo(t, store, "x", plainSet)
		}
		if conflicts(t, tx, []crdt.Object{life}, ask, crdt.Update{Object: life, Op: crdt.Add{layout.Created}}) {
			t.Error("creating conflicts with an unrelated write")
		}
		if !conflicts(t, begin(), holders.Shards(), func() { addTo(t, store, "ann", holders.Shard("ann")) }, crdt.Update{Object: life, Op: crdt.Add{layout.Destroyed}}) {
			t.Error("destroying missed a new holder")
		}
	})
}

func TestTransactionWithMoreObjectsThanLocksIsCheckedToo(t *testing.T) {
	bothWays(t, func(t *testing.T, store runtime.Store, begin func() runtime.StoreTx) {
		many := []crdt.Object{plainSet}
		for i := range 1000 {
			many = append(many, counter(fmt.Sprint(i)))
		}
		if !conflicts(t, begin(), many, func() { addTo(t, store, "x", plainSet) }, addOne) || conflicts(t, begin(), many, func() {}, addOne) {
			t.Error("only the first should conflict")
		}
	})
}

func TestOnlyAStalledAttemptBlamesANestedTransact(t *testing.T) {
	t.Parallel()
	sqltest.Each(t, func(t *testing.T, kind sqltest.Kind) {
		t.Parallel()
		store, doc := kind.Open(t), crdt.Object{Bucket: "docs", Key: "doc/d", Type: crdt.Map}
		edit := func(tx *runtime.Tx[struct{}]) error {
			return tx.Update(storetest.OnField(doc, "edits", crdt.Counter, crdt.Increment(1)))
		}
		inner := runtime.NewClient(store, storetest.Policy{})
		storetest.Must(t, inner.TrustedGrant(t.Context(), runtime.RoleOn{Role: "editor", Object: doc}, "ann"))
		for _, attempts := range []int{1, 4} {
			err := runtime.NewClient(store, storetest.Policy{}, runtime.WithAttempts(attempts)).Transact(t.Context(), "ann", struct{}{},
				func(tx *runtime.Tx[struct{}]) error {
					return errors.Join(edit(tx), inner.Transact(t.Context(), "ann", struct{}{}, edit))
				})
			if !errors.Is(err, runtime.ErrConflict) || strings.Contains(err.Error(), "Transact inside") != (attempts > 1) {
				t.Errorf("%d attempts: %v", attempts, err)
			}
		}
	})
}
