package antidotetest

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/internal/crdtstate"
)

// Replica is one data centre of a Cluster. It implements runtime.Store.
type Replica struct {
	cluster *Cluster
	id      string // its key in clocks
	writer  crdtstate.Writer

	states *crdtstate.Tree[*crdtstate.State] // by object.key
	clock  []uint64                          // how many transactions of each replica it has applied
	open   int

	run *run
	disk
}

func newReplica(c *Cluster, index, replicas int, created time.Time) *Replica {
	micros := max(created.UnixMicro(), 0)
	return &Replica{
		cluster: c,
		id:      fmt.Sprintf("replica%d@antidotetest/%d.%d.%d", index, micros/1e12, micros/1e6%1e6, micros%1e6),
		run:     newRun(),
		disk:    disk{loaded: map[*object]bool{}},
		writer:  crdtstate.Writer{Replica: index, Now: func() uint64 { return c.time.Add(1) }},
		clock:   make([]uint64, replicas),
	}
}

// Begin implements runtime.Store. Like Antidote, it waits for as long as the clock names something
// that has not arrived, even from a data centre that it has never heard of.
func (r *Replica) Begin(ctx context.Context, after runtime.Clock) (runtime.StoreTx, error) {
	r.cluster.mu.Lock()
	defer r.cluster.mu.Unlock()
	r.cluster.await(ctx, func() bool { return r.includes(after) })
	if err := ctx.Err(); err != nil {
		return nil, fmt.Errorf("antidotetest: begin: %w", err)
	}
	r.open++
	return &tx{replica: r, run: r.run, states: r.states, snapshot: slices.Clone(r.clock)}, nil
}

// ReadStatic implements runtime.StaticReader.
func (r *Replica) ReadStatic(ctx context.Context, after runtime.Clock, objects []crdt.Object) ([]crdt.Value, runtime.Clock, error) {
	t, err := r.Begin(ctx, after)
	if err != nil {
		return nil, nil, err
	}
	values, readErr := t.Read(ctx, objects)
	clock, err := t.Commit(ctx) // which ends it, and has nothing to write
	if err = cmp.Or(readErr, err); err != nil {
		return nil, nil, err
	}
	return values, clock, nil
}

// OpenTransactions returns the number of transactions begun here and neither committed nor aborted.
func (r *Replica) OpenTransactions() int {
	r.cluster.mu.Lock()
	defer r.cluster.mu.Unlock()
	return r.open
}

func (r *Replica) includes(clock runtime.Clock) bool {
	for id, at := range clock {
		i := slices.IndexFunc(r.cluster.replicas, func(other *Replica) bool { return other.id == id })
		if at > 0 && (i < 0 || !r.hears(i) || r.clock[i] < at) {
			return false
		}
	}
	return true
}

func (r *Replica) apply(t *commit) {
	r.play(t.writes)
	r.clock[t.origin]++
	if r.cluster.logged {
		r.log = append(r.log, t)
		for _, w := range t.writes {
			r.loaded[w.object] = true
		}
	}
}

func (r *Replica) play(writes []write) {
	for _, w := range writes {
		r.states = r.states.With(w.object.key, w.effect(r.states.Get(w.object.key)))
	}
}
