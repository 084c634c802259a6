package antidotetest_test

import (
	"context"
	"errors"
	"reflect"
	"testing"
	"testing/synctest"
	"time"

	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/runtime/antidotetest"
	"github.com/acgregate/acgen/runtime/crdt"
)

func restartable() *antidotetest.Replica {
	cluster := antidotetest.NewCluster(1)
	cluster.KeepLog()
	return cluster.Replica(0)
}

// The garbled values are those that a real server gives after a restart.
func TestRestartUndoesRemovals(t *testing.T) {
	entry := crdt.MapKey{Key: "k", Type: crdt.Set}
	eve := crdt.Value{Type: crdt.Set, Strings: []string{"eve"}}
	for _, c := range []struct {
		ops     []crdt.Op
		garbled crdt.Value
	}{
		{[]crdt.Op{crdt.Add{"eve"}, crdt.Remove{"eve"}}, eve},
		{[]crdt.Op{crdt.Remove{"eve"}, crdt.Add{"eve"}}, crdt.Value{Type: crdt.RWSet}},
		{[]crdt.Op{crdt.SetFlag(true), crdt.SetFlag(false)}, crdt.Value{Type: crdt.EWFlag, Enabled: true}},
		{[]crdt.Op{crdt.SetFlag(false), crdt.SetFlag(true)}, crdt.Value{Type: crdt.Flag}},
		{[]crdt.Op{crdt.Assign("new"), crdt.Assign("newer")}, crdt.Value{Type: crdt.MVRegister, Strings: []string{"new", "newer"}}},
		{[]crdt.Op{crdt.Assign("new"), crdt.Assign("newer")}, crdt.Value{Type: crdt.Register, Strings: []string{"newer"}}},
		{[]crdt.Op{crdt.Increment(5), crdt.Increment(-2)}, crdt.Value{Type: crdt.Counter, Count: 3}},
		{
			[]crdt.Op{crdt.At([]crdt.MapKey{entry}, crdt.Add{"eve"}), crdt.MapUpdate{Deletes: []crdt.MapKey{entry}}},
			crdt.Value{Type: crdt.Map, Entries: []crdt.Entry{{Key: "k", Value: eve}}},
		},
	} {
		replica, o := restartable(), crdt.Object{Bucket: "b", Key: "k", Type: c.garbled.Type}
		want := func(when string, value crdt.Value) {
			if got := storetest.Read(t, replica, o); !reflect.DeepEqual(got, value) {
				t.Errorf("%s a %v reads %+v, want %+v", when, o.Type, got, value)
			}
		}
		unset := storetest.Read(t, replica, o)
		for _, op := range c.ops {
			storetest.Write(t, replica, o, op)
		}
		right := storetest.Read(t, replica, o)
		replica.Restart()
		want("before loading", unset)
		replica.Load(antidotetest.Replay{})
		want("after loading", c.garbled)
		replica.Load(antidotetest.Replay{InOrder: true})
		want("after loading in order", right)
	}
}

func TestRestartEndsTransactionsAndLoadingHoldsCommits(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		replica, o := restartable(), crdt.Object{Bucket: "b", Key: "k", Type: crdt.Counter}
		storetest.Write(t, replica, o, crdt.Increment(1))
		storetest.Write(t, replica, o, crdt.Increment(10))
		interrupted := storetest.Begin(t, replica, nil)
		replica.Restart()
		if _, err := interrupted.Commit(t.Context()); err == nil {
			t.Error("a transaction outlived a restart")
		}
		replica.Load(antidotetest.Replay{Transactions: 1})
		if got := storetest.Read(t, replica, o).Count; got != 1 {
			t.Errorf("the first transaction alone gives %d", got)
		}
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		held := storetest.Begin(t, replica, nil)
		storetest.Must(t, held.Update(ctx, []crdt.Update{{Object: o, Op: crdt.Increment(100)}}))
		if _, err := held.Commit(ctx); !errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("a commit during the loading: %v", err)
		}
	})
}
