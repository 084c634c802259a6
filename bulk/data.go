package bulk

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/crdt"
)

func storedKey(field *runtime.Shape) string { return cmp.Or(field.Key, field.Name) }

// declaration returns the shape of a stored entry, or nil if the spec has none under its key and type.
func declaration(s *runtime.Shape, e *crdt.Entry) *runtime.Shape {
	if s.Entry != nil && s.Entry.Type == e.Value.Type {
		return s.Entry
	}
	for i := range s.Fields {
		if f := &s.Fields[i]; storedKey(f) == e.Key && f.Type == e.Value.Type {
			return f
		}
	}
	return nil
}

// beneath names a field, or all entries of a map, as a rule would.
func beneath(place string, child *runtime.Shape) string {
	if child.Name == "" {
		return place + "[*]"
	}
	return place + "." + child.Name
}

// declared returns what the spec declares of an object's data, in the one form that equal data has.
// It tells note of all else that the data holds.
func declared(s *runtime.Shape, v *crdt.Value, place string, note func(what string)) crdt.Value {
	if v.Type == crdt.Register && slices.Equal(v.Strings, []string{""}) { // as one that was never assigned reads
		return crdt.Value{Type: v.Type}
	}
	return declaredPart(s, v, place, note)
}

func declaredPart(s *runtime.Shape, v *crdt.Value, place string, note func(what string)) crdt.Value {
	kept := crdt.Value{Type: s.Type, Enabled: v.Enabled, Count: v.Count, Inexact: v.Inexact, Strings: slices.Compact(append([]string(nil), v.Strings...))}
	for i := range v.Entries {
		switch e, child := &v.Entries[i], declaration(s, &v.Entries[i]); {
		case e.Value.Empty():
		case child != nil:
			if part := declaredPart(child, &e.Value, beneath(place, child), note); !part.Empty() {
				kept.Entries = append(kept.Entries, crdt.Entry{Key: e.Key, Value: part})
			}
		case s.Entry != nil:
			note("the " + e.Value.Type.String() + " entries of " + place)
		default:
			note("the " + e.Value.Type.String() + " " + strconv.Quote(e.Key) + " of " + place)
		}
	}
	return kept
}

// withUndeclared returns next, and with it all of old that the spec does not declare.
func withUndeclared(s *runtime.Shape, old *crdt.Value, next crdt.Value) crdt.Value {
	if len(old.Entries) == 0 {
		return next
	}
	merged := next
	merged.Entries = slices.Clone(next.Entries)
	for i := range old.Entries {
		switch e, child := &old.Entries[i], declaration(s, &old.Entries[i]); {
		case child == nil:
			merged.Entries = append(merged.Entries, *e)
		case !child.Type.IsMap():
		case next.Entry(e.Key, child.Type) == nil:
			merged.Entries = append(merged.Entries, crdt.Entry{Key: e.Key, Value: withUndeclared(child, &e.Value, crdt.Value{Type: child.Type})})
		default:
			at, _ := slices.BinarySearchFunc(next.Entries, e.Key, func(e crdt.Entry, key string) int { return cmp.Compare(e.Key, key) })
			merged.Entries[at].Value = withUndeclared(child, &e.Value, next.Entries[at].Value)
		}
	}
	merged.Sort()
	return merged
}

// unremovable returns the place of a register that old has and next lacks, or "". No store can take one out of
// a map, and a rule would still find its key. Both values hold only what is declared.
func unremovable(s *runtime.Shape, old, next *crdt.Value, place string) string {
	for i := range old.Entries {
		e, child := &old.Entries[i], declaration(s, &old.Entries[i])
		other := next.Entry(e.Key, child.Type)
		if other == nil && child.Type == crdt.Register {
			return placeOf(place, child, e.Key)
		}
		if found := unremovable(child, &e.Value, cmp.Or(other, &crdt.Value{}), placeOf(place, child, e.Key)); found != "" {
			return found
		}
	}
	return ""
}

// placeOf names one field or entry.
func placeOf(place string, child *runtime.Shape, key string) string {
	if child.Name == "" {
		return place + "[" + quote(key) + "]"
	}
	return place + "." + child.Name
}
