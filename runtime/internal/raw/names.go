package raw

import (
	"cmp"
	"slices"

	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/internal/layout"
	"github.com/acgregate/acgen/runtime/internal/ledger"
	"github.com/acgregate/acgen/runtime/internal/sweep"
)

// Names visits objects, some of them several times, by bucket and key. A store that Scans finds all that hold anything,
// declared or not. Another finds the created objects, but not all that an earlier release has destroyed.
func (t *Tx) Names(found func(crdt.Object) error) error {
	if !t.Scans() {
		return each(t.in.Types, func(kind *ledger.Type) error { return t.created(kind, found) })
	}
	return each(t.buckets(layout.OwnBuckets), func(bucket string) error {
		return t.scan(crdt.Object{Bucket: bucket}, func(item sweep.Item) error {
			if layout.Vacant(item.Object, &item.Value) {
				return nil
			}
			return found(layout.Owner(item.Object, ""))
		})
	})
}

// RolePatterns returns the key patterns, such as "doc/{}", of the types on which anyone has a role in a bucket.
// It finds types that the spec has dropped, with one look-up for each, but only on a store that Scans.
func (t *Tx) RolePatterns(bucket string) (patterns []string, err error) {
	for rest := (sweep.Range{Bucket: layout.RolesOf(bucket, "", "").Shard("").Bucket}); t.Scans(); {
		first, err := t.sql.Scan(t.ctx, rest, 1)
		if err != nil || len(first) == 0 {
			return patterns, err
		}
		pattern, _ := layout.Cut(first[0].Object.Key)
		patterns, rest.From = append(patterns, pattern), max(layout.Join(pattern)+"\xff", sweep.After(first[0].Object.Key))
	}
	return nil, nil
}

func each[Item any](items []Item, visit func(Item) error) (err error) {
	for i := 0; err == nil && i < len(items); i++ {
		err = visit(items[i])
	}
	return err
}

// buckets returns where all the policy's buckets are stored.
func (t *Tx) buckets(stored func(bucket string) []string) (all []string) {
	for _, kind := range t.in.Types {
		all = append(all, slices.DeleteFunc(stored(kind.Bucket), func(b string) bool { return slices.Contains(all, b) })...)
	}
	return all
}

const pageSize = 100

// scan visits the stored objects in the bucket of like whose keys start with its key.
func (t *Tx) scan(like crdt.Object, visit func(sweep.Item) error) error {
	for r := (sweep.Range{Bucket: like.Bucket, Prefix: like.Key}); ; {
		page, err := t.sql.Scan(t.ctx, r, pageSize)
		if err = cmp.Or(err, each(page, visit)); err != nil || len(page) < pageSize {
			return err
		}
		r.From = sweep.After(page[pageSize-1].Object.Key)
	}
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
