package operator

import (
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/acgregate/acgen/internal/stored"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/sqlstore"
)

// FindDroppedTypes has RolesOf, Offboard and Prune also cover the types that the spec no longer declares.
// It finds none on Antidote. The holdings on such a type have no Type and no IDs.
func (o *Operator) FindDroppedTypes(ctx context.Context) error {
	if err := stored.View(ctx, o.client, func(tx *stored.Tx) (err error) { o.dropped, err = tx.RolePatterns(o.policy.Bucket); return err }); err != nil {
		return err
	}
	for _, declared := range o.policy.Objects {
		pattern := declared.Key
		for _, id := range declared.IDs {
			pattern = strings.Replace(pattern, "{"+id+"}", "{}", 1)
		}
		o.dropped = slices.DeleteFunc(o.dropped, func(found string) bool { return found == pattern })
	}
	return nil
}

// droppedType returns an operator for one dropped type. It has a schema of its own, since a declared type may
// now have the same keys.
func (o *Operator) droppedType(pattern string, adjust func(*runtime.Declaration)) *Operator {
	d := runtime.Declaration{
		Bucket: o.policy.Bucket, Key: strings.ReplaceAll(pattern, "{}", "{id}"),
		Data: runtime.Shape{Type: crdt.Set}, StoredAs: map[string]string{},
	}
	adjust(&d)
	t := &types{schema: runtime.NewSchema(runtime.Define(d))}
	return &Operator{store: o.store, types: t, client: runtime.NewClient(o.store, t)}
}

// droppedRolesOf returns a user's roles on the dropped types.
func (o *Operator) droppedRolesOf(ctx context.Context, user string) (found []runtime.Holding, err error) {
	for _, pattern := range o.dropped {
		holdings, err := o.droppedType(pattern, asDeclared).client.TrustedRolesOf(ctx, user)
		if err != nil {
			return nil, err
		}
		for _, h := range holdings {
			// Where a declared type has taken over the key, the roles are that type's, and may be in force.
			if h.IDs = nil; o.types.schema.Match(h.Object) == nil {
				found = append(found, h)
			}
		}
	}
	return found, nil
}

// UsersToPrune returns the users who have an undeclared role anywhere in an SQL store, sorted.
func (o *Operator) UsersToPrune(ctx context.Context, store *sqlstore.Store) ([]string, error) {
	users := map[string]bool{}
	err := o.eachStored(ctx, store, func(item row) {
		var declared []string
		if item.definition != nil {
			declared = slices.Collect(maps.Values(item.definition.Declaration().StoredAs))
		}
		if slices.ContainsFunc(item.roles, func(role string) bool { return !slices.Contains(declared, role) }) {
			users[item.user] = true
		}
	})
	return slices.Sorted(maps.Keys(users)), err
}

// Prune removes the undeclared roles of the holdings.
func (o *Operator) Prune(ctx context.Context, holdings []runtime.Holding) error {
	for holdings := range slices.Chunk(holdings, batchSize) {
		if err := o.batch(ctx, func(o *Operator) error { return o.prune(ctx, holdings) }); err != nil {
			return err
		}
	}
	return nil
}

func (o *Operator) prune(ctx context.Context, holdings []runtime.Holding) error {
	// The runtime revokes only what is declared. No spec can give a role a name with this prefix.
	const prefix = "undeclared:"
	widen := func(d *runtime.Declaration) {
		for _, h := range holdings {
			for _, role := range h.Undeclared {
				if h.Type == d.Name && !slices.Contains(d.Roles, prefix+role) {
					d.Roles, d.StoredAs[prefix+role] = append(d.Roles, prefix+role), role
				}
			}
		}
	}
	operators := []*Operator{o.variant(widen)}
	for _, pattern := range o.dropped {
		operators = append(operators, o.droppedType(pattern, widen))
	}
	for _, h := range holdings {
		for _, wider := range operators {
			if d := wider.types.schema.Match(h.Object); d == nil || d.Declaration().Name != h.Type {
				continue
			}
			for _, role := range h.Undeclared {
				if err := wider.client.TrustedRevoke(ctx, runtime.RoleOn{Role: prefix + role, Object: h.Object}, h.User); err != nil {
					return plainly(err)
				}
			}
		}
	}
	return nil
}
