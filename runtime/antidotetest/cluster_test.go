package antidotetest_test

import (
	"context"
	"errors"
	"testing"
	"testing/synctest"
	"time"

	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/antidotetest"
	"github.com/acgregate/acgen/runtime/crdt"
)

var (
	first  = crdt.Object{Bucket: "b", Key: "first", Type: crdt.Counter}
	second = crdt.Object{Bucket: "b", Key: "second", Type: crdt.Counter}
)

func wantCounts(t *testing.T, store runtime.Store, a, b int64) {
	t.Helper()
	if x, y := storetest.Read(t, store, first).Count, storetest.Read(t, store, second).Count; x != a || y != b {
		t.Fatalf("counters are %d and %d, want %d and %d", x, y, a, b)
	}
}

func TestStepDeliversOneWholeTransaction(t *testing.T) {
	c := antidotetest.NewCluster(2)
	c.Hold()
	for range 2 {
		storetest.Commit(t, storetest.Begin(t, c.Replica(0), nil),
			crdt.Update{Object: first, Op: crdt.Increment(1)}, crdt.Update{Object: second, Op: crdt.Increment(10)})
	}
	wantCounts(t, c.Replica(1), 0, 0)
	if c.Step(1, 0) || !c.Step(0, 1) || c.Pending(0, 1) != 1 {
		t.Fatal("Step did not move exactly one transaction, the right way")
	}
	wantCounts(t, c.Replica(1), 1, 10)
	c.Release()
	wantCounts(t, c.Replica(1), 2, 20)
}

func TestDeliveryIsCausal(t *testing.T) {
	c := antidotetest.NewCluster(3)
	c.Cut(2, 0)
	storetest.Write(t, c.Replica(0), first, crdt.Increment(1))
	storetest.Write(t, c.Replica(1), second, crdt.Increment(1))
	c.DeliverAll()
	if c.Step(1, 2) || c.Step(0, 2) {
		t.Fatal("Step crossed a cut or overtook a dependency")
	}
	wantCounts(t, c.Replica(1), 1, 1)
	wantCounts(t, c.Replica(2), 0, 0)
	c.Heal(0, 2)
	wantCounts(t, c.Replica(2), 1, 1)
}

func TestBeginWaitsForItsClock(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c := antidotetest.NewCluster(2)
		c.Cut(0, 1)
		clock := storetest.Write(t, c.Replica(0), first, crdt.Increment(1))
		for _, unmet := range []runtime.Clock{clock, {"elsewhere": 1}} {
			ctx, cancel := context.WithTimeout(t.Context(), time.Hour)
			if _, err := c.Replica(1).Begin(ctx, unmet); !errors.Is(err, context.DeadlineExceeded) {
				t.Fatalf("Begin after %v: %v", unmet, err)
			}
			cancel()
		}
		time.AfterFunc(time.Minute, c.HealAll)
		tx, err := c.Replica(1).Begin(t.Context(), clock)
		storetest.Must(t, err)
		if values, err := tx.Read(t.Context(), []crdt.Object{first}); err != nil || values[0].Count != 1 {
			t.Fatalf("read %v, %v", values, err)
		}
	})
}

func TestOnlyWritesAtOneReplicaConflict(t *testing.T) {
	c := antidotetest.NewCluster(2)
	remote, local := storetest.Begin(t, c.Replica(1), nil), storetest.Begin(t, c.Replica(0), nil)
	update := crdt.Update{Object: first, Op: crdt.Increment(1)}
	storetest.Commit(t, storetest.Begin(t, c.Replica(0), nil), update)
	storetest.Commit(t, remote, update)
	storetest.Must(t, local.Update(t.Context(), []crdt.Update{{Object: second, Op: crdt.Increment(1)}, update}))
	if _, err := local.Commit(t.Context()); !errors.Is(err, runtime.ErrConflict) {
		t.Fatalf("Commit: %v", err)
	}
	wantCounts(t, c.Replica(0), 2, 0)
	if open := c.Replica(0).OpenTransactions(); open != 0 {
		t.Errorf("%d transactions are open", open)
	}
}
