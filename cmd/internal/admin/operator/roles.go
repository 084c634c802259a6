package operator

import (
	"context"
	"errors"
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
	declared, err := o.client.TrustedRolesOf(ctx, user)
	if err != nil {
		return nil, err
	}
	dropped, err := o.droppedRolesOf(ctx, user)
	return append(declared, dropped...), err
}

// Offboard takes a user's roles away but for bans, and returns what the user had and what is left.
func (o *Operator) Offboard(ctx context.Context, user string) (had, left []runtime.Holding, err error) {
	if had, err = o.RolesOf(ctx, user); err != nil {
		return nil, nil, err
	}
	for _, pattern := range o.dropped {
		if err := o.droppedType(pattern, asDeclared).client.TrustedRevokeAll(ctx, user); err != nil {
			return nil, nil, err
		}
	}
	if err = o.client.TrustedRevokeAll(ctx, user); err != nil {
		return nil, nil, err
	}
	left, err = o.RolesOf(ctx, user)
	return had, left, err
}

// Ownerless returns those of the holdings that had a creator role of an object on which nobody now holds one.
func (o *Operator) Ownerless(ctx context.Context, had []runtime.Holding) (ownerless []runtime.Holding, err error) {
	creatorRoles := map[string][]string{}
	for _, object := range o.policy.Objects {
		for _, role := range object.Roles {
			if role.Creator {
				creatorRoles[object.Name] = append(creatorRoles[object.Name], role.Name)
			}
		}
	}
	for _, h := range had {
		owns := func(roles []string) bool {
			return slices.ContainsFunc(roles, func(role string) bool { return slices.Contains(creatorRoles[h.Type], role) })
		}
		if !owns(h.Held) && !owns(h.Contested) {
			continue
		}
		var holders []runtime.Holding
		switch err := o.client.View(ctx, actingUser, none{}, func(tx *runtime.Tx[none]) (err error) {
			holders, err = tx.Holders(h.Object)
			return err
		}); {
		case errors.Is(err, runtime.ErrNotFound):
		case err != nil:
			return nil, err
		case !slices.ContainsFunc(holders, func(other runtime.Holding) bool { return owns(other.Held) }):
			ownerless = append(ownerless, h)
		}
	}
	return ownerless, nil
}
