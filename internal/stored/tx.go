// Package stored gives operators' tools the objects of a store as they are stored, whether or not the policy
// declares what they hold. It asks no rule, and checks nothing against the policy.
package stored

import (
	"context"

	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/trusted"
)

// raw is the Tx of runtime/internal/raw, which cannot be imported here. Its methods are documented there.
type raw interface {
	Schema() (*runtime.Schema, []*runtime.LayerDefinition)
	Scans() bool
	Created(found func(crdt.Object) error) error

	Lives(names []crdt.Object, visit func(name crdt.Object, live, destroyed bool)) error
	Data(names []crdt.Object) ([]crdt.Value, error)
	Roles(of *runtime.LayerDefinition, ids, users []string) (map[string]map[string]bool, error)
	Above(of *runtime.LayerDefinition, ids []string, data crdt.Value) []crdt.Object

	SetRoles(of *runtime.LayerDefinition, ids []string, user string, old, next map[string]bool)
	SetData(of *runtime.LayerDefinition, ids []string, old, next *crdt.Value, ops []crdt.Op) error
	Enliven(of *runtime.LayerDefinition, ids []string) error
	Bury(of *runtime.LayerDefinition, ids []string, audited bool)

	Scan(bucket, prefix, from string, few int, visit func(crdt.Object, crdt.Value)) error
	Erase(rows []crdt.Object) error
	IsIndex(row crdt.Object) bool
	Remove(row crdt.Object, elements []string)
}

// Tx is a transaction.
type Tx struct{ raw }

// View runs fn once, on one snapshot. Nothing that it reads stays in memory.
func View[C any](ctx context.Context, client *runtime.Client[C], fn func(*Tx) error) error {
	return trusted.Raw(ctx, client, false, func(tx any) error { return fn(&Tx{tx.(raw)}) })
}

// Update runs fn, and commits if it returns nil. After a conflict fn runs again.
func Update[C any](ctx context.Context, client *runtime.Client[C], fn func(*Tx) error) error {
	return trusted.Raw(ctx, client, true, func(tx any) error { return fn(&Tx{tx.(raw)}) })
}

// Match returns the type of the object with a bucket and key, or nil if the policy declares none.
func (t *Tx) Match(name crdt.Object) *runtime.LayerDefinition {
	schema, _ := t.Schema()
	return schema.Match(name)
}
