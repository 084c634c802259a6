package runtime

import (
	"context"
	"errors"
	"maps"
	"slices"

	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/internal/layout"
)

// The calls whose names start with Trusted ask no rule. Keep them out of reach of anything that serves users.

// RoleOn is a role on one object.
type RoleOn struct {
	Role   string
	Object crdt.Object
}

// TrustedGrant gives a user a role without asking the policy. It is how the first admin is made:
// keep it out of reach of anything that serves users.
func (c *Client[C]) TrustedGrant(ctx context.Context, role RoleOn, user string) error {
	return c.trusting(ctx, func(tx *Tx[C]) error { return tx.Grant(role.Object, role.Role, user) })
}

// TrustedRevoke takes a role from a user without asking the policy.
func (c *Client[C]) TrustedRevoke(ctx context.Context, role RoleOn, user string) error {
	return c.trusting(ctx, func(tx *Tx[C]) error { return tx.Revoke(role.Object, role.Role, user) })
}

func (c *Client[C]) trusting(ctx context.Context, fn func(*Tx[C]) error) error {
	var none C
	return c.Transact(ctx, "", none, func(tx *Tx[C]) error {
		tx.trusted = true
		return fn(tx)
	})
}

// operating runs one step of an operator's work, which uses the transaction's insides.
func (c *Client[C]) operating(ctx context.Context, step func(*Tx[C]) error) error {
	return c.trusting(ctx, func(tx *Tx[C]) error { return tx.writing(func() error { return step(tx) }) })
}

// trustedBatch is how many objects an operator's call changes in one transaction.
const trustedBatch = 256

// schema returns all the types of the policy. DecisionProcedure has no method for it, so it is optional.
func (c *Client[C]) schema() (*Schema, error) {
	if p, ok := c.procedure.(interface{ Schema() *Schema }); ok {
		return p.Schema(), nil
	}
	return nil, errors.New("the decision procedure has no method Schema: generate it again, or add one that returns its *runtime.Schema")
}

// TrustedRolesOf returns all the roles that a user has, by type and key, without asking the policy.
func (c *Client[C]) TrustedRolesOf(ctx context.Context, user string) (found []Holding, err error) {
	schema, err := c.schema()
	if err != nil {
		return nil, err
	}
	if user == "" {
		return nil, errors.New("the user whose roles are meant is empty")
	}
	err = c.operating(ctx, func(tx *Tx[C]) error {
		layers, err := tx.objectsOf(schema, user)
		if err == nil {
			found, err = holdings(layers, func(l *Layer) (*Layer, string) { return l, user })
		}
		return err
	})
	return found, err
}

func (s *snapshot) objectsOf(schema *Schema, user string) (layers []*Layer, err error) {
	for _, def := range schema.definitions {
		s.wantIndex(layout.RolesOf(def.bucket, def.pattern, user))
	}
	for _, def := range schema.definitions {
		entries, err := s.entries(layout.RolesOf(def.bucket, def.pattern, user))
		if err != nil {
			return nil, err
		}
		for i, entry := range entries {
			_, entries[i] = layout.SplitRoleEntry(entry)
		}
		slices.Sort(entries)
		for _, key := range slices.Compact(entries) {
			if l := s.layerAt(def, key); l != nil {
				layers = append(layers, l)
			}
		}
	}
	return layers, nil
}

// TrustedRevokeAll offboards a user: it revokes all that TrustedRolesOf finds, but lifts no ban. A role that can
// only take access away stays. One that can also give access, or is no longer declared, is left contested,
// so that it opens nothing and still closes what it did. After an error some roles may be left: call it again.
func (c *Client[C]) TrustedRevokeAll(ctx context.Context, user string) error {
	found, err := c.TrustedRolesOf(ctx, user)
	if err != nil {
		return err
	}
	for batch := range slices.Chunk(found, trustedBatch) {
		if err := c.operating(ctx, func(tx *Tx[C]) error { return tx.offboard(user, batch) }); err != nil {
			return err
		}
	}
	return nil
}

func (t *Tx[C]) offboard(user string, batch []Holding) error {
	layers := make([]*Layer, len(batch))
	for i, h := range batch {
		l, err := t.find(inspection(h.Object, user))
		if err != nil {
			return err
		}
		l.wantStanding(user)
		layers[i] = l
	}
	for _, l := range layers {
		old, err := l.standingOf(user)
		if err != nil {
			return err
		}
		left, revokes := l.def.offboarded(old.stored, user)
		if taken := l.def.takenAway(old.stored, left, user); len(taken) > 0 {
			_ = t.report(request{l.object, taken}, nil, nil)
		}
		if !maps.Equal(left, old.stored) {
			l.storeRoles(user, old.stored, left, revokes)
		}
	}
	return nil
}

// offboarded returns what is left of a departed user's roles, and the revokes that it takes.
func (d *LayerDefinition) offboarded(stored layout.Roles, user string) (left layout.Roles, revokes Effects) {
	left = layout.Roles{}
	for name := range stored {
		left[name] = false
	}
	for _, role := range d.roles {
		name := d.storedName(role)
		switch held, has := stored[name]; {
		case !has:
		case slices.Contains(d.declaration.Bans, role):
			left[name] = held
		case !slices.Contains(d.declaration.Restrictive, role):
			delete(left, name)
			revokes = append(revokes, Effect{Verb: Revoke, Target: role, Value: user})
		}
	}
	return left, revokes
}

// takenAway returns a revoke for each role that is gone, or that was held and is left contested.
func (d *LayerDefinition) takenAway(stored, left layout.Roles, user string) (revokes Effects) {
	for _, role := range d.roles {
		held, had := stored[d.storedName(role)]
		if holds, has := left[d.storedName(role)]; had != has || held != holds {
			revokes = append(revokes, Effect{Verb: Revoke, Target: role, Value: user})
		}
	}
	return revokes
}
