package operator

import (
	"context"
	"slices"
	"strings"

	"github.com/acgregate/acgen/internal/stored"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/sqlstore"
)

// This file reads the store's own keys, which docs/maintainers/storage.md describes.

// bucketLister is a transaction of an SQL store.
type bucketLister interface {
	Buckets(context.Context) ([]string, error)
}

// indexesBuilt reports whether the index of roles is known to be complete, in a rehearsal. No SQL store is older
// than that index. On Antidote it takes the mark that someone has vouched for it.
func (o *Operator) indexesBuilt(ctx context.Context) (bool, error) {
	tx := o.store.(rehearsal).StoreTx
	if _, onSQL := tx.(bucketLister); onSQL {
		return true, nil
	}
	stamps, err := tx.Read(ctx, []crdt.Object{{Bucket: "refs:" + o.policy.Bucket, Key: "stamps", Type: crdt.Set}})
	return err == nil && slices.ContainsFunc(stamps[0].Strings, func(stamp string) bool { return strings.HasSuffix(stamp, " built") }), err
}

// Buckets returns the buckets of the policies that have used a store, sorted. It finds none on Antidote.
func Buckets(ctx context.Context, store runtime.Store) (buckets []string, err error) {
	tx, err := store.Begin(ctx, nil)
	if err != nil {
		return nil, err
	}
	defer func() { _ = tx.Abort(ctx) }()
	if lister, ok := tx.(bucketLister); ok {
		buckets, err = lister.Buckets(ctx)
	}
	for i, prefixed := range buckets {
		_, buckets[i], _ = strings.Cut(prefixed, ":")
	}
	return slices.Compact(slices.Sorted(slices.Values(buckets))), err
}

// row is an object's data, or else one user's roles on it.
type row struct {
	object crdt.Object
	// definition is nil if the spec no longer declares the object's type.
	definition *runtime.LayerDefinition
	user       string
	roles      []string
}

func (o *Operator) eachStored(ctx context.Context, store *sqlstore.Store, visit func(row)) error {
	for item, err := range store.All(ctx) {
		if err != nil {
			return err
		}
		found := row{object: crdt.Object{Bucket: o.policy.Bucket, Key: item.Object.Key}}
		switch item.Object.Bucket {
		case "data:" + o.policy.Bucket:
		case "perm:" + o.policy.Bucket:
			found.object.Key, found.user = stored.Cut(item.Object.Key)
			for _, set := range item.Value.Strings {
				found.roles = append(found.roles, strings.Split(strings.ReplaceAll(set, "?", ""), " ")[1:]...)
			}
		default:
			continue
		}
		if found.definition = o.types.schema.Match(found.object); found.definition != nil {
			found.object.Type = found.definition.Declaration().Data.Type
		}
		visit(found)
	}
	return nil
}
