package runtime

import (
	"slices"

	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/internal/value"
)

// Data is a read-only view of a layer's data, or of a part of it. The zero value is unknown, and so is
// the answer to a question that does not fit the type.
type Data struct {
	// value is nil when nothing is stored.
	value *crdt.Value
	// of is the declared type, or 0 when the data is unknown.
	of crdt.Type
}

// Field returns the entry of a map that has the given stored key and type.
func (d Data) Field(key string, t crdt.Type) Data {
	switch {
	case !d.of.IsMap():
		return Data{}
	case d.value == nil:
		return Data{of: t}
	}
	return Data{d.value.Entry(key, t), t}
}

// Entry is Field for a key that is itself data. Behind differing values all is unknown.
func (d Data) Entry(key Text, t crdt.Type) Data {
	switch {
	case key.is == single:
		return d.Field(key.one, t)
	case key.is == unset && d.of.IsMap():
		return Data{of: t}
	}
	return Data{}
}

// Enabled reports whether a flag is on.
func (d Data) Enabled() Truth {
	if !d.of.IsFlag() {
		return Unknown
	}
	return TruthOf(d.value != nil && d.value.Enabled)
}

// Text returns a register's value.
func (d Data) Text() Text {
	switch {
	case !d.of.IsRegister():
		return Text{}
	case d.value == nil || len(d.value.Strings) == 0:
		return Text{is: unset}
	}
	// The values are sorted, so they all agree if the outer two do.
	if values := d.value.Strings; len(values) == 1 || values[0] == values[len(values)-1] {
		return TextOf(values[0])
	}
	return Text{is: several, many: &d.value.Strings}
}

// Int returns a counter's value, or that of a register which holds decimal text.
func (d Data) Int() Int {
	if d.of.IsCounter() {
		if d.value == nil {
			return IntOf(0)
		}
		if d.value.Inexact {
			return Int{}
		}
		return IntOf(d.value.Count)
	}
	text := d.Text()
	if text.is == single {
		return parseInt(text.one)
	}
	return Int{is: text.is, many: text.many}
}

// Has reports whether x is an element of a set.
func (d Data) Has(x Text) Truth {
	switch {
	case !d.of.IsSet():
		return Unknown
	case x.is == single:
		return TruthOf(value.Has(d.elements(), x.one))
	}
	return x.test(False, func(element string) Truth { return TruthOf(value.Has(d.elements(), element)) })
}

// HasKey reports whether a map has an entry under key that holds something.
func (d Data) HasKey(key Text) Truth {
	if !d.of.IsMap() {
		return Unknown
	}
	return key.test(False, func(key string) Truth {
		if d.value == nil {
			return False
		}
		if i, found := value.Find(d.value, key); found {
			return isEmpty(&d.value.Entries[i].Value).Not()
		}
		return False
	})
}

// Overlaps reports whether two sets share an element.
func (d Data) Overlaps(other Data) Truth {
	if !d.of.IsSet() || !other.of.IsSet() {
		return Unknown
	}
	small, large := d.elements(), other.elements()
	if len(small) > len(large) {
		small, large = large, small
	}
	return TruthOf(slices.ContainsFunc(small, func(element string) bool { return value.Has(large, element) }))
}

// Empty reports whether a set or map holds nothing, or whether a register is unset or "".
func (d Data) Empty() Truth {
	if d.of.IsSet() || d.of.IsMap() {
		return isEmpty(d.value)
	}
	return d.Text().Empty()
}

// isEmpty reports whether a stored value, which is nil if there is none, holds nothing.
func isEmpty(v *crdt.Value) Truth {
	switch {
	case v == nil:
		return True
	case !v.Empty():
		return False
	case v.Inexact:
		return Unknown
	}
	return True
}

func (d Data) elements() []string {
	if d.value == nil {
		return nil
	}
	return d.value.Strings
}
