package antidotetest_test

import (
	"errors"
	"math"
	"reflect"
	"testing"

	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/antidotetest"
	"github.com/acgregate/acgen/runtime/crdt"
)

// The tests in this file hold for Antidote too: set ANTIDOTE_ADDR to see that they do.

func onEachStore(t *testing.T, test func(*testing.T, runtime.Store)) {
	t.Run("in process", func(t *testing.T) { test(t, antidotetest.New()) })
	t.Run("over a socket", func(t *testing.T) { test(t, storetest.Open(t)) })
}

func object(kind crdt.Type) crdt.Object {
	return crdt.Object{Bucket: "b", Key: kind.String(), Type: kind}
}

func wantValue(t *testing.T, got, want crdt.Value) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("\n got %+v\nwant %+v", got, want)
	}
}

func TestUnsetObjectsReadAsZero(t *testing.T) {
	onEachStore(t, func(t *testing.T, store runtime.Store) {
		for _, kind := range allTypes {
			want := crdt.Value{Type: kind}
			if kind == crdt.Register {
				want.Strings = []string{""}
			}
			wantValue(t, storetest.Read(t, store, object(kind)), want)
		}
	})
}

func TestAnyBytesAreKeysAndValues(t *testing.T) {
	onEachStore(t, func(t *testing.T, store runtime.Store) {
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
	})
}

func TestSnapshotIsFixedAndShowsOwnWrites(t *testing.T) {
	onEachStore(t, func(t *testing.T, store runtime.Store) {
		tx := storetest.Begin(t, store, nil)
		storetest.Write(t, store, first, crdt.Increment(1))
		storetest.Must(t, tx.Update(t.Context(), []crdt.Update{{Object: second, Op: crdt.Increment(5)}}))
		values, err := tx.Read(t.Context(), []crdt.Object{first, second, first})
		if err != nil || values[0].Count != 0 || values[1].Count != 5 || values[2].Count != 0 {
			t.Fatalf("read %v, %v", values, err)
		}
		wantCounts(t, store, 1, 0)
		storetest.Commit(t, tx) // having read what another wrote is no conflict
		wantCounts(t, store, 1, 5)
	})
}

func TestEndedTransactionDoesNothing(t *testing.T) {
	onEachStore(t, func(t *testing.T, store runtime.Store) {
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
	})
}

func TestDifferentEntriesOfOneMapConflict(t *testing.T) {
	onEachStore(t, func(t *testing.T, store runtime.Store) {
		enable := func(key string) crdt.Op {
			return crdt.At([]crdt.MapKey{{Key: key, Type: crdt.Flag}}, crdt.SetFlag(true))
		}
		tx := storetest.Begin(t, store, nil)
		storetest.Write(t, store, object(crdt.Map), enable("x"))
		storetest.Must(t, tx.Update(t.Context(), []crdt.Update{{Object: object(crdt.Map), Op: enable("y")}}))
		if _, err := tx.Commit(t.Context()); !errors.Is(err, runtime.ErrConflict) || errors.Is(err, runtime.ErrCommitUnknown) {
			t.Fatalf("Commit: %v", err)
		}
	})
}

func TestCountersAreWideAndNeverWrap(t *testing.T) {
	onEachStore(t, func(t *testing.T, store runtime.Store) {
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
	})
}

func TestMixingTypesBreaksAnObject(t *testing.T) {
	onEachStore(t, func(t *testing.T, store runtime.Store) {
		written, onlyRead := object(crdt.Set), object(crdt.Map)
		asCounter := func(o crdt.Object) crdt.Object { o.Type = crdt.Counter; return o }
		storetest.Write(t, store, written, crdt.Add{"x"})
		storetest.Write(t, store, asCounter(written), crdt.Increment(1))
		storetest.Read(t, store, asCounter(onlyRead))
		for _, o := range []crdt.Object{written, onlyRead} {
			if values, err := storetest.Begin(t, store, nil).Read(t.Context(), []crdt.Object{o}); err == nil {
				t.Errorf("the %v still reads, as %+v", o.Type, values)
			}
		}
		if storetest.Begin(t, store, nil).Update(t.Context(), []crdt.Update{{Object: onlyRead, Op: crdt.Reset{}}}) == nil {
			t.Error("the map can still be written")
		}
	})
}

func TestUpdatesThatDoNotFitAreErrors(t *testing.T) {
	onEachStore(t, func(t *testing.T, store runtime.Store) {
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
	})
}

func TestClockCarriesAWriteToAnotherDataCentre(t *testing.T) {
	a, b := storetest.OpenTwo(t)
	clock := storetest.Write(t, a, first, crdt.Increment(1))
	values, err := storetest.Begin(t, b, clock).Read(t.Context(), []crdt.Object{first})
	if err != nil || values[0].Count != 1 {
		t.Fatalf("read %v, %v", values, err)
	}
}
