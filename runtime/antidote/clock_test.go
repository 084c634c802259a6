package antidote_test

import (
	"context"
	"errors"
	"fmt"
	"testing"
	"testing/synctest"
	"time"

	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/antidote"
	"github.com/acgregate/acgen/runtime/antidotetest"
	"github.com/acgregate/acgen/runtime/crdt"
)

func TestClockOfAWipedDataCentreFailsAtOnce(t *testing.T) {
	for _, logged := range []bool{false, true} {
		t.Run(fmt.Sprint("with a log: ", logged), func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				to := map[string]dialer{}
				create := func() {
					cluster := antidotetest.NewClusterAt(1, time.Now())
					if logged {
						cluster.KeepLog()
					}
					to["a"] = servePipes(t, cluster.Replica(0))
				}
				create()
				store := storetest.Dial(t, "a", routes(to), antidote.WithMaxIdle(0))
				c := newClient(store)
				doc := newDoc(t, c, "1")
				time.Sleep(time.Second)
				create()
				start := time.Now()
				wantIs(t, edit(within(t, time.Hour), c, "ann", doc), antidote.ErrUnknownDataCentre)
				wantTook(t, start, 0, 0)
				newDoc(t, newClient(storetest.Dial(t, "a", routes(to))), "1")
			})
		})
	}
}

// The peer still knows the old data centre, and would wait for what that took with it.
func TestClockOfAWipedDataCentreFailsAtOnceAtItsPeerToo(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		cluster := antidotetest.NewCluster(2)
		to := map[string]dialer{"a": servePipes(t, cluster.Replica(0)), "b": servePipes(t, cluster.Replica(1))}
		store := storetest.Dial(t, "a,b", routes(to), antidote.WithMaxIdle(0))
		delivered := storetest.Write(t, store, counter, crdt.Increment(1))
		cluster.Cut(0, 1)
		lost := storetest.Write(t, store, counter, crdt.Increment(1))
		to["a"] = servePipes(t, antidotetest.NewClusterAt(1, time.Now()).Replica(0))
		start := time.Now()
		_, err := store.Begin(within(t, time.Hour), lost)
		wantIs(t, err, antidote.ErrUnknownDataCentre)
		storetest.Commit(t, storetest.Begin(t, store, delivered))
		wantTook(t, start, 0, 0)
	})
}

// The server would poll for such a data centre for ever, so the clock must not reach it.
func TestClockOfAForeignDataCentreIsNeverSent(t *testing.T) {
	withServer(t, func(t *testing.T, addr string, dial dialer) {
		store := storetest.Dial(t, addr, antidote.WithDialer(dial))
		_, err := store.Begin(within(t, time.Minute), runtime.Clock{"gone@host/1.2.3": 1})
		wantIs(t, err, antidote.ErrUnknownDataCentre)
		wantError(t, err, "gone@host/1.2.3")
		storetest.Commit(t, storetest.Begin(t, store, nil))
	})
}

func TestReaderWhoseDataCentreIsLostGoesOnWithANewClient(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		cluster := antidotetest.NewCluster(2)
		to := map[string]dialer{"a": servePipes(t, cluster.Replica(0)), "b": servePipes(t, cluster.Replica(1))}
		store := storetest.Dial(t, "a,b", routes(to), antidote.WithMaxIdle(0))
		doc, reader := newDoc(t, newClient(store), "1"), newClient(store)
		cluster.Cut(0, 1)
		storetest.Must(t, edit(t.Context(), newClient(store), "ann", doc))
		editsOf(t, reader, doc)
		delete(to, "a")

		err := edit(within(t, time.Minute), reader, "ann", doc)
		if wantError(t, err, "may be waiting for data centre replica0@"); !errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("got %v", err)
		}
		if got := editsOf(t, newClient(store), doc); got != 0 {
			t.Errorf("%d edits, want none, since the only one never left", got)
		}
	})
}
