package runtime

import (
	"context"
	"slices"

	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/internal/candidates"
	"github.com/acgregate/acgen/runtime/internal/ledger"
)

// TrustedIndex enters into the indexes what was stored without them: the references in the given objects, and the
// roles of the given users on them. It changes no data and no role, and can be repeated. An object whose type has
// become created is live from then on, if it holds data or one of these users has a role on it.
func (c *Client[C]) TrustedIndex(ctx context.Context, objects []crdt.Object, users []string) error {
	groups := slices.Collect(slices.Chunk(users, trustedBatch))
	if len(groups) == 0 {
		groups = append(groups, nil)
	}
	for i, users := range groups {
		index := func(tx *Tx[C], batch []*ledger.Object) error { return tx.ledger.Reindex(batch, users, i == 0) }
		if err := c.operatingOn(ctx, objects, max(trustedBatch/(len(users)+1), 4), Effect{Verb: Read}, index); err != nil {
			return err
		}
	}
	return nil
}

// TrustedBuildIndexes has listings use the indexes that this version of the policy needs, in place of a scan.
// It indexes all created objects itself. By calling it you vouch for two things: that no server runs another
// version, and that TrustedIndex has had each ordinary object that another version wrote. Both hold on a new store.
func (c *Client[C]) TrustedBuildIndexes(ctx context.Context) error {
	schema, err := schemaOf(c.procedure)
	if err != nil {
		return err
	}
	err = c.operating(ctx, func(tx *Tx[C]) error { return candidates.BeginBuild(&tx.ledger, schema.types) })
	for _, t := range schema.types {
		if err == nil && t.Created && len(t.Indexed) > 0 {
			err = c.indexCreated(ctx, t)
		}
	}
	if err != nil {
		return err
	}
	return c.operating(ctx, func(tx *Tx[C]) error { return candidates.EndBuild(&tx.ledger, schema.types) })
}

func (c *Client[C]) indexCreated(ctx context.Context, t *ledger.Type) error {
	var scopes [][]string
	err := c.operating(ctx, func(tx *Tx[C]) (err error) { scopes, err = tx.ledger.Scopes(t); return err })
	for i := 0; err == nil && i < len(scopes); i++ {
		var ids []string
		if err := c.operating(ctx, func(tx *Tx[C]) (err error) { ids, err = tx.ledger.Catalogue(t, scopes[i]); return err }); err != nil {
			return err
		}
		objects := make([]crdt.Object, len(ids))
		for j, id := range ids {
			objects[j] = t.Object(append(scopes[i], id))
		}
		err = c.TrustedIndex(ctx, objects, nil)
	}
	return err
}
