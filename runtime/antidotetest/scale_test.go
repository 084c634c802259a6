package antidotetest_test

import (
	"runtime"
	"strconv"
	"testing"

	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/runtime/antidotetest"
	"github.com/acgregate/acgen/runtime/crdt"
)

func liveBytes() int64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}

// churn commits one transaction, which overwrites or increments an entry of each type that keeps marks.
func churn(t testing.TB, cluster *antidotetest.Cluster, i int) {
	storetest.Write(t, cluster.Replica(i%3), object(crdt.Map), crdt.MapUpdate{Updates: []crdt.EntryUpdate{
		{Key: crdt.MapKey{Type: crdt.FatCounter}, Op: crdt.Increment(1)},
		{Key: crdt.MapKey{Type: crdt.Set}, Op: crdt.Add{"x"}},
		{Key: crdt.MapKey{Type: crdt.RWSet}, Op: crdt.Remove{"x"}},
		{Key: crdt.MapKey{Type: crdt.MVRegister}, Op: crdt.Assign("x")},
		{Key: crdt.MapKey{Type: crdt.Flag}, Op: crdt.SetFlag(i%2 == 0)},
	}})
}

func TestMemoryFollowsTheDataAndNotItsHistory(t *testing.T) {
	cluster := antidotetest.NewCluster(3)
	cluster.Hold()
	before := liveBytes()
	for i := range 10_000 {
		if churn(t, cluster, i); i%10 == 9 {
			cluster.DeliverAll()
		}
	}
	if grown := liveBytes() - before; grown > 100_000 {
		t.Errorf("the heap grew by %d bytes", grown)
	}
	runtime.KeepAlive(cluster)
}

func BenchmarkThreeReplicas(b *testing.B) {
	cluster := antidotetest.NewCluster(3)
	before := liveBytes()
	for i := 0; b.Loop(); i++ {
		churn(b, cluster, i)
	}
	b.ReportMetric(float64(liveBytes()-before), "live-bytes")
	runtime.KeepAlive(cluster)
}

func BenchmarkLargeSet(b *testing.B) {
	store, members := antidotetest.New(), make(crdt.Add, 100_000)
	for i := range members {
		members[i] = strconv.Itoa(i)
	}
	storetest.Write(b, store, object(crdt.Set), members)
	b.Run("add", func(b *testing.B) {
		for i := 0; b.Loop(); i++ {
			storetest.Write(b, store, object(crdt.Set), crdt.Add{members[i%len(members)]})
		}
	})
	b.Run("read", func(b *testing.B) {
		for b.Loop() {
			storetest.Read(b, store, object(crdt.Set))
		}
	})
}
