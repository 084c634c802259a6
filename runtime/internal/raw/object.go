package raw

import (
	"cmp"
	"slices"

	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/internal/layout"
	"github.com/acgregate/acgen/runtime/internal/ledger"
)

func (t *Tx) object(of *runtime.LayerDefinition, ids []string) *ledger.Object {
	return t.ledger().Object(t.in.Types[slices.Index(t.in.Definitions, of)], ids)
}

// Lives visits those of the objects whose ids have been used.
func (t *Tx) Lives(names []crdt.Object, visit func(name crdt.Object, live, destroyed bool)) error {
	l := t.ledger()
	for _, name := range names {
		l.Want(l.Slot(layout.Life(name)))
	}
	err := l.Fetch()
	for _, name := range names {
		if marks := l.Slot(layout.Life(name)).Value.Strings; len(marks) > 0 {
			visit(name, layout.Live(marks), slices.Contains(marks, layout.Destroyed))
		}
	}
	return err
}

// Data returns all that objects hold, declared or not.
func (t *Tx) Data(names []crdt.Object) ([]crdt.Value, error) {
	stored := make([]crdt.Object, len(names))
	for i, name := range names {
		stored[i] = layout.Data(name)
	}
	if t.Scans() {
		return t.sql.ReadInexact(t.ctx, stored)
	}
	return t.in.Store.Read(t.ctx, stored)
}

// Roles says, by user and stored role, whether the role is held or only contested. In a store that Scans
// it asks about the given users, and in another about those that the index lists.
func (t *Tx) Roles(of *runtime.LayerDefinition, ids, users []string) (roles map[string]map[string]bool, err error) {
	o, roles := t.object(of, ids), map[string]map[string]bool{}
	if !t.Scans() {
		users, err = o.Holders()
	}
	return roles, cmp.Or(err, ledger.EachStanding([]*ledger.Object{o}, users, func(_ *ledger.Object, user string, s ledger.Standing) error {
		for _, role := range s.Contested { // An exclusive role can be so without a mark.
			s.Stored[o.Type.StoredName(role)] = false
		}
		if len(s.Stored) > 0 {
			roles[user] = s.Stored
		}
		return nil
	}))
}

// Above returns the parents and the direct layers that an object has with the given data. It reads nothing.
func (t *Tx) Above(of *runtime.LayerDefinition, ids []string, data crdt.Value) []crdt.Object {
	return t.in.Above(of, ids, data)
}

// SetRoles replaces all of a user's roles, which Roles has given as old.
func (t *Tx) SetRoles(of *runtime.LayerDefinition, ids []string, user string, old, next map[string]bool) {
	t.object(of, ids).SetRoles(user, old, next)
}

// SetData carries out operations that turn the data from old into next, and keeps the indexes.
func (t *Tx) SetData(of *runtime.LayerDefinition, ids []string, old, next *crdt.Value, ops []crdt.Op) error {
	o := t.object(of, ids)
	if t.Scans() && next.Type == crdt.MVRegister && len(next.Strings) > 1 {
		return cmp.Or(t.sql.Contest(t.ctx, o.Data.Object, next.Strings), o.Rewrite(old, next, nil))
	}
	return o.Rewrite(old, next, ops)
}

// Enliven marks an unused id as created.
func (t *Tx) Enliven(of *runtime.LayerDefinition, ids []string) error {
	return t.object(of, ids).Enliven(true)
}

// Bury marks an id as destroyed, and tells the client's hook if that is to be audited.
func (t *Tx) Bury(of *runtime.LayerDefinition, ids []string, audited bool) {
	if t.object(of, ids).Bury(); audited {
		t.in.Destroyed(of.Object(ids...))
	}
}
