// Package typed holds what generated clients are made of: one type for each CRDT, with only the
// operations that fit it. Applications get these values from generated code.
package typed

import (
	"fmt"
	"slices"

	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/crdt"
)

// Tx is a *runtime.Tx, whatever its context.
type Tx interface {
	Read(object crdt.Object, path ...crdt.MapKey) (crdt.Value, error)
	Update(updates ...crdt.Update) error
	Grant(object crdt.Object, role, subject string) error
	Revoke(object crdt.Object, role, subject string) error
	SetRoles(object crdt.Object, subject string, roles ...string) error
	Inspect(object crdt.Object, subject string) (runtime.Permissions, error)
}

// Ref is an object, or a part of one, in a transaction. Making one reads nothing.
type Ref struct {
	tx Tx
	at runtime.Location
}

// Object refers to a whole object.
func Object(tx Tx, object crdt.Object) Ref { return Ref{tx, runtime.Location{Object: object}} }

// Entry refers to an entry of the map r.
func (r Ref) Entry(key string, t crdt.Type) Ref {
	r.at.Path = append(slices.Clip(r.at.Path), crdt.MapKey{Key: key, Type: t})
	return r
}

// Locate returns where r is, for the untyped API.
func (r Ref) Locate() runtime.Location { return r.at }

func (r Ref) update(op crdt.Op) error {
	return r.tx.Update(crdt.Update{Object: r.at.Object, Op: crdt.At(r.at.Path, op)})
}

// Delete removes r from its map, or resets it if it is a whole object.
func (r Ref) Delete() error {
	last := len(r.at.Path) - 1
	if last < 0 {
		return r.update(crdt.Reset{})
	}
	entry := r.at.Path[last:]
	r.at.Path = r.at.Path[:last]
	return r.update(crdt.MapUpdate{Deletes: entry})
}

// Read reads r and decodes what may be seen of it.
func Read[T any](r Ref, decode func(*Decoder, *crdt.Value) T) (T, error) {
	var none T
	value, err := r.tx.Read(r.at.Object, r.at.Path...)
	if err != nil {
		return none, err
	}
	var d Decoder
	decoded := decode(&d, &value)
	if d.err != nil {
		return none, fmt.Errorf("reading %q: %w", r.at.Object.Key, d.err)
	}
	return decoded, nil
}

// Located is any part of an object that generated code hands out.
type Located interface{ Locate() runtime.Location }

// Locations returns where the parts are.
func Locations(parts []Located) []runtime.Location {
	locations := make([]runtime.Location, len(parts))
	for i, part := range parts {
		locations[i] = part.Locate()
	}
	return locations
}
