package runtime

import (
	"slices"
	"strings"

	"github.com/acgregate/acgen/runtime/crdt"
)

// apply does to a pruned value what a well-formed operation does to the transaction's own view of it.
// It reports false if it cannot tell a count, which it marks as inexact.
func apply(v *crdt.Value, op crdt.Op) bool {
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
		for _, key := range op.Deletes {
			apply(entryOf(v, key), crdt.Reset{})
		}
		exact := true
		for _, update := range op.Updates {
			exact = apply(entryOf(v, update.Key), update.Op) && exact
		}
		return exact
	}
	return true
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
		return slices.DeleteFunc(sorted, func(element string) bool { return contains(gone, element) })
	}
	for _, element := range gone {
		if i, found := slices.BinarySearch(sorted, element); found {
			sorted = slices.Delete(sorted, i, i+1)
		}
	}
	return sorted
}

// searchEntries finds a key in a pruned map, which has one type for each.
func searchEntries(v *crdt.Value, key string) (index int, found bool) {
	return slices.BinarySearchFunc(v.Entries, key, func(e crdt.Entry, key string) int { return strings.Compare(e.Key, key) })
}

// entryOf finds or makes an entry.
func entryOf(v *crdt.Value, key crdt.MapKey) *crdt.Value {
	i, found := searchEntries(v, key.Key)
	if !found {
		v.Entries = slices.Insert(v.Entries, i, crdt.Entry{Key: key.Key, Value: crdt.Value{Type: key.Type}})
	}
	return &v.Entries[i].Value
}
