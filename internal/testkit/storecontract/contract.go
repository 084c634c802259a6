// Package storecontract holds the tests that every runtime.Store must pass, and random operations to compare stores by.
package storecontract

import (
	"context"
	"errors"
	"math"
	"reflect"
	"testing"

	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/crdt"
)

// Run runs each test of the contract on a new, empty store.
func Run(t *testing.T, open func(testing.TB) runtime.Store) {
	for _, test := range []struct {
		name string
		run  func(*testing.T, runtime.Store)
	}{
		{"unset objects read as zero", unsetObjectsReadAsZero},
		{"any bytes are keys and values", anyBytesAreKeysAndValues},
		{"snapshot is fixed and shows own writes", snapshotIsFixedAndShowsOwnWrites},
		{"ended transaction does nothing", endedTransactionDoesNothing},
		{"different entries of one map conflict", differentEntriesOfOneMapConflict},
		{"counters are wide and never wrap", countersAreWideAndNeverWrap},
		{"updates that do not fit are errors", updatesThatDoNotFitAreErrors},
		{"ended context commits nothing", endedContextCommitsNothing},
		{"commit is all or nothing", commitIsAllOrNothing},
		{"clock names the commit", clockNamesTheCommit},
	} {
		t.Run(test.name, func(t *testing.T) { test.run(t, open(t)) })
	}
}

var (
	first  = crdt.Object{Bucket: "b", Key: "first", Type: crdt.Counter}
	second = crdt.Object{Bucket: "b", Key: "second", Type: crdt.Counter}
)

func object(kind crdt.Type) crdt.Object {
	return crdt.Object{Bucket: "b", Key: kind.String(), Type: kind}
}

func wantValue(t *testing.T, got, want crdt.Value) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("\n got %+v\nwant %+v", got, want)
	}
}

func wantCounts(t *testing.T, store runtime.Store, a, b int64) {
	t.Helper()
	wantValue(t, storetest.Read(t, store, first), crdt.Value{Type: crdt.Counter, Count: a})
	wantValue(t, storetest.Read(t, store, second), crdt.Value{Type: crdt.Counter, Count: b})
}

func unsetObjectsReadAsZero(t *testing.T, store runtime.Store) {
	for _, kind := range allTypes {
		want := crdt.Value{Type: kind}
		if kind == crdt.Register {
			want.Strings = []string{""}
		}
		wantValue(t, storetest.Read(t, store, object(kind)), want)
	}
}

func anyBytesAreKeysAndValues(t *testing.T, store runtime.Store) {
	for _, text := range []string{"", "\x00", "\xff\xfe", "é/%,"} {
		o := crdt.Object{Bucket: text, Key: text, Type: crdt.Map}
		storetest.Write(t, store, o, crdt.MapUpdate{Updates: []crdt.EntryUpdate{
			{Key: crdt.MapKey{Key: text, Type: crdt.Register}, Op: crdt.Assign(text)},
			{Key: crdt.MapKey{Key: text, Type: crdt.Set}, Op: crdt.Add{text}},
		}})
		wantValue(t, storetest.Read(t, store, o), crdt.Value{Type: crdt.Map, Entries: []crdt.Entry{
			{Key: text, Value: crdt.Value{Type: crdt.Set, Strings: []string{text}}},
			{Key: text, Value: crdt.Value{Type: crdt.Register, Strings: []string{text}}},
		}})
	}
}

func snapshotIsFixedAndShowsOwnWrites(t *testing.T, store runtime.Store) {
	tx := storetest.Begin(t, store, nil)
	storetest.Write(t, store, first, crdt.Increment(1))
	storetest.Must(t, tx.Update(t.Context(), []crdt.Update{{Object: second, Op: crdt.Increment(5)}}))
	values, err := tx.Read(t.Context(), []crdt.Object{first, second, first})
	if err != nil || values[0].Count != 0 || values[1].Count != 5 || values[2].Count != 0 {
		t.Fatalf("read %v, %v", values, err)
	}
	wantCounts(t, store, 1, 0)
	// Having read what another wrote is a conflict on some stores.
	if _, err := tx.Commit(t.Context()); errors.Is(err, runtime.ErrConflict) {
		wantCounts(t, store, 1, 0)
	} else {
		storetest.Must(t, err)
		wantCounts(t, store, 1, 5)
	}
}

func endedTransactionDoesNothing(t *testing.T, store runtime.Store) {
	update := []crdt.Update{{Object: first, Op: crdt.Increment(1)}}
	aborted, committed := storetest.Begin(t, store, nil), storetest.Begin(t, store, nil)
	storetest.Must(t, errors.Join(aborted.Update(t.Context(), update), aborted.Abort(t.Context())))
	storetest.Commit(t, committed, update...)
	for _, tx := range []runtime.StoreTx{aborted, committed} {
		_, readErr := tx.Read(t.Context(), []crdt.Object{first})
		updateErr := tx.Update(t.Context(), update)
		_, commitErr := tx.Commit(t.Context())
		if abortErr := tx.Abort(t.Context()); readErr == nil || updateErr == nil || commitErr == nil || abortErr != nil {
			t.Errorf("read: %v; update: %v; commit: %v; abort: %v", readErr, updateErr, commitErr, abortErr)
		}
	}
	wantCounts(t, store, 1, 0)
}

func differentEntriesOfOneMapConflict(t *testing.T, store runtime.Store) {
	enable := func(key string) crdt.Op {
		return crdt.At([]crdt.MapKey{{Key: key, Type: crdt.Flag}}, crdt.SetFlag(true))
	}
	tx := storetest.Begin(t, store, nil)
	storetest.Write(t, store, object(crdt.Map), enable("x"))
	storetest.Must(t, tx.Update(t.Context(), []crdt.Update{{Object: object(crdt.Map), Op: enable("y")}}))
	if _, err := tx.Commit(t.Context()); !errors.Is(err, runtime.ErrConflict) || errors.Is(err, runtime.ErrCommitUnknown) {
		t.Fatalf("Commit: %v", err)
	}
}

func countersAreWideAndNeverWrap(t *testing.T, store runtime.Store) {
	for _, o := range []crdt.Object{object(crdt.Counter), object(crdt.FatCounter)} {
		storetest.Write(t, store, o, crdt.Increment(math.MaxInt64))
		wantValue(t, storetest.Read(t, store, o), crdt.Value{Type: o.Type, Count: math.MaxInt64})
		storetest.Write(t, store, o, crdt.Increment(1))
		if values, err := storetest.Begin(t, store, nil).Read(t.Context(), []crdt.Object{o}); err == nil {
			t.Errorf("a %v past 64 bits reads as %d", o.Type, values[0].Count)
		}
		storetest.Write(t, store, o, crdt.Increment(math.MinInt64))
		storetest.Write(t, store, o, crdt.Increment(math.MinInt64))
		wantValue(t, storetest.Read(t, store, o), crdt.Value{Type: o.Type, Count: math.MinInt64})
	}
}

func updatesThatDoNotFitAreErrors(t *testing.T, store runtime.Store) {
	for _, u := range []crdt.Update{
		{Object: object(crdt.Counter), Op: crdt.Reset{}},
		{Object: object(crdt.Register), Op: crdt.Reset{}},
		{Object: object(crdt.GMap), Op: crdt.Reset{}},
		{Object: object(crdt.GMap), Op: crdt.MapUpdate{Deletes: []crdt.MapKey{{Type: crdt.Set}}}},
		{Object: object(crdt.Map), Op: crdt.MapUpdate{Deletes: []crdt.MapKey{{Type: 15}}}},
		{Object: object(crdt.Map), Op: crdt.At([]crdt.MapKey{{Type: crdt.Set}}, crdt.Increment(1))},
		{Object: object(crdt.Map), Op: crdt.At([]crdt.MapKey{{Type: crdt.Set}}, nil)},
		{Object: object(crdt.Set), Op: &crdt.Add{"x"}},
		{Object: object(crdt.Set)},
		{Object: object(15), Op: crdt.Increment(1)},
	} {
		if storetest.Begin(t, store, nil).Update(t.Context(), []crdt.Update{u}) == nil {
			t.Errorf("no error for %+v", u)
		}
	}
}

func endedContextCommitsNothing(t *testing.T, store runtime.Store) {
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	update := []crdt.Update{{Object: first, Op: crdt.Increment(1)}}
	_, beginErr := store.Begin(ended, nil)
	_, readErr := storetest.Begin(t, store, nil).Read(ended, []crdt.Object{first})
	updateErr := storetest.Begin(t, store, nil).Update(ended, update)
	tx := storetest.Begin(t, store, nil)
	storetest.Must(t, tx.Update(t.Context(), update))
	_, commitErr := tx.Commit(ended)
	for i, err := range []error{beginErr, readErr, updateErr, commitErr} {
		if !errors.Is(err, context.Canceled) || errors.Is(err, runtime.ErrCommitUnknown) {
			t.Errorf("call %d: %v", i+1, err)
		}
	}
	wantCounts(t, store, 0, 0)
}

func commitIsAllOrNothing(t *testing.T, store runtime.Store) {
	both := []crdt.Update{{Object: first, Op: crdt.Increment(10)}, {Object: second, Op: crdt.Increment(10)}}
	for _, contended := range []crdt.Object{first, second, first, second} {
		tx := storetest.Begin(t, store, nil)
		storetest.Must(t, tx.Update(t.Context(), both))
		storetest.Write(t, store, contended, crdt.Increment(1))
		if _, err := tx.Commit(t.Context()); !errors.Is(err, runtime.ErrConflict) {
			t.Fatalf("Commit: %v", err)
		}
	}
	wantCounts(t, store, 2, 2)
}

func clockNamesTheCommit(t *testing.T, store runtime.Store) {
	earlier := storetest.Write(t, store, first, crdt.Increment(1))
	later := storetest.Write(t, store, first, crdt.Increment(1))
	if !storetest.Covers(later, earlier) || storetest.Covers(earlier, later) {
		t.Errorf("%v came after %v", later, earlier)
	}
	values, err := storetest.Begin(t, store, later).Read(t.Context(), []crdt.Object{first})
	if err != nil || values[0].Count != 2 {
		t.Errorf("read %v, %v", values, err)
	}
}
