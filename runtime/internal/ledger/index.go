package ledger

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/internal/cache"
	"github.com/acgregate/acgen/runtime/internal/layout"
	"github.com/acgregate/acgen/runtime/internal/shape"
	"github.com/acgregate/acgen/runtime/internal/value"
)

// Indexes are add-wins sets, and every write that supports an entry adds it again. A removal cancels only the adds
// that it has seen, and is made together with a write that cancels what they stood for. So whatever concurrent
// writes leave in the data is in the index. The index may hold more, which is why the policy judges each candidate.

// Edit adds and removes entries of a set, without reading it.
func (l *Ledger) Edit(set *cache.Slot, add, remove []string) {
	if len(remove) > 0 {
		l.Write(set, crdt.Remove(remove))
	}
	if len(add) > 0 {
		l.Write(set, crdt.Add(add))
	}
}

// WantIndex wants all the shards of an index, and returns them.
func (l *Ledger) WantIndex(index layout.Index) []*cache.Slot {
	objects := index.Shards()
	shards := make([]*cache.Slot, len(objects))
	for i, object := range objects {
		shards[i] = l.Slot(object)
		l.Want(shards[i])
	}
	return shards
}

// Entries returns, sorted, all that is in an index that WantIndex has returned.
func (l *Ledger) Entries(shards []*cache.Slot) (all []string, err error) {
	for _, shard := range shards {
		if err := l.Need(shard); err != nil {
			return nil, err
		}
		all = append(all, shard.Value.Strings...)
	}
	slices.Sort(all)
	return all, nil
}

// Holders returns, sorted, the users who may have a role on the object.
func (o *Object) Holders() ([]string, error) {
	return o.ledger.Entries(o.ledger.WantIndex(layout.Holders(o.Name)))
}

// ObjectsOf returns, by type and key, the objects on which a user may have a role.
func (l *Ledger) ObjectsOf(user string, types []*Type) (objects []*Object, err error) {
	indexes := map[*Type][]*cache.Slot{}
	for _, t := range types {
		indexes[t] = l.WantIndex(layout.RolesOf(t.Bucket, t.Pattern, user))
	}
	for _, t := range types {
		entries, err := l.Entries(indexes[t])
		if err != nil {
			return nil, err
		}
		for i, entry := range entries {
			_, entries[i] = layout.SplitRoleEntry(entry)
		}
		slices.Sort(entries)
		for _, key := range slices.Compact(entries) {
			if o := l.at(t, key); o != nil {
				objects = append(objects, o)
			}
		}
	}
	return objects, nil
}

// indexRoles follows a write of a user's permission set.
func (o *Object) indexRoles(user string, old, roles layout.Roles) {
	var add, remove []string
	for _, role := range slices.Sorted(maps.Keys(roles)) {
		add = append(add, layout.RoleEntry(role, o.Name.Key))
	}
	for _, role := range slices.Sorted(maps.Keys(old)) {
		if _, kept := roles[role]; !kept {
			remove = append(remove, layout.RoleEntry(role, o.Name.Key))
		}
	}
	l := o.ledger
	l.Edit(l.Slot(layout.RolesOf(o.Type.Bucket, o.Type.Pattern, user).Shard(o.Name.Key)), add, remove)
	if holders := l.Slot(layout.Holders(o.Name).Shard(user)); len(roles) > 0 {
		l.Write(holders, crdt.Add{user})
	} else if len(old) > 0 {
		l.Write(holders, crdt.Remove{user})
	}
}

// Field is a register, set or map that is indexed by its values, elements or keys.
type Field struct {
	// Name is what the index is stored under.
	Name string
	Type *Type
	Node *shape.Node
	path []crdt.MapKey
}

// Field finds a field that is named as a rule would name it, with constants for map keys.
func (t *Type) Field(text string) (*Field, error) {
	f := &Field{Type: t, Node: t.Data}
	for rest := text; rest != ""; {
		quoted, _ := strconv.QuotedPrefix(rest[1:])
		if after, keyed := strings.CutPrefix(rest, "["+quoted+"]"); keyed && f.Node.Entry != nil {
			key, _ := strconv.Unquote(quoted)
			f.Node, f.path, rest = f.Node.Entry, append(f.path, crdt.MapKey{Key: key, Type: f.Node.Entry.Key.Type}), after
			continue
		}
		end := 1 + strings.IndexAny(rest[1:]+".", ".[")
		i := slices.IndexFunc(f.Node.Fields, func(field *shape.Node) bool { return field.Target == f.Node.Target+rest[:end] })
		if i < 0 {
			return nil, fmt.Errorf("%s has no field %q", t.Name, text)
		}
		f.Node, f.path, rest = f.Node.Fields[i], append(f.path, f.Node.Fields[i].Key), rest[end:]
	}
	f.Name = layout.FieldName(t.Pattern, f.path)
	return f, nil
}

// Index has writes to a field keep its index.
func (t *Type) Index(text string) (*Field, error) {
	f, err := t.Field(text)
	if err == nil && !slices.ContainsFunc(t.Indexed, f.Is) {
		t.Indexed = append(t.Indexed, f)
	}
	return f, err
}

// Is reports whether other, which may be nil, is the same field.
func (f *Field) Is(other *Field) bool { return other != nil && other.Name == f.Name }

// Values returns what the field holds in an object's data.
func (f *Field) Values(data *crdt.Value) []string {
	v := value.At(data, f.path)
	if v == nil {
		return nil
	}
	values := slices.Clone(v.Strings)
	for i := range v.Entries {
		if entry := &v.Entries[i]; entry.Value.Inexact || !entry.Value.Empty() {
			values = append(values, entry.Key)
		}
	}
	return values
}

// changes returns what an operation at the given depth of the path puts into the field and takes out of it,
// and whether it replaces all that the field held.
func (f *Field) changes(op crdt.Op, depth int) (added, removed []string, replaced bool) {
	switch op := op.(type) {
	case crdt.Add:
		added = op
	case crdt.Remove:
		removed = op
	case crdt.Assign:
		added, replaced = []string{string(op)}, true
	case crdt.Reset:
		replaced = true
	case crdt.MapUpdate:
		for key, inner := range value.Entries(op) {
			switch _, deleted := inner.(crdt.Reset); {
			case depth < len(f.path) && key == f.path[depth]:
				return f.changes(inner, depth+1)
			case depth < len(f.path):
			case deleted:
				removed = append(removed, key.Key)
			default:
				added = append(added, key.Key)
			}
		}
	}
	// In a register that goes by the wall clock, a value can outlast the write that was meant to replace it.
	return added, removed, replaced && f.Node.Key.Type != crdt.Register
}

// Write carries out a well-formed operation on the object's data, and keeps the indexes of the fields that it changes.
func (o *Object) Write(op crdt.Op) error { return o.write(op, op) }

// write is Write, with the indexes kept as for another operation.
func (o *Object) write(op, indexAs crdt.Op) error {
	l := o.ledger
	for _, f := range o.Type.Indexed {
		added, removed, replaced := f.changes(indexAs, 0)
		if replaced {
			if err := l.Need(o.Data); err != nil {
				return err
			}
			removed = f.Values(&o.Data.Value)
		}
		o.indexValues(f, removed, crdt.Remove{o.Name.Key})
		o.indexValues(f, added, crdt.Add{o.Name.Key})
	}
	if err := l.stamp(o.Type); err != nil {
		return err
	}
	l.Write(o.Data, op)
	return nil
}

func (o *Object) indexValues(f *Field, values []string, op crdt.Op) {
	for _, v := range values {
		if v != "" {
			o.ledger.Write(o.ledger.Slot(layout.Referrers(o.Type.Bucket, f.Name, v)), op)
		}
	}
}

// Reindex enters the objects' references, and the users' roles on them, into the indexes. An object of a created
// type that has no life yet gets one, if it holds data or one of the users has a role on it.
// Without withData it passes over the data, which an earlier call for other users has seen to.
func (l *Ledger) Reindex(objects []*Object, users []string, withData bool) error {
	for _, o := range objects {
		if l.Want(o.life); withData && (o.life != nil || len(o.Type.Indexed) > 0) {
			l.Want(o.Data)
		}
		for _, user := range users {
			l.Want(o.permissions(user))
		}
	}
	err := l.Fetch()
	for i := 0; err == nil && i < len(objects); i++ {
		err = objects[i].reindex(users)
	}
	return err
}

func (o *Object) reindex(users []string) error {
	if destroyed, err := o.Destroyed(); destroyed || err != nil {
		return err
	}
	inUse := o.holdsData()
	for _, user := range users {
		stored, err := o.storedRoles(user)
		if err != nil {
			return err
		}
		o.indexRoles(user, nil, stored)
		inUse = inUse || len(stored) > 0
	}
	for _, f := range o.Type.Indexed {
		o.indexValues(f, f.Values(&o.Data.Value), crdt.Add{o.Name.Key})
	}
	if o.life != nil && len(o.life.Value.Strings) == 0 && inUse {
		return o.Enliven(false)
	}
	return nil
}
