package bulk

import (
	"slices"

	"github.com/acgregate/acgen/internal/stored"
	"github.com/acgregate/acgen/runtime/crdt"
)

// Orphan is a live object that a register places under one which is destroyed, or lies within a destroyed one.
type Orphan struct{ Object, Under Object }

func (t *objectType) mortal() bool { return t.Created || len(t.Within) > 0 }

func (t *objectType) canBeOrphaned() bool { return t.Layers != nil || len(t.Parents) > 0 && t.mortal() }

// findOrphans looks among some live objects. A layer that no register chooses is one that they lie within, and so is live.
func findOrphans(tx *stored.Tx, names []crdt.Object) (orphans []Orphan, err error) {
	objects, err := tx.ReadData(names)
	if err != nil {
		return nil, err
	}
	var layers []crdt.Object
	var below []*stored.Object
	for i := range objects {
		o, first := &objects[i], len(layers)
		for n, more := 0, true; more; n++ {
			var data crdt.Value
			data, more = settle(o.Data, n)
			for _, layer := range tx.Above(o.Type, o.IDs, data) {
				if !slices.Contains(layers[first:], layer) {
					layers, below = append(layers, layer), append(below, o)
				}
			}
		}
	}
	found, err := tx.Find(layers)
	for i := 0; err == nil && i < len(found); i++ {
		if lifeOf(&found[i]) == stored.Destroyed {
			orphans = append(orphans, Orphan{nameOf(below[i]), nameOf(&found[i])})
		}
	}
	return orphans, err
}

// settle gives each contested register its nth value, or its last, and reports whether one has more.
func settle(v crdt.Value, n int) (settled crdt.Value, more bool) {
	if last := len(v.Strings) - 1; v.Type == crdt.MVRegister && last > 0 {
		v.Strings, more = []string{v.Strings[min(n, last)]}, n < last
	}
	v.Entries = slices.Clone(v.Entries)
	for i, e := range v.Entries {
		var within bool
		v.Entries[i].Value, within = settle(e.Value, n)
		more = more || within
	}
	return v, more
}
