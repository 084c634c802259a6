// Package raw reads and writes objects as they are stored, and checks nothing against the policy. It has only what
// takes the runtime's insides. The module's package internal/stored calls it, through trusted.Raw.
package raw

import (
	"context"
	"sync"

	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/internal/attempt"
	"github.com/acgregate/acgen/runtime/internal/cache"
	"github.com/acgregate/acgen/runtime/internal/inside"
	"github.com/acgregate/acgen/runtime/internal/ledger"
	"github.com/acgregate/acgen/runtime/internal/sweep"
)

// Tx is a transaction. Its methods name only public types, so that an interface outside the runtime can list them.
type Tx struct {
	ctx context.Context
	in  inside.Parts[*runtime.Schema, *runtime.LayerDefinition]
	// sql is nil unless the store can list its keys, and writes is nil in a transaction that only reads.
	sql    sweep.Tx
	writes *ledger.Ledger
}

// Run with writes commits if fn returns nil, and runs fn again after a conflict.
// Without, it runs fn once, and nothing that is read stays in memory.
func Run[C any](ctx context.Context, client *runtime.Client[C], writes bool, fn func(*Tx) error) error {
	run := func(tx *runtime.Tx[C]) error {
		t := &Tx{ctx: ctx}
		if err := inside.Of(tx).Open(&t.in); err != nil {
			return err
		}
		if t.sql, _ = t.in.Store.(sweep.Tx); !writes {
			return fn(t)
		}
		t.writes = t.ledger()
		if err := fn(t); err != nil {
			return err
		}
		return t.writes.Flush()
	}
	if writes {
		return client.Transact(ctx, "", *new(C), run)
	}
	tx, err := client.Begin(attempt.With(ctx, &attempt.Link{ReadOnly: true}), "", *new(C))
	if err != nil {
		return err
	}
	defer func() { _ = tx.Abort() }()
	return run(tx.Tx)
}

// Schema returns the policy's schema, and all its types.
func (t *Tx) Schema() (*runtime.Schema, []*runtime.LayerDefinition) {
	return t.in.Schema, t.in.Definitions
}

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
