// Package policytest tests a decision procedure through the real runtime, on a state that is simply given.
// The tests that `acgen generate --tests` writes are made of it.
package policytest

import (
	"cmp"
	"errors"
	"slices"
	"testing"

	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/crdt"
)

// World is a stored state and a context in which to try requests. It starts empty.
type World[C any] struct {
	// Context goes with each request.
	Context C

	t         testing.TB
	procedure runtime.DecisionProcedure[C]
	state     state
	// destroyed holds where the lives of the destroyed objects are stored.
	destroyed []crdt.Object
}

// New returns an empty world under a procedure.
func New[C any](t testing.TB, procedure runtime.DecisionProcedure[C]) *World[C] {
	return &World[C]{t: t, procedure: procedure}
}

// At returns the location that stored keys lead to inside an object, with the declared types.
func (w *World[C]) At(object crdt.Object, keys ...string) runtime.Location {
	w.t.Helper()
	at := runtime.Location{Object: object}
	shape := w.declaration(object).Data
	for _, key := range keys {
		shape = w.child(shape, key)
		at.Path = append(at.Path, crdt.MapKey{Key: key, Type: shape.Type})
	}
	return at
}

func (w *World[C]) declaration(object crdt.Object) runtime.Declaration {
	w.t.Helper()
	return w.definition(object).Declaration()
}

func (w *World[C]) definition(object crdt.Object) *runtime.LayerDefinition {
	w.t.Helper()
	definition := w.procedure.RequestedPolicies("", object)
	if definition == nil {
		w.t.Fatalf("no object is declared at %q in bucket %q", object.Key, object.Bucket)
	}
	return definition
}

func storedKey(field runtime.Shape) string { return cmp.Or(field.Key, field.Name) }

func (w *World[C]) child(shape runtime.Shape, key string) runtime.Shape {
	w.t.Helper()
	if shape.Entry != nil {
		return *shape.Entry
	}
	i := slices.IndexFunc(shape.Fields, func(field runtime.Shape) bool { return storedKey(field) == key })
	if i < 0 {
		w.t.Fatalf("no field is declared under %q", key)
	}
	return shape.Fields[i]
}

// Given replaces what a register, set, flag or counter holds.
// Several strings in an mvregister are assigned concurrently.
func (w *World[C]) Given(at runtime.Location, value crdt.Value) {
	value.Type = at.Object.Type
	if len(at.Path) > 0 {
		value.Type = at.Path[len(at.Path)-1].Type
	}
	w.state.setData(givenData{at, value})
}

// GivenHolders replaces who holds a role on an object. Several lists are assigned concurrently.
func (w *World[C]) GivenHolders(object crdt.Object, role string, holders ...[]string) {
	w.t.Helper()
	w.state.setRole(givenRole{runtime.RoleOn{Role: role, Object: object}, w.declaration(object), holders})
}

// Outcome is how a request went.
type Outcome struct {
	// Denial is nil if the request was allowed.
	Denial *runtime.Denial
	// Rule is the deciding or nearest rule, if there is one.
	Rule *runtime.Rule
	// Value is what a read gave.
	Value crdt.Value
}

// Try carries out an action as user, and then aborts. Any error but a denial fails the test.
func (w *World[C]) Try(user string, action Action) Outcome {
	w.t.Helper()
	ctx, state, run := w.prepare(action)
	store, err := state.store(ctx)
	if err != nil {
		w.t.Fatalf("storing what was given: %v", err)
	}
	var outcome Outcome
	tx, err := runtime.NewClient(allCreated{store, w.destroyed}, w.procedure, runtime.WithHook(outcome.note)).Begin(ctx, user, w.Context)
	if errors.As(err, &outcome.Denial) {
		return outcome
	} else if err != nil {
		w.t.Fatal(err)
	}
	outcome.Value, err = run(tx.Tx)
	if err != nil && !errors.As(err, &outcome.Denial) || outcome.Denial != nil && outcome.Denial.Reason == runtime.Undecided {
		w.t.Fatal(err)
	}
	if err := tx.Abort(); err != nil {
		w.t.Fatal(err)
	}
	return outcome
}

// Can fails the test, citing claim, unless the action is allowed with nothing withheld.
func (w *World[C]) Can(user string, action Action, claim string) {
	w.t.Helper()
	if outcome := w.Try(user, action); outcome.Denial != nil {
		w.t.Errorf("%s\nbut %v", claim, outcome.Denial)
	} else if outcome.Value.Withheld {
		w.t.Errorf("%s\nbut part of it is withheld", claim)
	}
}

// Cannot fails the test, citing claim, unless the action is refused or is a read that shows nothing.
func (w *World[C]) Cannot(user string, action Action, claim string) {
	w.t.Helper()
	outcome := w.Try(user, action)
	if outcome.Denial != nil {
		return
	}
	if outcome.Value.Withheld {
		shape := w.declaration(action.at.Object).Data
		for _, key := range action.at.Path {
			shape = w.child(shape, key.Key)
		}
		if !showsSomething(shape, &outcome.Value) {
			return
		}
	}
	w.t.Errorf("%s\nbut it is allowed by %v", claim, outcome.Rule)
}

// showsSomething reports whether a read shows an entry, or a field, even an empty one, which is then nil.
func showsSomething(shape runtime.Shape, v *crdt.Value) bool {
	if v == nil {
		v = &crdt.Value{}
	}
	if shape.Entry != nil {
		return len(v.Entries) > 0
	}
	if len(shape.Fields) == 0 {
		return !v.Withheld
	}
	return slices.ContainsFunc(shape.Fields, func(field runtime.Shape) bool {
		return showsSomething(field, v.Entry(storedKey(field), field.Type))
	})
}
