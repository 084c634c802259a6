package storetest

import (
	"context"

	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/crdt"
)

// Cost counts the messages that read, the objects in them, the updates and the commits.
type Cost struct{ Reads, Objects, Updates, Commits int }

// Counted is a store that adds up its Cost. It serves one goroutine.
type Counted struct {
	runtime.Store
	Cost *Cost
}

// Count starts to count what a store is asked.
func Count(store runtime.Store) Counted { return Counted{store, new(Cost)} }

// Begin implements runtime.Store.
func (c Counted) Begin(ctx context.Context, after runtime.Clock) (runtime.StoreTx, error) {
	tx, err := c.Store.Begin(ctx, after)
	return countedTx{tx, c.Cost}, err
}

type countedTx struct {
	runtime.StoreTx
	cost *Cost
}

func (tx countedTx) Read(ctx context.Context, objects []crdt.Object) ([]crdt.Value, error) {
	tx.cost.Reads, tx.cost.Objects = tx.cost.Reads+1, tx.cost.Objects+len(objects)
	return tx.StoreTx.Read(ctx, objects)
}

func (tx countedTx) Update(ctx context.Context, updates []crdt.Update) error {
	tx.cost.Updates += len(updates)
	return tx.StoreTx.Update(ctx, updates)
}

func (tx countedTx) Commit(ctx context.Context) (runtime.Clock, error) {
	tx.cost.Commits++
	return tx.StoreTx.Commit(ctx)
}

// Weight counts the elements that an operation adds, and one for each of its other parts.
func Weight(op crdt.Op) (n int) {
	switch op := op.(type) {
	case crdt.Add:
		return len(op)
	case crdt.MapUpdate:
		for _, entry := range op.Updates {
			n += Weight(entry.Op)
		}
		return n
	}
	return 1
}
