package policytest

import (
	"context"
	"slices"

	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/internal/layout"
	"github.com/acgregate/acgen/runtime/internal/newid"
	"github.com/acgregate/acgen/runtime/typed"
)

// GivenDestroyed ends the life of a created object. Until then every object is live.
func (w *World[C]) GivenDestroyed(object crdt.Object) {
	w.destroyed = append(w.destroyed, layout.Life(object))
}

// Create creates an object under the given ids, as if nothing had been given about it.
func Create(object crdt.Object) Action {
	return Action{at: runtime.Location{Object: object}, creates: true}
}

// Destroy destroys an object.
func Destroy(object crdt.Object) Action {
	return writing(func(tx typed.Tx) error { return typed.Destroy(typed.Object(tx, object)) })
}

// prepare returns the context and the state to try an action in, and the call that tries it.
func (w *World[C]) prepare(action Action) (context.Context, *state, func(*runtime.Tx[C]) (crdt.Value, error)) {
	w.t.Helper()
	if !action.creates {
		return w.t.Context(), &w.state, func(tx *runtime.Tx[C]) (crdt.Value, error) { return action.run(tx) }
	}
	object := action.at.Object
	definition := w.definition(object)
	ids, _ := definition.IDs(object)
	if len(ids) == 0 {
		w.t.Fatalf("%q has no id to make", object.Key)
	}
	without := &state{
		data:  slices.DeleteFunc(slices.Clone(w.state.data), func(given givenData) bool { return given.at.Object == object }),
		roles: slices.DeleteFunc(slices.Clone(w.state.roles), func(given givenRole) bool { return given.Object == object }),
	}
	return newid.Choose(w.t.Context(), ids[len(ids)-1]), without, func(tx *runtime.Tx[C]) (crdt.Value, error) {
		_, err := tx.Create(definition, ids[:len(ids)-1]...)
		return crdt.Value{}, err
	}
}

// allCreated is a store in which every object has been created, and some destroyed.
type allCreated struct {
	runtime.Store
	destroyed []crdt.Object
}

func (s allCreated) Begin(ctx context.Context, after runtime.Clock) (runtime.StoreTx, error) {
	tx, err := s.Store.Begin(ctx, after)
	return allCreatedTx{tx, s.destroyed}, err
}

type allCreatedTx struct {
	runtime.StoreTx
	destroyed []crdt.Object
}

func (tx allCreatedTx) Read(ctx context.Context, objects []crdt.Object) ([]crdt.Value, error) {
	values, err := tx.StoreTx.Read(ctx, objects)
	for i := range values {
		if slices.Contains(tx.destroyed, objects[i]) {
			values[i].Strings = []string{layout.Created, layout.Destroyed}
		} else if layout.IsLife(objects[i]) {
			values[i].Strings = []string{layout.Created}
		}
	}
	return values, err
}
