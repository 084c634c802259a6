// Package stories runs the recipes' Go. The packages that it imports are whole only in the overlay of TestStories.
package stories

import (
	"context"
	"errors"
	"iter"
	"reflect"
	"testing"

	"github.com/acgregate/acgen/runtime"
)

// actor runs transactions, and fails the test unless they end as it is told.
type actor[Tx any] struct {
	t        *testing.T
	transact func(context.Context, string, func(*Tx) error) error
}

func acting[Tx any](t *testing.T, transact func(context.Context, string, func(*Tx) error) error) actor[Tx] {
	return actor[Tx]{t, transact}
}

func (a actor[Tx]) can(user string, fn func(*Tx) error) {
	a.t.Helper()
	must(a.t, a.transact(a.t.Context(), user, fn))
}

func (a actor[Tx]) cannot(user string, fn func(*Tx) error) {
	a.t.Helper()
	refused(a.t, a.transact(a.t.Context(), user, fn))
}

func create[Tx any, Ref interface{ ID() ID }, ID any](a actor[Tx], user string, newRef func(*Tx) (Ref, error)) (id ID) {
	a.t.Helper()
	a.can(user, func(tx *Tx) error {
		ref, err := newRef(tx)
		if err == nil {
			id = ref.ID()
		}
		return err
	})
	return id
}

func list[Tx any, Ref interface{ ID() ID }, ID any](
	a actor[Tx], user string, listing func(*Tx, ...runtime.ListOption) iter.Seq2[Ref, error], options ...runtime.ListOption,
) (ids []ID) {
	a.t.Helper()
	a.can(user, func(tx *Tx) error {
		for ref, err := range listing(tx, options...) {
			if err != nil {
				return err
			}
			ids = append(ids, ref.ID())
		}
		return nil
	})
	return ids
}

func errorOf[T any](_ T, err error) error { return err }

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func refused(t *testing.T, err error) {
	t.Helper()
	if !errors.Is(err, runtime.ErrDenied) {
		t.Fatalf("got %v, want a refusal", err)
	}
}

func same[T any](t *testing.T, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Fatalf("got %v, want %v", got, want)
	}
}
