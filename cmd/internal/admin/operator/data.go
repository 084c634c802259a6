package operator

import (
	"context"
	"slices"

	"github.com/acgregate/acgen/lang"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/crdt"
)

// Read returns each register, set, flag and counter at or beneath a place that holds something, as a test would give it.
func (o *Operator) Read(ctx context.Context, place lang.Place) (found []*lang.GivenData, err error) {
	err = o.transact(ctx, func(tx *runtime.Tx[none]) error {
		value, err := tx.Read(o.types.object(place), pathTo(place.Node, place.Keys)...)
		if err == nil {
			found = leaves(place, &value)
		}
		return err
	})
	return found, err
}

func leaves(place lang.Place, value *crdt.Value) (found []*lang.GivenData) {
	node, beneath := place.Node, place
	switch {
	case value == nil || value.Empty():
	case node.Entry != nil:
		for i, entry := range value.Entries {
			beneath.Node, beneath.Keys = node.Entry, append(slices.Clip(place.Keys), entry.Key)
			found = append(found, leaves(beneath, &value.Entries[i].Value)...)
		}
	case node.Type.IsMap():
		for _, beneath.Node = range node.Fields {
			found = append(found, leaves(beneath, value.Entry(beneath.Node.Key, beneath.Node.Type))...)
		}
	default:
		found = append(found, &lang.GivenData{Place: place, Strings: value.Strings, Enabled: value.Enabled, Count: value.Count})
	}
	return found
}

// Assign writes a register, and returns the values that it had.
func (o *Operator) Assign(ctx context.Context, place lang.Place, value string) (old []string, err error) {
	object, path := o.types.object(place), pathTo(place.Node, place.Keys)
	err = o.transact(ctx, func(tx *runtime.Tx[none]) error {
		before, err := tx.Read(object, path...)
		if err != nil {
			return err
		}
		old = slices.Clone(before.Strings)
		return tx.Update(crdt.Update{Object: object, Op: crdt.At(path, crdt.Assign(value))})
	})
	return old, err
}

func pathTo(node *lang.Node, keys []string) (path []crdt.MapKey) {
	for ; node.Parent != nil; node = node.Parent {
		step := crdt.MapKey{Key: node.Key, Type: node.Type}
		if node.IsEntry() {
			step.Key = keys[node.KeyCount()-1]
		}
		path = slices.Insert(path, 0, step)
	}
	return path
}
