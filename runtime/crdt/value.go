package crdt

import (
	"cmp"
	"slices"
	"sort"
	"strings"
)

// Value is what reading a CRDT gives. Its Type says which one of the other fields is in use.
type Value struct {
	Type Type
	// Enabled is the state of a flag.
	Enabled bool
	// Withheld marks what the user may not see. On a map it says that entries or parts of them may be
	// missing; it follows from the rules alone, so it does not tell whether any are. Stores never set it.
	Withheld bool
	// Inexact is set by a store that cannot read counters whole, on each counter and each map that holds one.
	// No decision rests on such a count, nor on its being zero.
	Inexact bool
	// Count is the state of a counter.
	Count int64
	// Strings holds, sorted, the elements of a set or the concurrent values of an MVRegister, duplicates
	// included. A Register has exactly one, which at top level is "" until it is assigned.
	Strings []string
	// Entries holds a map's entries, sorted by key and then by type.
	Entries []Entry
}

// Entry is one entry of a map. Its type is that of its value.
type Entry struct {
	Key   string
	Value Value
}

// Entry returns the entry of a map with the given key and type, or nil. The entries must be sorted.
func (v *Value) Entry(key string, t Type) *Value {
	// Most maps are an object's few fields, where testing for equality beats ordering.
	if len(v.Entries) <= 8 {
		for i := range v.Entries {
			if e := &v.Entries[i]; e.Value.Type == t && e.Key == key {
				return &e.Value
			}
		}
		return nil
	}
	if i, found := sort.Find(len(v.Entries), func(i int) int { return -v.Entries[i].compare(key, t) }); found {
		return &v.Entries[i].Value
	}
	return nil
}

func (e *Entry) compare(key string, t Type) int {
	return cmp.Or(strings.Compare(e.Key, key), cmp.Compare(e.Value.Type, t))
}

// Sort puts Strings and Entries in order, at every depth.
func (v *Value) Sort() {
	slices.Sort(v.Strings)
	slices.SortFunc(v.Entries, func(a, b Entry) int { return a.compare(b.Key, b.Value.Type) })
	for i := range v.Entries {
		v.Entries[i].Value.Sort()
	}
}

// Empty reports whether v holds nothing: no element, value or count, and no enabled flag, at any depth.
// Antidote lists some empty map entries and drops others, so being listed means nothing.
func (v *Value) Empty() bool {
	for i := range v.Entries {
		if !v.Entries[i].Value.Empty() {
			return false
		}
	}
	return !v.Enabled && v.Count == 0 && len(v.Strings) == 0
}
