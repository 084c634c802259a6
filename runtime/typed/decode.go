package typed

import (
	"errors"
	"slices"

	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/internal/value"
)

// Shown is what a read gives for a field, which tells one that is withheld from one that is empty.
type Shown[T any] struct {
	Value T
	// Withheld is set when the user may not see the field. For a map it says that Value may lack entries
	// or parts of them, without telling whether it does.
	Withheld bool
}

// Scalar is what a register can hold.
type Scalar interface{ string | int64 }

// Decoder turns what was read into Go values, and keeps the first error.
type Decoder struct{ err error }

var errNotANumber = errors.New("a register of integers holds something else; the untyped API can read it")

// Field decodes one field of a map.
func Field[T any](d *Decoder, of *crdt.Value, key string, t crdt.Type, decode func(*Decoder, *crdt.Value) T) Shown[T] {
	v := of.Entry(key, t)
	if v == nil {
		v = &crdt.Value{Type: t}
	}
	return Shown[T]{decode(d, v), v.Withheld}
}

// Entries returns the decoder of a map whose entries decode decodes.
func Entries[T any](decode func(*Decoder, *crdt.Value) T) func(*Decoder, *crdt.Value) map[string]T {
	return func(d *Decoder, v *crdt.Value) map[string]T {
		entries := make(map[string]T, len(v.Entries))
		for i := range v.Entries {
			entries[v.Entries[i].Key] = decode(d, &v.Entries[i].Value)
		}
		return entries
	}
}

// Marked returns a decoder that also tells whether anything was withheld.
func Marked[T any](decode func(*Decoder, *crdt.Value) T) func(*Decoder, *crdt.Value) Shown[T] {
	return func(d *Decoder, v *crdt.Value) Shown[T] { return Shown[T]{decode(d, v), v.Withheld} }
}

// Elements decodes a set.
func Elements(_ *Decoder, v *crdt.Value) []string { return v.Strings }

// Enabled decodes a flag.
func Enabled(_ *Decoder, v *crdt.Value) bool { return v.Enabled }

// Count decodes a counter.
func Count(_ *Decoder, v *crdt.Value) int64 { return v.Count }

// Value decodes a register. An unset one gives the zero value.
func Value[T Scalar](d *Decoder, v *crdt.Value) (value T) {
	if len(v.Strings) > 0 && v.Strings[0] != "" {
		value = parse[T](d, v.Strings[0])
	}
	return value
}

// Values decodes an mvregister into its distinct values, in order.
func Values[T Scalar](d *Decoder, v *crdt.Value) []T {
	var values []T
	for _, text := range v.Strings {
		values = append(values, parse[T](d, text))
	}
	slices.Sort(values)
	return slices.Compact(values)
}

func parse[T Scalar](d *Decoder, text string) (parsed T) {
	switch target := any(&parsed).(type) {
	case *string:
		*target = text
	case *int64:
		var ok bool
		if *target, ok = value.Int(text); !ok {
			d.err = errNotANumber
		}
	}
	return parsed
}
