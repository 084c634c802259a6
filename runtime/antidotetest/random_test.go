package antidotetest_test

import (
	"flag"
	"reflect"
	"testing"

	"github.com/acgregate/acgen/internal/testkit/storecontract"
	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/antidotetest"
	"github.com/acgregate/acgen/runtime/crdt"
)

var (
	seed      = flag.Uint64("seed", 1, "seed of the random histories")
	histories = flag.Int("histories", 200, "number of random histories")
)

func readAll(t *testing.T, store runtime.Store, after runtime.Clock, objects []crdt.Object) []crdt.Value {
	t.Helper()
	values, err := storetest.Begin(t, store, after).Read(t.Context(), objects)
	storetest.Must(t, err)
	return values
}

func wantSame(t *testing.T, got, want []crdt.Value) {
	t.Helper()
	for i := range want {
		if !reflect.DeepEqual(got[i], want[i]) {
			t.Fatalf("history %d:\n got %+v\nwant %+v", i, got[i], want[i])
		}
	}
}

// race runs one transaction at each replica, neither of which sees the other.
func race(t *testing.T, stores [2]runtime.Store, after runtime.Clock, updates [2][]crdt.Update) runtime.Clock {
	txs := []runtime.StoreTx{storetest.Begin(t, stores[0], after), storetest.Begin(t, stores[1], after)}
	both := runtime.Clock{}
	for i, tx := range txs {
		for id, time := range storetest.Commit(t, tx, updates[i]...) {
			both[id] = max(both[id], time)
		}
	}
	return both
}

// With ANTIDOTE_ADDR this compares the in-memory store with Antidote; without, it tests the protocol.
func TestRandomHistoriesAgreeWithTheServer(t *testing.T) {
	g, cluster := storecontract.NewGenerator(*seed), antidotetest.NewCluster(2)
	objects := g.Objects(*histories)
	a, b := storetest.OpenTwo(t)
	var clock runtime.Clock
	for range 8 {
		updates := [2][]crdt.Update{g.Updates(objects), g.Updates(objects)}
		race(t, [2]runtime.Store{cluster.Replica(0), cluster.Replica(1)}, nil, updates)
		clock = race(t, [2]runtime.Store{a, b}, clock, updates)
		wantSame(t, readAll(t, cluster.Replica(0), nil, objects), readAll(t, a, clock, objects))
		wantSame(t, readAll(t, cluster.Replica(1), nil, objects), readAll(t, b, clock, objects))
	}
}

func TestReplicasConvergeInAnyDeliveryOrder(t *testing.T) {
	g, cluster := storecontract.NewGenerator(*seed), antidotetest.NewCluster(3)
	objects := g.Objects(*histories)
	cluster.Hold()
	for range 10 {
		for range 6 {
			storetest.Commit(t, storetest.Begin(t, cluster.Replica(g.IntN(3)), nil), g.Updates(objects)...)
			cluster.Step(g.IntN(3), g.IntN(3))
			cluster.Step(g.IntN(3), g.IntN(3))
		}
		cluster.DeliverAll()
		want := readAll(t, cluster.Replica(0), nil, objects)
		wantSame(t, readAll(t, cluster.Replica(1), nil, objects), want)
		wantSame(t, readAll(t, cluster.Replica(2), nil, objects), want)
	}
}

// The model is the definition: a fat counter is the sum of the increments that no reset has seen.
func TestFatCounterForgetsExactlyWhatResetsSaw(t *testing.T) {
	g, cluster := storecontract.NewGenerator(*seed), antidotetest.NewCluster(3)
	cluster.Hold()
	type event struct {
		clock  runtime.Clock
		amount int64 // 0 for a reset
	}
	includes := func(later, earlier runtime.Clock) bool {
		for id, time := range earlier {
			if later[id] < time {
				return false
			}
		}
		return true
	}
	var events []event
	for range 400 {
		replica, e := cluster.Replica(g.IntN(3)), event{amount: g.Int64N(4) * g.Int64N(1000)}
		var op crdt.Op = crdt.Reset{}
		if e.amount != 0 {
			op = crdt.Increment(e.amount)
		}
		e.clock = storetest.Write(t, replica, object(crdt.FatCounter), op)
		events = append(events, e)
		var want int64
		for i, earlier := range events {
			alive := includes(e.clock, earlier.clock)
			for j := i + 1; alive && j < len(events); j++ {
				r := events[j]
				alive = r.amount != 0 || !includes(e.clock, r.clock) || !includes(r.clock, earlier.clock)
			}
			if alive {
				want += earlier.amount
			}
		}
		if got := storetest.Read(t, replica, object(crdt.FatCounter)).Count; got != want {
			t.Fatalf("after %d operations the counter is %d, want %d", len(events), got, want)
		}
		for range g.IntN(8) {
			cluster.Step(g.IntN(3), g.IntN(3))
		}
	}
}
