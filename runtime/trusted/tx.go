package trusted

import (
	"context"
	"slices"
	"sync"

	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/internal/attempt"
	"github.com/acgregate/acgen/runtime/internal/cache"
	"github.com/acgregate/acgen/runtime/internal/inside"
	"github.com/acgregate/acgen/runtime/internal/ledger"
	"github.com/acgregate/acgen/runtime/internal/sweep"
)

// Tx is a transaction on objects as they are stored. It checks nothing against the policy.
type Tx struct {
	ctx context.Context
	in  inside.Tx[*runtime.Schema, *runtime.LayerDefinition]
	// sql is nil unless the store can list its keys, and writes is nil in a View.
	sql    sweep.Tx
	writes *ledger.Ledger
}

func run[C any](ctx context.Context, client *runtime.Client[C], tx *runtime.Tx[C], fn func(*Tx) error) error {
	t := &Tx{ctx: ctx}
	if err := inside.Open(client, tx, &t.in); err != nil {
		return err
	}
	t.sql, _ = t.in.Store.(sweep.Tx)
	return fn(t)
}

// View runs fn once, on one snapshot. Nothing that it reads stays in memory.
func View[C any](ctx context.Context, client *runtime.Client[C], fn func(*Tx) error) error {
	tx, err := client.Begin(attempt.With(ctx, &attempt.Link{ReadOnly: true}), "", *new(C))
	if err != nil {
		return err
	}
	defer func() { _ = tx.Abort() }()
	return run(ctx, client, tx.Tx, fn)
}

// Update runs fn, and commits if it returns nil. After a conflict fn runs again.
func Update[C any](ctx context.Context, client *runtime.Client[C], fn func(*Tx) error) error {
	return client.Transact(ctx, "", *new(C), func(tx *runtime.Tx[C]) error {
		return run(ctx, client, tx, func(t *Tx) error {
			t.writes = t.ledger()
			if err := fn(t); err != nil {
				return err
			}
			return t.writes.Flush()
		})
	})
}

// Types returns all the types of object in the policy.
func (t *Tx) Types() []*runtime.LayerDefinition { return slices.Clone(t.in.Definitions) }

// Scans reports whether the store can list its keys, as an SQL store can.
func (t *Tx) Scans() bool { return t.sql != nil }

func (t *Tx) ledger() *ledger.Ledger {
	if t.writes != nil {
		return t.writes
	}
	return &ledger.Ledger{Cache: &cache.Cache{Ctx: t.ctx, Store: joining{t.in.Store}}, Stamped: new(sync.Map)}
}

// joining sends the single adds to one set as one, since Antidote goes through the whole set for each.
type joining struct{ cache.Store }

func (j joining) Update(ctx context.Context, updates []crdt.Update) error {
	joined, open := []crdt.Update(nil), map[crdt.Object]int{}
	for _, u := range updates {
		add, _ := u.Op.(crdt.Add)
		if i, ok := open[u.Object]; ok && len(add) == 1 {
			joined[i].Op = append(joined[i].Op.(crdt.Add), add...)
			continue
		}
		if delete(open, u.Object); len(add) == 1 {
			open[u.Object] = len(joined)
		}
		joined = append(joined, u)
	}
	return j.Store.Update(ctx, joined)
}
