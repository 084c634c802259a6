package value

import (
	"iter"
	"slices"

	"github.com/acgregate/acgen/runtime/crdt"
)

// Apply does to a value what a well-formed operation does to the transaction's own view of it.
// It reports false if it cannot tell a count, which it marks as inexact.
func Apply(v *crdt.Value, op crdt.Op) (exact bool) {
	exact = true
	switch op := op.(type) {
	case crdt.Increment:
		before := v.Count
		v.Count += int64(op)
		v.Inexact = v.Inexact || (v.Count > before) != (op > 0)
		return !v.Inexact
	case crdt.Add:
		v.Strings = union(v.Strings, op)
	case crdt.Remove:
		v.Strings = without(v.Strings, op)
	case crdt.Assign:
		v.Strings = []string{string(op)}
	case crdt.SetFlag:
		v.Enabled = bool(op)
	case crdt.Reset:
		*v = crdt.Value{Type: v.Type}
	case crdt.MapUpdate:
		for key, inner := range Entries(op) {
			i, _ := ensure(v, key)
			exact = Apply(&v.Entries[i].Value, inner) && exact
		}
	}
	return exact
}

// Entries yields what a map update does to each entry. A delete comes as a Reset.
func Entries(op crdt.MapUpdate) iter.Seq2[crdt.MapKey, crdt.Op] {
	return func(yield func(crdt.MapKey, crdt.Op) bool) {
		for _, update := range op.Updates {
			if !yield(update.Key, update.Op) {
				return
			}
		}
		for _, key := range op.Deletes {
			if !yield(key, crdt.Reset{}) {
				return
			}
		}
	}
}

// ensure finds or makes an entry.
func ensure(v *crdt.Value, key crdt.MapKey) (index int, existed bool) {
	if index, existed = Find(v, key.Key); !existed {
		v.Entries = slices.Insert(v.Entries, index, crdt.Entry{Key: key.Key, Value: crdt.Value{Type: key.Type}})
	}
	return index, existed
}

// fewElements is how many are quicker to find one by one than with a pass over the whole set.
const fewElements = 16

func union(sorted, more []string) []string {
	if len(more) > fewElements {
		sorted = append(sorted, more...)
		slices.Sort(sorted)
		return slices.Compact(sorted)
	}
	for _, element := range more {
		if i, found := slices.BinarySearch(sorted, element); !found {
			sorted = slices.Insert(sorted, i, element)
		}
	}
	return sorted
}

func without(sorted, gone []string) []string {
	if len(gone) > fewElements {
		gone = slices.Sorted(slices.Values(gone))
		return slices.DeleteFunc(sorted, func(element string) bool { return Has(gone, element) })
	}
	for _, element := range gone {
		if i, found := slices.BinarySearch(sorted, element); found {
			sorted = slices.Delete(sorted, i, i+1)
		}
	}
	return sorted
}

// Undo takes an operation back from a value, once all later ones have been taken back.
type Undo func(*crdt.Value)

// ApplyForNow is Apply, to be undone. It copies no set and no map.
func ApplyForNow(v *crdt.Value, op crdt.Op) Undo {
	var inverse crdt.Op
	switch op := op.(type) {
	case crdt.MapUpdate:
		return updateForNow(v, op)
	case crdt.Add:
		inverse = crdt.Remove(slices.DeleteFunc(slices.Clone(op), func(element string) bool { return Has(v.Strings, element) }))
	case crdt.Remove:
		inverse = crdt.Add(slices.DeleteFunc(slices.Clone(op), func(element string) bool { return !Has(v.Strings, element) }))
	default:
		// These replace the value's slices, and leave the old ones as they are.
		before := *v
		Apply(v, op)
		return func(v *crdt.Value) { *v = before }
	}
	Apply(v, op)
	return func(v *crdt.Value) { Apply(v, inverse) }
}

func updateForNow(v *crdt.Value, op crdt.MapUpdate) Undo {
	var undos []Undo
	for key, inner := range Entries(op) {
		i, existed := ensure(v, key)
		undo := ApplyForNow(&v.Entries[i].Value, inner)
		undos = append(undos, func(v *crdt.Value) {
			if undo(&v.Entries[i].Value); !existed {
				v.Entries = slices.Delete(v.Entries, i, i+1)
			}
		})
	}
	return func(v *crdt.Value) {
		for _, undo := range slices.Backward(undos) {
			undo(v)
		}
	}
}
