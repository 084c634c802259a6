package runtime

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/internal/ledger"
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

// operating runs one piece of an operator's work, which uses the transaction's insides.
func (c *Client[C]) operating(ctx context.Context, work func(*Tx[C]) error) error {
	return c.trusting(ctx, func(tx *Tx[C]) error { return tx.writing(func() error { return work(tx) }) })
}

// operatingOn is operating for some objects, so many in each transaction. An error names what was meant for them.
func (c *Client[C]) operatingOn(ctx context.Context, objects []crdt.Object, many int, meant Effect, work func(*Tx[C], []*ledger.Object) error) error {
	for batch := range slices.Chunk(objects, many) {
		if err := c.operating(ctx, func(tx *Tx[C]) error {
			found := make([]*ledger.Object, len(batch))
			for i, object := range batch {
				l, err := tx.find(request{object, Effects{meant}})
				if err != nil {
					return err
				}
				found[i] = l.object
			}
			return work(tx, found)
		}); err != nil {
			return err
		}
	}
	return nil
}

// trustedBatch is how many objects an operator's call changes in one transaction.
const trustedBatch = 256

// schemaOf returns all the types of the policy. DecisionProcedure has no method for it, so it is optional.
func schemaOf[C any](procedure DecisionProcedure[C]) (*Schema, error) {
	if p, ok := procedure.(interface{ Schema() *Schema }); ok {
		return p.Schema(), nil
	}
	return nil, errors.New("the decision procedure has no method Schema: generate it again, or add one that returns its *runtime.Schema")
}

// TrustedRolesOf returns all the roles that a user has, by type and key, without asking the policy.
func (c *Client[C]) TrustedRolesOf(ctx context.Context, user string) (found []Holding, err error) {
	schema, err := schemaOf(c.procedure)
	if err != nil {
		return nil, err
	}
	if user == "" {
		return nil, errors.New("the user whose roles are meant is empty")
	}
	err = c.operating(ctx, func(tx *Tx[C]) error {
		objects, err := tx.ledger.ObjectsOf(user, schema.types)
		if err == nil {
			found, err = holdingsOf(objects, []string{user})
		}
		return err
	})
	return found, err
}

// TrustedRevokeAll offboards a user: it revokes all that TrustedRolesOf finds, but lifts no ban. A role that can
// only take access away stays. One that can also give access, or is no longer declared, is left contested,
// so that it opens nothing and still closes what it did. After an error some roles may be left: call it again.
// It fails, after doing all that, if a role that is left also shields the user from a ban or a revoke.
func (c *Client[C]) TrustedRevokeAll(ctx context.Context, user string) error {
	found, err := c.TrustedRolesOf(ctx, user)
	if err != nil {
		return err
	}
	objects := make([]crdt.Object, len(found))
	for i, h := range found {
		objects[i] = h.Object
	}
	var shielded error
	err = c.operatingOn(ctx, objects, trustedBatch, Effect{Verb: Inspect, Value: user}, func(tx *Tx[C], batch []*ledger.Object) error {
		return ledger.EachStanding(batch, []string{user}, func(o *ledger.Object, user string, old ledger.Standing) error {
			shielded = cmp.Or(shielded, o.Shielded(user, old))
			if taken := o.Offboard(user, old); len(taken) > 0 {
				return tx.report(request{o.Name, roleEffects(Revoke, taken, user)}, nil, nil)
			}
			return nil
		})
	})
	return cmp.Or(err, shielded)
}
