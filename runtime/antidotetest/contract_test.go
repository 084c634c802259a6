package antidotetest_test

import (
	"testing"

	"github.com/acgregate/acgen/internal/testkit/storecontract"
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

func TestContract(t *testing.T) {
	t.Run("in process", func(t *testing.T) {
		storecontract.Run(t, func(testing.TB) runtime.Store { return antidotetest.New() })
	})
	t.Run("over a socket", func(t *testing.T) { storecontract.Run(t, storetest.Open) })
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

func TestClockCarriesAWriteToAnotherDataCentre(t *testing.T) {
	a, b := storetest.OpenTwo(t)
	clock := storetest.Write(t, a, first, crdt.Increment(1))
	values, err := storetest.Begin(t, b, clock).Read(t.Context(), []crdt.Object{first})
	if err != nil || values[0].Count != 1 {
		t.Fatalf("read %v, %v", values, err)
	}
}
