package runtime

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/internal/layout"
)

// Indexes are add-wins sets, and every write that supports an entry adds it again. A removal cancels only the adds
// that it has seen, and is made together with a write that cancels what they stood for. So whatever concurrent
// writes leave in the data is in the index. The index may hold more, which is why the policy judges each candidate.

// edit adds and removes entries of a set.
func (s *snapshot) edit(set crdt.Object, add, remove []string) {
	if len(remove) > 0 {
		s.write(s.policy(set), crdt.Remove(remove))
	}
	if len(add) > 0 {
		s.write(s.policy(set), crdt.Add(add))
	}
}

func (s *snapshot) wantIndex(index layout.Index) []*slot {
	var shards []*slot
	for _, object := range index.Shards() {
		shard := s.policy(object)
		s.want(shard)
		shards = append(shards, shard)
	}
	return shards
}

// entries returns all that an index holds, sorted.
func (s *snapshot) entries(index layout.Index) ([]string, error) {
	var all []string
	for _, shard := range s.wantIndex(index) {
		if err := s.need(shard); err != nil {
			return nil, err
		}
		all = append(all, shard.value.Strings...)
	}
	slices.Sort(all)
	return all, nil
}

// layerAt returns the object that an index names by its key, or nil if the key does not fit the type.
func (s *snapshot) layerAt(def *LayerDefinition, key string) *Layer {
	if ids, ok := def.key.Split(key); ok {
		return s.layer(def, ids)
	}
	return nil
}

// indexRoles follows a write of a user's permission set.
func (l *Layer) indexRoles(user string, old, roles layout.Roles) {
	var add, remove []string
	for _, role := range slices.Sorted(maps.Keys(roles)) {
		add = append(add, layout.RoleEntry(role, l.object.Key))
	}
	for _, role := range slices.Sorted(maps.Keys(old)) {
		if _, kept := roles[role]; !kept {
			remove = append(remove, layout.RoleEntry(role, l.object.Key))
		}
	}
	s, holders := l.snapshot, layout.Holders(l.object).Shard(user)
	s.edit(layout.RolesOf(l.def.bucket, l.def.pattern, user).Shard(l.object.Key), add, remove)
	if len(roles) > 0 {
		s.edit(holders, []string{user}, nil)
	} else if len(old) > 0 {
		s.edit(holders, nil, []string{user})
	}
}

// indexedField is a register, set or map that is indexed by its values, elements or keys.
type indexedField struct {
	*node
	path []crdt.MapKey
	// name is what the index is stored under.
	name string
}

// indexField has writes to a field keep its index.
func (d *LayerDefinition) indexField(target string) (*indexedField, error) {
	if i := slices.IndexFunc(d.indexed, func(f *indexedField) bool { return f.target == target }); i >= 0 {
		return d.indexed[i], nil
	}
	f := &indexedField{node: d.root}
	for f.target != target {
		i := slices.IndexFunc(f.fields, func(child *node) bool { return covers(child.target, target) })
		if i < 0 {
			return nil, fmt.Errorf("%s has no field %q", d.name, target)
		}
		f.node, f.path = f.fields[i], append(f.path, f.fields[i].key)
	}
	f.name = layout.FieldName(d.pattern, f.path)
	d.indexed = append(d.indexed, f)
	return f, nil
}

// covers reports whether the field inner is outer or lies in it, under no map key.
func covers(outer, inner string) bool {
	return outer == "" || outer == inner || strings.HasPrefix(inner, outer+".")
}

// values returns what the field holds in an object's data.
func (f *indexedField) values(v *crdt.Value) []string {
	for _, key := range f.path {
		if v = v.Entry(key.Key, key.Type); v == nil {
			return nil
		}
	}
	values := slices.Clone(v.Strings)
	for i := range v.Entries {
		if isEmpty(&v.Entries[i].Value) != True {
			values = append(values, v.Entries[i].Key)
		}
	}
	return values
}

// changes returns what effects put into the field and take out of it, and whether they replace all that it held.
func (f *indexedField) changes(effects Effects) (added, removed []string, replaced bool) {
	for _, e := range effects {
		inEntry := f.entry != nil && strings.HasPrefix(e.Target, f.entry.target)
		switch {
		case e.Verb == Delete && covers(e.Target, f.target):
			replaced = true
		case inEntry && e.Verb == Delete && e.Target == f.entry.target:
			removed = append(removed, e.Keys[0])
		case inEntry:
			added = append(added, e.Keys[0])
		case e.Target != f.target:
		case e.Verb == Remove:
			removed = append(removed, e.Value)
		default:
			added, replaced = append(added, e.Value), e.Verb == Assign
		}
	}
	// In a register that goes by the wall clock, a value can outlast the write that was meant to replace it.
	return added, removed, replaced && f.key.Type != crdt.Register
}

// writeData carries out an allowed operation, and keeps the indexes of the fields that it changes.
func (l *Layer) writeData(op crdt.Op, effects Effects) error {
	s := l.snapshot
	for _, f := range l.def.indexed {
		added, removed, replaced := f.changes(effects)
		if replaced {
			if err := s.need(&l.data); err != nil {
				return err
			}
			removed = f.values(&l.data.value)
		}
		l.indexValues(f, removed, crdt.Remove{l.object.Key})
		l.indexValues(f, added, crdt.Add{l.object.Key})
	}
	if err := s.stamp(l.def); err != nil {
		return err
	}
	s.write(&l.data, op)
	return nil
}

func (l *Layer) indexValues(f *indexedField, values []string, op crdt.Op) {
	for _, value := range values {
		if value != "" {
			l.snapshot.write(l.snapshot.policy(layout.Referrers(l.def.bucket, f.name, value)), op)
		}
	}
}
