package runtime

import (
	"fmt"
	"slices"
	"strings"

	"github.com/acgregate/acgen/runtime/crdt"
)

// maxShapeDepth also bounds every walk over an operation or a value, since those follow the shape.
const maxShapeDepth = 100

// Shape declares an object's data, or one field of it.
type Shape struct {
	// Name is a field's name, and Key what it is stored under if that differs.
	Name, Key string
	Type      crdt.Type
	// OfInt restricts a register to decimal integers.
	OfInt bool
	// A map has the given Fields, or any number of entries of one shape.
	Fields []Shape
	Entry  *Shape
}

// node is a checked Shape.
type node struct {
	key    crdt.MapKey
	target string
	ofInt  bool
	// resettable is whether Antidote could empty all of it, and deletable whether it may also leave its map.
	resettable, deletable bool
	// fields is in the declared order, and byKey sorted by stored key.
	fields, byKey []*node
	entry         *node
}

func compileShape(s Shape, target string, removable bool, depth int) (*node, error) {
	switch hasFields, hasEntry := len(s.Fields) > 0, s.Entry != nil; {
	case depth > maxShapeDepth:
		return nil, fmt.Errorf("maps nest more than %d deep", maxShapeDepth)
	case !s.Type.Valid(), s.OfInt && !s.Type.IsRegister(), hasFields && hasEntry, (hasFields || hasEntry) && !s.Type.IsMap():
		return nil, fmt.Errorf("the shape of %q does not fit its type, %s", target, s.Type)
	}
	n := &node{key: crdt.MapKey{Key: s.Key, Type: s.Type}, target: target, ofInt: s.OfInt, resettable: s.Type.Resettable()}
	if s.Key == "" {
		n.key.Key = s.Name
	}
	if s.Entry != nil {
		entry, err := compileShape(*s.Entry, target+"[*]", s.Type == crdt.Map, depth+1)
		if err != nil {
			return nil, err
		}
		n.entry, n.resettable = entry, n.resettable && entry.resettable
	}
	if err := n.compileFields(s.Fields, depth); err != nil {
		return nil, err
	}
	n.deletable = n.resettable && removable
	return n, nil
}

func (n *node) compileFields(fields []Shape, depth int) error {
	taken := map[string]bool{}
	for _, f := range fields {
		if f.Name == "" || strings.ContainsAny(f.Name, ".[") || taken[f.Name] {
			return fmt.Errorf("field name %q is empty, repeated, or has a . or a [", f.Name)
		}
		taken[f.Name] = true
		field, err := compileShape(f, strings.TrimPrefix(n.target+"."+f.Name, "."), n.key.Type == crdt.Map, depth+1)
		if err != nil {
			return err
		}
		n.fields, n.resettable = append(n.fields, field), n.resettable && field.resettable
	}
	n.byKey = slices.SortedFunc(slices.Values(n.fields), func(a, b *node) int { return strings.Compare(a.key.Key, b.key.Key) })
	for i := 1; i < len(n.byKey); i++ {
		if key := n.byKey[i].key.Key; key == n.byKey[i-1].key.Key {
			return fmt.Errorf("two fields are stored under %q", key)
		}
	}
	return nil
}

// lookup returns the node declared for a map key of whatever type, or nil.
func (n *node) lookup(key string) *node {
	i, found := slices.BinarySearchFunc(n.byKey, key, func(f *node, key string) int { return strings.Compare(f.key.Key, key) })
	if found {
		return n.byKey[i]
	}
	return n.entry
}

// place is a node together with the keys that lead to one instance of it.
type place struct {
	*node
	keys []string
}

func (p place) effect(verb Verb) Effect { return Effect{Verb: verb, Target: p.target, Keys: p.keys} }

// step goes down to one entry of a map.
func (p place) step(key crdt.MapKey) (place, error) {
	child := p.lookup(key.Key)
	switch {
	case child == nil:
		return p, fmt.Errorf("no field %q is declared", key.Key)
	case child.key.Type != key.Type:
		return p, fmt.Errorf("%q is a %s, not a %s", key.Key, child.key.Type, key.Type)
	case child == p.entry:
		return place{child, append(slices.Clip(p.keys), key.Key)}, nil
	}
	return place{child, p.keys}, nil
}

// prune drops what is stored but not declared, such as a field that a spec no longer has,
// so that it is neither shown nor counted by a guard.
func (n *node) prune(v *crdt.Value) {
	kept := v.Entries[:0]
	for _, e := range v.Entries {
		if child := n.lookup(e.Key); child != nil && child.key.Type == e.Value.Type {
			kept = append(kept, e)
			child.prune(&kept[len(kept)-1].Value)
		}
	}
	v.Entries = kept
}
