package operator

import (
	"context"
	"slices"

	"github.com/acgregate/acgen/lang"
	"github.com/acgregate/acgen/runtime"
)

// Grant gives a user a role.
func (o *Operator) Grant(ctx context.Context, on lang.Place, role, user string) error {
	return plainly(o.client.TrustedGrant(ctx, runtime.RoleOn{Role: role, Object: o.types.object(on)}, user))
}

// Revoke takes a role away, and reports whether the user had it, if only contested.
func (o *Operator) Revoke(ctx context.Context, on lang.Place, role, user string) (had bool, err error) {
	object := o.types.object(on)
	var found runtime.Permissions
	err = o.transact(ctx, func(tx *runtime.Tx[none]) (err error) {
		found, err = tx.Inspect(object, user)
		return err
	})
	// An object that is not live cannot be inspected, but may still have roles to revoke.
	had = err != nil || found.Role(role) != runtime.False
	return had, plainly(o.client.TrustedRevoke(ctx, runtime.RoleOn{Role: role, Object: object}, user))
}

// Holders returns who has roles on an object.
func (o *Operator) Holders(ctx context.Context, on lang.Place) (found []runtime.Holding, err error) {
	err = o.transact(ctx, func(tx *runtime.Tx[none]) (err error) {
		found, err = tx.Holders(o.types.object(on))
		return err
	})
	return found, err
}

// RolesOf returns all the roles that a user has.
func (o *Operator) RolesOf(ctx context.Context, user string) ([]runtime.Holding, error) {
	return o.client.TrustedRolesOf(ctx, user)
}

// Offboard takes a user's roles away but for bans, and returns what the user had and what is left.
func (o *Operator) Offboard(ctx context.Context, user string) (had, left []runtime.Holding, err error) {
	if had, err = o.RolesOf(ctx, user); err != nil {
		return nil, nil, err
	}
	if err = o.client.TrustedRevokeAll(ctx, user); err != nil {
		return nil, nil, err
	}
	left, err = o.RolesOf(ctx, user)
	return had, left, err
}

// Prune removes the undeclared roles of the holdings.
func (o *Operator) Prune(ctx context.Context, holdings []runtime.Holding) error {
	// The runtime revokes only what is declared. No spec can give a role a name with this prefix.
	const prefix = "undeclared:"
	wider := o.variant(func(d *runtime.Declaration) {
		for _, h := range holdings {
			for _, stored := range h.Undeclared {
				if h.Type == d.Name && !slices.Contains(d.Roles, prefix+stored) {
					d.Roles, d.StoredAs[prefix+stored] = append(d.Roles, prefix+stored), stored
				}
			}
		}
	})
	for _, h := range holdings {
		for _, stored := range h.Undeclared {
			if err := wider.client.TrustedRevoke(ctx, runtime.RoleOn{Role: prefix + stored, Object: h.Object}, h.User); err != nil {
				return plainly(err)
			}
		}
	}
	return nil
}
