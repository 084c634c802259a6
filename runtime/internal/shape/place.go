package shape

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/internal/value"
)

// Place is a node together with the map keys that lead to one instance of it.
type Place struct {
	*Node
	Keys []string
}

// Spell fills keys into a target, as far as they go.
func Spell(target string, keys []string) string {
	if target == "" {
		return "the data"
	}
	var place strings.Builder
	for i, part := range strings.Split(target, "[*]") {
		if i > len(keys) {
			place.WriteString("[*]")
		} else if i > 0 {
			fmt.Fprintf(&place, "[%q]", keys[i-1])
		}
		place.WriteString(part)
	}
	return place.String()
}

// Down goes to one entry of a map.
func (p Place) Down(key crdt.MapKey) (Place, error) {
	child := p.child(key.Key)
	switch {
	case child == nil:
		return p, fmt.Errorf("no field %q is declared", key.Key)
	case child.Key.Type != key.Type:
		return p, fmt.Errorf("%q is a %s, not a %s", key.Key, child.Key.Type, key.Type)
	case child == p.Entry:
		return Place{child, append(slices.Clip(p.Keys), key.Key)}, nil
	}
	return Place{child, p.Keys}, nil
}

var errNoEffect = errors.New("the operation has no effect")

// Split takes an operation at p apart, and calls leaf for each part that is no map update. A delete comes as a Reset.
// The error says why the operation is malformed.
func (p Place) Split(op crdt.Op, leaf func(Place, crdt.Op)) error {
	fits, empty := false, false
	switch typed := op.(type) {
	case crdt.MapUpdate:
		if p.Key.Type.IsMap() {
			return p.splitMap(typed, leaf)
		}
	case crdt.Reset:
		if fits = p.deletable; !fits {
			// Antidote would report success and keep the data.
			return fmt.Errorf("%s cannot be deleted: it is, or holds, a register, counter or gmap, or is in a gmap", Spell(p.Target, p.Keys))
		}
	case crdt.Add:
		fits, empty = op.Fits(p.Key.Type), len(typed) == 0
	case crdt.Remove:
		fits, empty = op.Fits(p.Key.Type), len(typed) == 0
	case crdt.Increment:
		fits, empty = op.Fits(p.Key.Type), typed == 0
	case crdt.SetFlag:
		fits = op.Fits(p.Key.Type)
	case crdt.Assign:
		if fits = op.Fits(p.Key.Type); p.OfInt {
			if _, ok := value.Int(string(typed)); !ok {
				return fmt.Errorf("%s holds only decimal integers", Spell(p.Target, p.Keys))
			}
		}
	default:
		// That leaves nil, and pointers to or wrappers of the operations.
		return fmt.Errorf("%T is not an operation", op)
	}
	switch {
	case !fits:
		return fmt.Errorf("%T does not fit %s, a %s", op, Spell(p.Target, p.Keys), p.Key.Type)
	case empty:
		return errNoEffect
	}
	leaf(p, op)
	return nil
}

func (p Place) splitMap(op crdt.MapUpdate, leaf func(Place, crdt.Op)) error {
	count := len(op.Updates) + len(op.Deletes)
	if count == 0 {
		return errNoEffect
	}
	seen := make(map[string]bool, count)
	for key, inner := range value.Entries(op) {
		if seen[key.Key] {
			return fmt.Errorf("the key %q occurs twice in one update", key.Key)
		}
		if count > 1 {
			seen[key.Key] = true
		}
		child, err := p.Down(key)
		if err == nil {
			err = child.Split(inner, leaf)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
