package wire

import (
	"errors"
	"fmt"

	"github.com/acgregate/acgen/runtime/crdt"
)

// MaxDepth is how many maps an operation or a value may nest, the top-level one included.
const MaxDepth = 128

var errTooDeep = fmt.Errorf("maps are nested more than %d deep", MaxDepth)

// CheckObjects reports an object of a type that Antidote does not have or cannot read.
func CheckObjects(objects []crdt.Object) error {
	for _, o := range objects {
		if !o.Type.Valid() {
			return fmt.Errorf("object %q has unknown %v", o.Key, o.Type)
		}
	}
	return nil
}

// CheckUpdates reports an update that Antidote would fail on, or that is nested too deep.
func CheckUpdates(updates []crdt.Update) error {
	for _, u := range updates {
		if err := checkOp(u.Object.Type, u.Op, 0); err != nil {
			return fmt.Errorf("update of %q: %w", u.Object.Key, err)
		}
	}
	return nil
}

func checkOp(t crdt.Type, op crdt.Op, depth int) error {
	switch op.(type) {
	case crdt.Increment, crdt.Add, crdt.Remove, crdt.Assign, crdt.SetFlag, crdt.Reset, crdt.MapUpdate:
	case nil:
		return errors.New("no operation")
	default: // a pointer to an operation, or a struct that embeds one
		return fmt.Errorf("%T is not an operation", op)
	}
	if !op.Fits(t) {
		return fmt.Errorf("%T does not fit a %v", op, t)
	}
	if t.IsMap() && depth == MaxDepth {
		return errTooDeep
	}
	update, _ := op.(crdt.MapUpdate)
	for _, key := range update.Deletes {
		if !key.Type.Valid() {
			return fmt.Errorf("entry %q has unknown %v", key.Key, key.Type)
		}
	}
	for _, entry := range update.Updates {
		if err := checkOp(entry.Key.Type, entry.Op, depth+1); err != nil {
			return err
		}
	}
	return nil
}
