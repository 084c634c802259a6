package runtime

import (
	"context"
	"slices"

	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/internal/layout"
)

// TrustedIndex enters into the indexes what was stored without them: the references in the given objects, and the
// roles of the given users on them. It changes no data and no role, and can be repeated. An object whose type has
// become created is live from then on, if it holds data or one of these users has a role on it.
func (c *Client[C]) TrustedIndex(ctx context.Context, objects []crdt.Object, users []string) error {
	groups := slices.Collect(slices.Chunk(users, trustedBatch))
	if len(groups) == 0 {
		groups = append(groups, nil)
	}
	for _, users := range groups {
		for batch := range slices.Chunk(objects, max(trustedBatch/(len(users)+1), 4)) {
			if err := c.operating(ctx, func(tx *Tx[C]) error { return tx.reindex(batch, users) }); err != nil {
				return err
			}
		}
	}
	return nil
}

func (t *Tx[C]) reindex(objects []crdt.Object, users []string) error {
	layers := make([]*Layer, len(objects))
	for i, object := range objects {
		l, err := t.find(request{object, Effects{{Verb: Read}}})
		if err != nil {
			return err
		}
		layers[i] = l
		if l.wantLife(); l.life != nil || len(l.def.indexed) > 0 {
			t.want(&l.data)
		}
		for _, user := range users {
			t.want(l.permissionSlot(user))
		}
	}
	if err := t.fetch(); err != nil {
		return err
	}
	for _, l := range layers {
		if err := l.reindex(users); err != nil {
			return err
		}
	}
	return nil
}

func (l *Layer) reindex(users []string) error {
	if l.destroyed() {
		return nil
	}
	// A bare register that was never assigned reads as "".
	inUse := !l.data.value.Empty() && !slices.Equal(l.data.value.Strings, []string{""})
	for _, user := range users {
		stored, err := l.storedRoles(user)
		if err != nil {
			return err
		}
		l.indexRoles(user, nil, stored)
		inUse = inUse || len(stored) > 0
	}
	for _, f := range l.def.indexed {
		l.indexValues(f, f.values(&l.data.value), crdt.Add{l.object.Key})
	}
	if l.life != nil && len(l.life.value.Strings) == 0 && inUse {
		return l.enliven()
	}
	return nil
}

// TrustedBuildIndexes has listings use the indexes that this version of the policy needs, in place of a scan.
// It indexes all created objects itself. By calling it you vouch for two things: that no server runs another
// version, and that TrustedIndex has had each ordinary object that another version wrote. Both hold on a new store.
func (c *Client[C]) TrustedBuildIndexes(ctx context.Context) error {
	schema, err := c.schema()
	if err != nil || schema.stamp == "" {
		return err
	}
	// The other stamps go first, so that a server which does still write puts its own back.
	err = c.operating(ctx, func(tx *Tx[C]) error {
		return tx.restamp(schema, buildingMark, func(stamp string) bool { return stamp != schema.stamp })
	})
	for _, def := range schema.definitions {
		if err == nil && def.declaration.Created && len(def.indexed) > 0 {
			err = c.indexCreated(ctx, def)
		}
	}
	if err != nil {
		return err
	}
	return c.operating(ctx, func(tx *Tx[C]) error {
		return tx.restamp(schema, builtMark, func(stamp string) bool { return stamp == schema.stamp+buildingMark })
	})
}

func (s *snapshot) restamp(schema *Schema, mark string, drop func(string) bool) error {
	for _, def := range schema.definitions {
		stamps := s.stampSlot(def)
		if err := s.need(stamps); err != nil {
			return err
		}
		dropped := slices.DeleteFunc(slices.Clone(stamps.value.Strings), func(stamp string) bool { return !drop(stamp) })
		s.edit(stamps.object, []string{schema.stamp, schema.stamp + mark}, dropped)
	}
	return nil
}

func (c *Client[C]) indexCreated(ctx context.Context, def *LayerDefinition) error {
	entries := func(index layout.Index) (all []string, err error) {
		err = c.operating(ctx, func(tx *Tx[C]) error { all, err = tx.entries(index); return err })
		return all, err
	}
	scopes := []string{def.Object(layout.AnyID).Key}
	if def.key.IDs() > 1 {
		var err error
		if scopes, err = entries(layout.Scopes(def.bucket, def.pattern)); err != nil {
			return err
		}
	}
	for _, key := range scopes {
		scope, ok := def.key.Split(key)
		if !ok {
			continue
		}
		scope = slices.Clip(scope[:len(scope)-1])
		ids, err := entries(layout.Catalogue(def.bucket, def.pattern, scope))
		if err != nil {
			return err
		}
		objects := make([]crdt.Object, len(ids))
		for i, id := range ids {
			objects[i] = def.Object(append(scope, id)...)
		}
		if err := c.TrustedIndex(ctx, objects, nil); err != nil {
			return err
		}
	}
	return nil
}
