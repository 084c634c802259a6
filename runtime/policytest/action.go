package policytest

import (
	"context"

	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/typed"
)

// Action is something for a user to try.
type Action struct {
	at  runtime.Location
	run func(typed.Tx) (crdt.Value, error)
	// creates marks the creation of the object at, which has no run.
	creates bool
}

func writing(run func(typed.Tx) error) Action {
	return Action{run: func(tx typed.Tx) (crdt.Value, error) { return crdt.Value{}, run(tx) }}
}

// Read reads a location.
func Read(at runtime.Location) Action {
	return Action{at: at, run: func(tx typed.Tx) (crdt.Value, error) { return tx.Read(at.Object, at.Path...) }}
}

// Update runs an operation at a location.
func Update(at runtime.Location, op crdt.Op) Action {
	return writing(func(tx typed.Tx) error { return tx.Update(crdt.Update{Object: at.Object, Op: crdt.At(at.Path, op)}) })
}

// Delete removes a map's entry, or resets an object.
func Delete(at runtime.Location) Action {
	return writing(func(tx typed.Tx) error {
		ref := typed.Object(tx, at.Object)
		for _, key := range at.Path {
			ref = ref.Entry(key.Key, key.Type)
		}
		return ref.Delete()
	})
}

// Grant gives subject a role.
func Grant(object crdt.Object, role, subject string) Action {
	return writing(func(tx typed.Tx) error { return tx.Grant(object, role, subject) })
}

// Revoke takes a role from subject.
func Revoke(object crdt.Object, role, subject string) Action {
	return writing(func(tx typed.Tx) error { return tx.Revoke(object, role, subject) })
}

// Inspect reads the roles of subject.
func Inspect(object crdt.Object, subject string) Action {
	return Action{run: func(tx typed.Tx) (crdt.Value, error) {
		_, err := tx.Inspect(object, subject)
		return crdt.Value{}, err
	}}
}

// Perform carries out one of the application's own actions.
func Perform(object crdt.Object, action string) Action {
	return writing(func(tx typed.Tx) error { return typed.Require(typed.Object(tx, object), action) })
}

func (o *Outcome) note(_ context.Context, e runtime.Event) { o.Rule = e.Rule }
