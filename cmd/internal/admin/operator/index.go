package operator

import (
	"context"
	"errors"
	"slices"

	"github.com/acgregate/acgen/lang"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/sqlstore"
)

// Inventory says what to index.
type Inventory struct {
	objects []crdt.Object
	// anywhere holds the users who may have a role on any object, and holders those who are known to have one.
	anywhere []string
	holders  map[crdt.Object][]string
}

// Size returns how many objects and known holders the inventory has.
func (v Inventory) Size() (objects, users int) {
	seen := map[string]bool{}
	for _, holders := range v.holders {
		for _, user := range holders {
			seen[user] = true
		}
	}
	return len(v.objects), len(seen)
}

// Listed returns the inventory in which any of the users may have a role on any of the objects.
func (o *Operator) Listed(places []lang.Place, users []string) Inventory {
	v := Inventory{anywhere: users}
	for _, place := range places {
		v.objects = append(v.objects, o.types.object(place))
	}
	return v
}

// Survey returns all the spec's objects and users that an SQL store holds.
func (o *Operator) Survey(ctx context.Context, store *sqlstore.Store) (Inventory, error) {
	v := Inventory{holders: map[crdt.Object][]string{}}
	err := o.eachStored(ctx, store, func(item row) {
		if item.definition == nil {
			return
		}
		holders, seen := v.holders[item.object]
		if !seen {
			v.objects = append(v.objects, item.object)
		}
		if item.user != "" {
			holders = append(holders, item.user)
		}
		v.holders[item.object] = holders
	})
	return v, err
}

// Index enters an inventory into the indexes, and tells progress how many of its objects are done.
func (o *Operator) Index(ctx context.Context, v Inventory, progress func(done, all int)) error {
	for done := 0; done < len(v.objects); progress(done, len(v.objects)) {
		first := done
		for size := 0; done < len(v.objects) && size < batchSize; done++ {
			size += 1 + len(v.anywhere) + len(v.holders[v.objects[done]])
		}
		if err := o.index(ctx, v, v.objects[first:done]); err != nil {
			return plainly(err)
		}
	}
	return nil
}

func (o *Operator) index(ctx context.Context, v Inventory, objects []crdt.Object) error {
	if v.holders == nil {
		return o.client.TrustedIndex(ctx, objects, v.anywhere)
	}
	return o.batch(ctx, func(o *Operator) error {
		var bare []crdt.Object
		for i, object := range objects {
			if len(v.holders[object]) == 0 {
				bare = append(bare, object)
			} else if err := o.client.TrustedIndex(ctx, objects[i:i+1], v.holders[object]); err != nil {
				return err
			}
		}
		return o.client.TrustedIndex(ctx, bare, nil)
	})
}

// Match is for objects and users that have been indexed. It returns the objects that hold nothing, and says
// which of the users have a role on one of the objects.
func (o *Operator) Match(ctx context.Context, places []lang.Place, users []string) (unused []lang.Place, holders map[string]bool, err error) {
	holders, used := map[string]bool{}, map[crdt.Object]bool{}
	for _, place := range places {
		used[o.types.object(place)] = false
	}
	for _, user := range users {
		holdings, err := o.client.TrustedRolesOf(ctx, user)
		if err != nil {
			return nil, nil, err
		}
		for _, h := range holdings {
			if _, listed := used[h.Object]; listed {
				holders[user], used[h.Object] = true, true
			}
		}
	}
	for _, place := range places {
		if !used[o.types.object(place)] {
			if inUse, err := o.inUse(ctx, place); err != nil {
				return nil, nil, err
			} else if !inUse {
				unused = append(unused, place)
			}
		}
	}
	return unused, holders, nil
}

func (o *Operator) inUse(ctx context.Context, place lang.Place) (inUse bool, err error) {
	object := o.types.object(place)
	err = o.client.Transact(ctx, actingUser, none{}, func(tx *runtime.Tx[none]) error {
		value, err := tx.Read(object)
		// A bare register that was never assigned reads as "".
		if inUse = place.Object.Created || !value.Empty() && !slices.Equal(value.Strings, []string{""}); err != nil || inUse {
			return err
		}
		holders, err := tx.Holders(object)
		inUse = len(holders) > 0
		return err
	})
	if errors.Is(err, runtime.ErrNotFound) {
		return false, nil
	}
	return inUse, err
}

// TrustIndexes has listings rely on the indexes, after indexing all created objects.
func (o *Operator) TrustIndexes(ctx context.Context) error {
	return plainly(o.client.TrustedBuildIndexes(ctx))
}
