package antidotetest

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/internal/wire"
)

const partitions = 8 // of a replica that keeps a log

// A run is a replica's life from one start to the next. Its context ends at a restart.
type run struct {
	context.Context
	end    context.CancelFunc
	number uint32
}

func newRun() *run {
	ctx, end := context.WithCancel(context.Background())
	return &run{ctx, end, rand.Uint32()}
}

// A disk is a replica's log, and how far the replica has come with it since a restart.
type disk struct {
	log     []*commit
	loaded  map[*object]bool // has history in memory, whether or not a snapshot shows it
	loading bool             // part of the log is in memory, and commits wait for the rest
	alone   bool             // the peers have not been heard from
}

// Replay says how a restarted replica loads its log. The zero value is what Antidote does in the end:
// it loads all of the log, newest first, which undoes removals.
type Replay struct {
	// InOrder loads oldest first, as a mended server does.
	InOrder bool
	// Partitions, if positive, stops after that many of the 8 partitions.
	Partitions int
	// Transactions, if positive, stops after that many of the oldest transactions.
	Transactions int
	// PeersDown hides all that came from another replica or depends on it, and stops delivery to this one.
	PeersDown bool
}

// KeepLog makes the replicas remember every transaction, so that they can Restart. As on a real server,
// the first antidote.Dial then takes 3 seconds. KeepLog panics if anything has been committed.
func (c *Cluster) KeepLog() {
	c.change(func() {
		if slices.ContainsFunc(c.replicas, func(r *Replica) bool { return slices.Max(r.clock) > 0 }) {
			panic("antidotetest: KeepLog after a commit")
		}
		c.logged = true
	})
}

// Restart ends the replica's connections and open transactions. Like Antidote, it then answers from
// an empty store until its log is loaded, which Load does. Restart panics without Cluster.KeepLog.
func (r *Replica) Restart() {
	r.cluster.change(func() {
		r.forget()
		r.run.end()
		r.run, r.loading, r.alone = newRun(), false, true
	})
}

// Load puts the log, or a part of it, in place of what the replica has in memory. While only a part is
// loaded, commits that write wait for a Load of the whole. Load panics without Cluster.KeepLog.
func (r *Replica) Load(how Replay) {
	r.cluster.change(func() {
		r.forget()
		r.loading, r.alone = how.Partitions > 0 || how.Transactions > 0, how.PeersDown
		var visible []write
		for i, t := range r.log {
			for _, w := range t.writes {
				if how.reaches(i, w.object) {
					r.loaded[w.object] = true
					if r.sees(t) {
						visible = append(visible, w)
					}
				}
			}
		}
		if !how.InOrder {
			slices.Reverse(visible)
		}
		r.play(visible)
	})
}

func (how Replay) reaches(transaction int, o *object) bool {
	partition := wire.PartitionOf(crdt.Object{Bucket: o.name.bucket, Key: o.name.key}, partitions)
	return (how.Transactions <= 0 || transaction < how.Transactions) && (how.Partitions <= 0 || partition < how.Partitions)
}

func (r *Replica) forget() {
	if !r.cluster.logged {
		panic("antidotetest: a replica can restart only after Cluster.KeepLog")
	}
	r.states, r.loaded = nil, map[*object]bool{}
}

func (r *Replica) hears(replica int) bool { return !r.alone || replica == r.writer.Replica }

func (r *Replica) sees(t *commit) bool {
	for i, at := range t.snapshot {
		if (at > 0 || i == t.origin) && !r.hears(i) {
			return false
		}
	}
	return true
}

// probe reads a set of the sentinel bucket as a multi-value register. Unset, the two are alike to Antidote,
// so this does no harm. It fails if the set has any history in memory, even history that no snapshot shows.
func (r *Replica) probe(o crdt.Object) error {
	r.cluster.mu.Lock()
	defer r.cluster.mu.Unlock()
	if r.loaded[r.cluster.objects[objectName{o.Bucket, o.Key}]] {
		return fmt.Errorf("corrupted_ops_cache: %q was written as a set", o.Key)
	}
	return nil
}

func (r *Replica) currentRun() *run {
	r.cluster.mu.Lock()
	defer r.cluster.mu.Unlock()
	return r.run
}

// describe reports no partitions for a replica without a log, which leaves a client nothing to wait for.
func (r *Replica) describe() wire.Descriptor {
	r.cluster.mu.Lock()
	defer r.cluster.mu.Unlock()
	if !r.cluster.logged {
		return wire.Descriptor{DataCentre: r.id}
	}
	return wire.Descriptor{DataCentre: r.id, Partitions: partitions}
}

// namePeers adds the data centres that have written nothing, since Antidote's clocks name all that it hears from.
func (r *Replica) namePeers(clock runtime.Clock) {
	r.cluster.mu.Lock()
	defer r.cluster.mu.Unlock()
	for i, peer := range r.cluster.replicas {
		if _, named := clock[peer.id]; !named && r.hears(i) {
			clock[peer.id] = 0
		}
	}
}
