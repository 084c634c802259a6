// Package shape holds what an object's data is declared to be, and fits operations and stored values to it.
package shape

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/acgregate/acgen/runtime/crdt"
)

// maxDepth also bounds every walk over an operation or a value, since those follow the shape.
const maxDepth = 100

// Declared is what runtime.Shape is made of. S is that type, which this package cannot import.
type Declared[S any] struct {
	Name, Key string
	Type      crdt.Type
	OfInt     bool
	Fields    []S
	Entry     *S
}

// Node is a checked shape: an object's data, a field, or any entry of a map.
type Node struct {
	Key crdt.MapKey
	// Target names the node as a rule would, such as "sheets[*].due".
	Target string
	OfInt  bool
	// Fields is in the declared order, and ByKey sorted by stored key.
	Fields, ByKey []*Node
	Entry         *Node
	// resettable is whether Antidote could empty all of it, and deletable whether it may also leave its map.
	resettable, deletable bool
}

// Compile checks the shape of an object's data. It looks into each S with open.
func Compile[S any](data S, open func(S) Declared[S]) (*Node, error) {
	return compile(open(data), open, "", true, 0)
}

func compile[S any](s Declared[S], open func(S) Declared[S], target string, removable bool, depth int) (n *Node, err error) {
	switch hasFields, hasEntry := len(s.Fields) > 0, s.Entry != nil; {
	case depth > maxDepth:
		return nil, fmt.Errorf("maps nest more than %d deep", maxDepth)
	case !s.Type.Valid(), s.OfInt && !s.Type.IsRegister(), hasFields && hasEntry, (hasFields || hasEntry) && !s.Type.IsMap():
		return nil, fmt.Errorf("the shape of %q does not fit its type, %s", target, s.Type)
	}
	n = &Node{Key: crdt.MapKey{Key: cmp.Or(s.Key, s.Name), Type: s.Type}, Target: target, OfInt: s.OfInt, resettable: s.Type.Resettable()}
	if s.Entry != nil {
		if n.Entry, err = compile(open(*s.Entry), open, target+"[*]", s.Type == crdt.Map, depth+1); err != nil {
			return nil, err
		}
		n.resettable = n.resettable && n.Entry.resettable
	}
	taken := map[string]bool{}
	for _, declared := range s.Fields {
		f := open(declared)
		if f.Name == "" || strings.ContainsAny(f.Name, ".[") || taken[f.Name] {
			return nil, fmt.Errorf("field name %q is empty, repeated, or has a . or a [", f.Name)
		}
		field, err := compile(f, open, strings.TrimPrefix(target+"."+f.Name, "."), s.Type == crdt.Map, depth+1)
		if err != nil {
			return nil, err
		}
		i, found := n.find(field.Key.Key)
		if found {
			return nil, fmt.Errorf("two fields are stored under %q", field.Key.Key)
		}
		n.Fields, n.ByKey = append(n.Fields, field), slices.Insert(n.ByKey, i, field)
		taken[f.Name], n.resettable = true, n.resettable && field.resettable
	}
	n.deletable = n.resettable && removable
	return n, nil
}

func (n *Node) find(key string) (index int, found bool) {
	return slices.BinarySearchFunc(n.ByKey, key, func(f *Node, key string) int { return strings.Compare(f.Key.Key, key) })
}

// child returns the node declared for a map key of whatever type, or nil.
func (n *Node) child(key string) *Node {
	if i, found := n.find(key); found {
		return n.ByKey[i]
	}
	return n.Entry
}

// Prune drops what is stored but not declared, such as a field that a spec no longer has,
// so that it is neither shown nor counted by a guard.
func (n *Node) Prune(v *crdt.Value) {
	kept := v.Entries[:0]
	for _, e := range v.Entries {
		if child := n.child(e.Key); child != nil && child.Key.Type == e.Value.Type {
			kept = append(kept, e)
			child.Prune(&kept[len(kept)-1].Value)
		}
	}
	v.Entries = kept
}

// Wipe returns the operation that leaves least of a pruned value, or nil if there is nothing to do.
// A counter stays: Antidote cannot reset one.
func (n *Node) Wipe(v *crdt.Value) crdt.Op {
	switch {
	case n.resettable:
		return crdt.Reset{}
	case n.Key.Type.IsRegister():
		return crdt.Assign("")
	}
	var update crdt.MapUpdate
	for i := range v.Entries {
		entry := &v.Entries[i]
		key, child := crdt.MapKey{Key: entry.Key, Type: entry.Value.Type}, n.child(entry.Key)
		if child.deletable {
			update.Deletes = append(update.Deletes, key)
		} else if op := child.Wipe(&entry.Value); op != nil {
			update.Updates = append(update.Updates, crdt.EntryUpdate{Key: key, Op: op})
		}
	}
	if len(update.Deletes)+len(update.Updates) == 0 {
		return nil
	}
	return update
}
