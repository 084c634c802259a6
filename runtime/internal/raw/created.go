package raw

import (
	"cmp"
	"slices"

	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/internal/layout"
	"github.com/acgregate/acgen/runtime/internal/ledger"
)

// Created visits the created objects that the indexes know, some of them several times.
// They lack most of those that an earlier release has destroyed.
func (t *Tx) Created(found func(crdt.Object) error) error {
	return each(t.in.Types, func(kind *ledger.Type) error { return t.created(kind, found) })
}

func each[Item any](items []Item, visit func(Item) error) (err error) {
	for i := 0; err == nil && i < len(items); i++ {
		err = visit(items[i])
	}
	return err
}

// entries reads a few shards at a time, since a large index does not fit into one message.
func (t *Tx) entries(index layout.Index, visit func(entry string) error) error {
	return each(slices.Collect(slices.Chunk(index.Shards(), 16)), func(shards []crdt.Object) error {
		values, err := t.in.Store.Read(t.ctx, shards)
		return cmp.Or(err, each(values, func(shard crdt.Value) error { return each(shard.Strings, visit) }))
	})
}

func (t *Tx) created(kind *ledger.Type, found func(crdt.Object) error) error {
	if !kind.Created {
		return nil
	}
	scopes, err := t.ledger().Scopes(kind)
	if err == nil {
		err = t.entries(layout.Graves(kind.Bucket, kind.Pattern), func(key string) error { return found(crdt.Object{Bucket: kind.Bucket, Key: key}) })
	}
	for i := 0; err == nil && i < len(scopes); i++ {
		// A scope is all that leads to a container which an earlier release has destroyed.
		containers := t.ledger().Object(kind, append(scopes[i], layout.AnyID)).Containers()
		if err = each(containers, func(c *ledger.Object) error { return found(c.Name) }); err == nil {
			err = t.entries(layout.Catalogue(kind.Bucket, kind.Pattern, scopes[i]), func(id string) error { return found(kind.Object(append(scopes[i], id))) })
		}
	}
	return err
}
