package bulk

import (
	"slices"

	"github.com/acgregate/acgen/internal/stored"
	"github.com/acgregate/acgen/runtime/crdt"
)

// parentsOf returns the layers of an object's own type. As in a request, a contested register leads nowhere.
func parentsOf(tx *stored.Tx, o *stored.Object, data crdt.Value) []crdt.Object {
	if len(o.Type.Declaration().Parents) == 0 || data.Empty() {
		return nil
	}
	return slices.DeleteFunc(tx.Above(o.Type, o.IDs, data), func(layer crdt.Object) bool { return tx.Match(layer) != o.Type })
}

// forest holds the objects that have parents, to find the loops among them.
type forest map[digest]*branch

type branch struct {
	parents []digest
	// line is where a file gives the object these parents, if it does.
	line int
	// order counts from 1 as the search arrives. lowest is the least order, among the open branches, that this one leads to.
	order, lowest int
	open          bool
}

func (f forest) add(name crdt.Object, parents []crdt.Object, line int) {
	if len(parents) == 0 {
		return
	}
	b := &branch{line: line}
	for _, parent := range parents {
		b.parents = append(b.parents, digestOf(parent))
	}
	f[digestOf(name)] = b
}

// looped returns the objects that are their own ancestors. It is Tarjan's search for strongly connected components.
func (f forest) looped() (found []*branch) {
	var open []*branch
	arrivals := 0
	var search func(*branch)
	search = func(b *branch) {
		arrivals++
		b.order, b.lowest, b.open = arrivals, arrivals, true
		first, ownParent := len(open), false
		open = append(open, b)
		for _, name := range b.parents {
			parent := f[name]
			if parent != nil && parent.order == 0 {
				search(parent)
			}
			if parent != nil && parent.open {
				b.lowest, ownParent = min(b.lowest, parent.lowest), ownParent || parent == b
			}
		}
		if b.lowest < b.order {
			return
		}
		for _, member := range open[first:] {
			if member.open = false; ownParent || len(open)-first > 1 {
				found = append(found, member)
			}
		}
		open = open[:first]
	}
	for _, b := range f {
		if b.order == 0 {
			search(b)
		}
	}
	return found
}
