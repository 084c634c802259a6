// Package value looks into the values that a transaction has read, and does its own writes to them.
// The values must be pruned: sorted, and with one type for each key of a map.
package value

import (
	"slices"
	"strconv"
	"strings"

	"github.com/acgregate/acgen/runtime/crdt"
)

// Has reports whether a sorted list has an element.
func Has(sorted []string, element string) bool {
	_, found := slices.BinarySearch(sorted, element)
	return found
}

// Find returns where a key is, or belongs, among the entries of a map.
func Find(v *crdt.Value, key string) (index int, found bool) {
	return slices.BinarySearchFunc(v.Entries, key, func(e crdt.Entry, key string) int { return strings.Compare(e.Key, key) })
}

// At returns the part of v that a path leads to, or nil if nothing is stored there.
func At(v *crdt.Value, path []crdt.MapKey) *crdt.Value {
	for i := 0; v != nil && i < len(path); i++ {
		v = v.Entry(path[i].Key, path[i].Type)
	}
	return v
}

// Int reads a decimal integer. A number has one spelling, so "07" and "+7" are none.
func Int(text string) (n int64, ok bool) {
	var spelling [20]byte
	n, err := strconv.ParseInt(text, 10, 64)
	return n, err == nil && string(strconv.AppendInt(spelling[:0], n, 10)) == text
}

// Equal reports whether two stored values are the same.
func Equal(a, b crdt.Value) bool {
	return a.Type == b.Type && a.Enabled == b.Enabled && a.Count == b.Count && a.Inexact == b.Inexact &&
		slices.Equal(a.Strings, b.Strings) &&
		slices.EqualFunc(a.Entries, b.Entries, func(a, b crdt.Entry) bool { return a.Key == b.Key && Equal(a.Value, b.Value) })
}

// Clone returns a copy that shares nothing with v.
func Clone(v crdt.Value) crdt.Value {
	v.Strings, v.Entries = slices.Clone(v.Strings), slices.Clone(v.Entries)
	for i := range v.Entries {
		v.Entries[i].Value = Clone(v.Entries[i].Value)
	}
	return v
}
