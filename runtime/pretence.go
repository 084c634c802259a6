package runtime

import (
	"slices"

	"github.com/acgregate/acgen/runtime/crdt"
)

// pretence holds the writes that May has tried. They are never sent. They are made in place on the objects
// that have been read, and taken back afterwards, so that no object has to be copied.
type pretence struct {
	writes []pretended
	// shown is how many of them the objects show. A write to data waits until something could look at it,
	// so the last one of a question, which is mostly the only one, costs nothing.
	shown int
}

type pretended struct {
	object *slot
	op     crdt.Op
	// undo is nil unless the object shows the write.
	undo undo
}

func (s *snapshot) pretendWrite(object *slot, op crdt.Op) {
	s.pretence.writes = append(s.pretence.writes, pretended{object: object, op: op})
	if object.shape == nil {
		s.showPretended()
	}
}

// showPretended has the objects that have been read show all the pretended writes.
func (s *snapshot) showPretended() {
	for p := &s.pretence; p.shown < len(p.writes); p.shown++ {
		w := &p.writes[p.shown]
		if w.object.loaded {
			w.undo = applyForNow(&w.object.value, w.op)
		}
		s.forget(w.object)
	}
}

// hidePretended takes back all but the first few pretended writes.
func (s *snapshot) hidePretended(keep int) {
	for p := &s.pretence; p.shown > keep; p.shown-- {
		w := &p.writes[p.shown-1]
		if w.undo != nil {
			w.undo(&w.object.value)
			w.undo = nil
		}
		s.forget(w.object)
	}
}

// replay has an object that has just been read catch up with the others.
func (p *pretence) replay(object *slot) {
	for i := range p.writes[:p.shown] {
		if w := &p.writes[i]; w.object == object {
			w.undo = applyForNow(&object.value, w.op)
		}
	}
}

// undo takes an operation back from a value, once all later ones have been taken back.
type undo func(*crdt.Value)

// applyForNow is apply, to be undone.
func applyForNow(v *crdt.Value, op crdt.Op) undo {
	held := func(element string) bool { return contains(v.Strings, element) }
	var inverse crdt.Op
	switch op := op.(type) {
	case crdt.MapUpdate:
		return updateForNow(v, op)
	case crdt.Add:
		inverse = crdt.Remove(slices.DeleteFunc(slices.Clone(op), held))
	case crdt.Remove:
		inverse = crdt.Add(slices.DeleteFunc(slices.Clone(op), func(element string) bool { return !held(element) }))
	default:
		// These replace the value's slices, and leave the old ones as they are.
		before := *v
		apply(v, op)
		return func(v *crdt.Value) { *v = before }
	}
	apply(v, op)
	return func(v *crdt.Value) { apply(v, inverse) }
}

func updateForNow(v *crdt.Value, op crdt.MapUpdate) undo {
	var undos []undo
	change := func(key crdt.MapKey, op crdt.Op) {
		i, existed := searchEntries(v, key.Key)
		inner := applyForNow(entryOf(v, key), op)
		undos = append(undos, func(v *crdt.Value) {
			if inner(&v.Entries[i].Value); !existed {
				v.Entries = slices.Delete(v.Entries, i, i+1)
			}
		})
	}
	for _, key := range op.Deletes {
		change(key, crdt.Reset{})
	}
	for _, update := range op.Updates {
		change(update.Key, update.Op)
	}
	return func(v *crdt.Value) {
		for _, undo := range slices.Backward(undos) {
			undo(v)
		}
	}
}
