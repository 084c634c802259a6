package operator

import (
	"context"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/acgregate/acgen/lang"
	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/sqlstore"
)

// Inventory says what to index.
type Inventory struct {
	objects []crdt.Object
	// roles has, for each user, the objects on which that user may have a role.
	roles map[string][]crdt.Object
}

// Size returns how many objects and users the inventory has.
func (v Inventory) Size() (objects, users int) { return len(v.objects), len(v.roles) }

// Listed returns the inventory in which any of the users may have a role on any of the objects.
func (o *Operator) Listed(places []lang.Place, users []string) Inventory {
	v := Inventory{roles: map[string][]crdt.Object{}}
	for _, place := range places {
		v.objects = append(v.objects, o.types.object(place))
	}
	for _, user := range users {
		v.roles[user] = v.objects
	}
	return v
}

// Survey returns all the spec's objects and users that an SQL store holds, by the buckets and keys of docs/storage.md.
func (o *Operator) Survey(ctx context.Context, store *sqlstore.Store) (Inventory, error) {
	v, seen := Inventory{roles: map[string][]crdt.Object{}}, map[crdt.Object]bool{}
	for item, err := range store.All(ctx) {
		if err != nil {
			return v, err
		}
		key, user := item.Object.Key, ""
		switch item.Object.Bucket {
		case "data:" + o.policy.Bucket:
		case "perm:" + o.policy.Bucket:
			key, user = splitPermissionKey(key)
		default:
			continue
		}
		object := crdt.Object{Bucket: o.policy.Bucket, Key: key}
		definition := o.types.schema.Match(object)
		if definition == nil { // of a type that the spec no longer declares
			continue
		}
		if object.Type = definition.Declaration().Data.Type; !seen[object] {
			v.objects, seen[object] = append(v.objects, object), true
		}
		if user != "" {
			v.roles[user] = append(v.roles[user], object)
		}
	}
	return v, nil
}

func splitPermissionKey(stored string) (key, user string) {
	digits, rest, _ := strings.Cut(stored, ":")
	n, err := strconv.Atoi(digits)
	if err != nil || n < 0 || n >= len(rest) {
		return "", ""
	}
	return rest[:n], rest[n+1:]
}

// Index enters an inventory into the indexes, and tells progress how many of its objects and users are done.
func (o *Operator) Index(ctx context.Context, v Inventory, progress func(objects, users int)) error {
	done := 0
	for objects := range slices.Chunk(v.objects, 1000) {
		if err := o.client.TrustedIndex(ctx, objects, nil); err != nil {
			return plainly(err)
		}
		done += len(objects)
		progress(done, 0)
	}
	for i, user := range slices.Sorted(maps.Keys(v.roles)) {
		if err := o.client.TrustedIndex(ctx, v.roles[user], []string{user}); err != nil {
			return plainly(err)
		}
		progress(done, i+1)
	}
	return nil
}

// TrustIndexes has listings rely on the indexes, after indexing all created objects.
func (o *Operator) TrustIndexes(ctx context.Context) error {
	return plainly(o.client.TrustedBuildIndexes(ctx))
}
