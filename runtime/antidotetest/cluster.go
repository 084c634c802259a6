// Package antidotetest is an in-memory stand-in for Antidote, for tests and demos.
//
// It has Antidote's CRDTs, snapshots, write conflicts and causal replication, and its hazards too:
// using an object under two types destroys it, deleting a nested register, counter or gmap leaves it
// in place, and a transaction can commit after a failed update. A replica can also play the faults of
// a restart: see Replica.Restart. Nothing is kept on disk.
package antidotetest

import (
	"context"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/acgregate/acgen/runtime/internal/crdtstate"
)

// Cluster is a group of replicas, each standing for one data centre. Transactions travel between them
// whole and in causal order: at once by default, or when the test says. It starts no goroutine,
// so the same calls always give the same results. It is safe for concurrent use.
type Cluster struct {
	replicas []*Replica
	time     atomic.Uint64

	mu      sync.Mutex // guards what follows, and the replicas
	links   [][]link   // by sender, then receiver
	changed sync.Cond
	held    bool
	logged  bool // see KeepLog
	objects map[objectName]*object
}

// A link carries one replica's own transactions to another, in order.
type link struct {
	cut   bool
	queue []*commit
}

// A commit is a committed transaction that wrote something.
type commit struct {
	origin   int
	snapshot []uint64
	writes   []write
}

type write struct {
	object *object
	effect crdtstate.Effect
}

// New returns a store of one replica.
func New() *Replica { return NewCluster(1).Replica(0) }

// NewCluster returns n connected replicas. It panics unless n is positive.
func NewCluster(n int) *Cluster { return NewClusterAt(n, time.Unix(0, 0)) }

// NewClusterAt is like NewCluster for data centres that were created at the given time. That time is
// part of their names in clocks, so a client can tell them from those of an earlier cluster.
func NewClusterAt(n int, created time.Time) *Cluster {
	if n < 1 {
		panic(fmt.Sprintf("antidotetest: a cluster of %d replicas", n))
	}
	c := &Cluster{objects: map[objectName]*object{}}
	c.changed.L = &c.mu
	for i := range n {
		c.replicas = append(c.replicas, newReplica(c, i, n, created))
		c.links = append(c.links, make([]link, n))
	}
	return c
}

// Replica returns replica i, counting from 0.
func (c *Cluster) Replica(i int) *Replica { return c.replicas[i] }

// Cut stops all delivery between replicas a and b, both ways. Replicas do not relay for each other,
// so a transaction that depends on one stuck behind the cut waits too.
func (c *Cluster) Cut(a, b int) {
	c.change(func() { c.links[a][b].cut, c.links[b][a].cut = true, true })
}

// Heal undoes Cut. What was waiting is delivered, unless delivery is held.
func (c *Cluster) Heal(a, b int) {
	c.change(func() { c.links[a][b].cut, c.links[b][a].cut = false, false })
}

// HealAll heals every cut.
func (c *Cluster) HealAll() {
	c.change(func() {
		for _, links := range c.links {
			for to := range links {
				links[to].cut = false
			}
		}
	})
}

// Hold stops delivery on all links, except by Step and DeliverAll.
func (c *Cluster) Hold() { c.change(func() { c.held = true }) }

// Release undoes Hold, and delivers what was waiting on links that are not cut.
func (c *Cluster) Release() { c.change(func() { c.held = false }) }

// Step delivers the oldest transaction waiting on the link from one replica to another. It reports
// false if there is none, the link is cut, or the receiver lacks a transaction that this one depends on.
func (c *Cluster) Step(from, to int) (moved bool) {
	c.change(func() { moved = c.step(from, to) })
	return moved
}

// DeliverAll delivers all that can be delivered without crossing a cut. A Hold stays in force.
func (c *Cluster) DeliverAll() { c.change(c.deliverAll) }

// Pending returns the number of transactions waiting on the link from one replica to another.
func (c *Cluster) Pending(from, to int) int {
	c.mu.Lock()
	defer c.mu.Unlock()
	return len(c.links[from][to].queue)
}

// change runs f under the lock, and then delivers whatever f has made deliverable.
func (c *Cluster) change(f func()) {
	c.mu.Lock()
	defer c.mu.Unlock()
	f()
	if !c.held {
		c.deliverAll()
	}
	c.changed.Broadcast()
}

// await lets go of the lock until ready holds or ctx ends.
func (c *Cluster) await(ctx context.Context, ready func() bool) {
	for !ready() && ctx.Err() == nil {
		stop := context.AfterFunc(ctx, func() { c.change(func() {}) })
		c.changed.Wait()
		stop()
	}
}

func (c *Cluster) deliverAll() {
	for moved := true; moved; {
		moved = false
		for from := range c.links {
			for to := range c.links {
				for c.step(from, to) {
					moved = true
				}
			}
		}
	}
}

func (c *Cluster) step(from, to int) bool {
	l := &c.links[from][to]
	if l.cut || len(l.queue) == 0 || c.replicas[to].alone {
		return false
	}
	next, receiver := l.queue[0], c.replicas[to]
	for i, needed := range next.snapshot {
		if receiver.clock[i] < needed {
			return false
		}
	}
	l.queue[0], l.queue = nil, l.queue[1:]
	receiver.apply(next)
	return true
}

// publish applies a transaction where it was made and queues it for the other replicas.
func (c *Cluster) publish(t *commit) {
	c.replicas[t.origin].apply(t)
	for to := range c.replicas {
		if l := &c.links[t.origin][to]; to != t.origin {
			l.queue = append(l.queue, t)
		}
	}
}
