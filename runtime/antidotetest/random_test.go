package antidotetest_test

import (
	"flag"
	"math/rand/v2"
	"reflect"
	"slices"
	"strconv"
	"testing"

	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/antidotetest"
	"github.com/acgregate/acgen/runtime/crdt"
)

var (
	seed      = flag.Uint64("seed", 1, "seed of the random histories")
	histories = flag.Int("histories", 200, "number of random histories")

	allTypes = []crdt.Type{
		crdt.Counter, crdt.Set, crdt.Register, crdt.MVRegister, crdt.GMap,
		crdt.RWSet, crdt.Map, crdt.FatCounter, crdt.EWFlag, crdt.Flag,
	}
)

type generator struct{ *rand.Rand }

func newGenerator() generator { return generator{rand.New(rand.NewPCG(*seed, 0))} }

func (g generator) text() string { return string(rune('a' + g.IntN(3))) }

func (g generator) texts() (texts []string) {
	for range g.IntN(4) {
		texts = append(texts, g.text())
	}
	return texts
}

// objects returns one object for each history. Half are maps, which have the most cases.
func (g generator) objects() []crdt.Object {
	objects := make([]crdt.Object, *histories)
	for i := range objects {
		objects[i] = crdt.Object{Bucket: "b", Key: strconv.Itoa(i), Type: crdt.Map}
		if i%2 == 0 {
			objects[i].Type = allTypes[i/2%len(allTypes)]
		}
	}
	return objects
}

// key draws from a few keys for each history, so that operations meet on them.
func (g generator) key(history, depth int) crdt.MapKey {
	n := g.IntN(3)
	if n == 0 && depth < 2 {
		return crdt.MapKey{Key: "m", Type: crdt.Map}
	}
	return crdt.MapKey{Key: "k", Type: allTypes[(history/2+3*n+depth)%len(allTypes)]}
}

func (g generator) op(kind crdt.Type, history, depth int) crdt.Op {
	switch {
	case kind.Resettable() && g.IntN(5) == 0:
		return crdt.Reset{}
	case kind.IsCounter():
		return crdt.Increment(g.IntN(21) - 10)
	case kind.IsSet() && g.IntN(2) == 0:
		return crdt.Add(g.texts())
	case kind.IsSet():
		return crdt.Remove(g.texts())
	case kind.IsRegister():
		return crdt.Assign(g.text())
	case kind.IsFlag():
		return crdt.SetFlag(g.IntN(2) == 0)
	}
	var update crdt.MapUpdate
	for range g.IntN(max(1, 4-depth)) {
		key := g.key(history, depth)
		if !key.Type.Resettable() || key.Type == crdt.Map {
			// Antidote settles two assignments to one register in one operation by the microsecond
			// that each falls in, so either may win.
			if slices.ContainsFunc(update.Updates, func(u crdt.EntryUpdate) bool { return u.Key == key }) {
				continue
			}
		}
		update.Updates = append(update.Updates, crdt.EntryUpdate{Key: key, Op: g.op(key.Type, history, depth+1)})
	}
	for kind == crdt.Map && g.IntN(3) == 0 {
		update.Deletes = append(update.Deletes, g.key(history, depth))
	}
	return update
}

func (g generator) updates(objects []crdt.Object) (updates []crdt.Update) {
	for i, o := range objects {
		for range g.IntN(3) {
			updates = append(updates, crdt.Update{Object: o, Op: g.op(o.Type, i, 0)})
		}
	}
	return updates
}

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
	g, cluster := newGenerator(), antidotetest.NewCluster(2)
	objects := g.objects()
	a, b := storetest.OpenTwo(t)
	var clock runtime.Clock
	for range 8 {
		updates := [2][]crdt.Update{g.updates(objects), g.updates(objects)}
		race(t, [2]runtime.Store{cluster.Replica(0), cluster.Replica(1)}, nil, updates)
		clock = race(t, [2]runtime.Store{a, b}, clock, updates)
		wantSame(t, readAll(t, cluster.Replica(0), nil, objects), readAll(t, a, clock, objects))
		wantSame(t, readAll(t, cluster.Replica(1), nil, objects), readAll(t, b, clock, objects))
	}
}

func TestReplicasConvergeInAnyDeliveryOrder(t *testing.T) {
	g, cluster := newGenerator(), antidotetest.NewCluster(3)
	objects := g.objects()
	cluster.Hold()
	for range 10 {
		for range 6 {
			storetest.Commit(t, storetest.Begin(t, cluster.Replica(g.IntN(3)), nil), g.updates(objects)...)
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
	g, cluster := newGenerator(), antidotetest.NewCluster(3)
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
