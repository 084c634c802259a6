// Package goclient enforces a policy on code written for github.com/AntidoteDB/antidote-go-client.
//
// It does not import that library. Its types are generic over the library's three message types,
// which Go infers from the transaction that is passed in.
package goclient

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"google.golang.org/protobuf/protoadapt"

	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/internal/wire"
	"github.com/acgregate/acgen/runtime/internal/wire/pb"
)

// Message is one of the library's protobuf messages.
type Message = protoadapt.MessageV1

// Interactive is the library's *InteractiveTransaction. Its *StaticTransaction does not fit, on purpose:
// that runs each call in a snapshot of its own, so a check and what it guards would not be atomic.
type Interactive[Object, Reply, Update Message] interface {
	Read(objects ...Object) (Reply, error)
	Update(updates ...Update) error
	Commit() error
	Abort() error
}

// Tx is a transaction on behalf of one user, for one goroutine. It satisfies the library's Transaction
// interface. A refused or failed update dooms it: Commit then aborts. A refused read does not.
type Tx[C any, Object, Reply, Update Message] struct {
	open     *runtime.OpenTx[C]
	withheld []runtime.Location
}

// Begin is Wrap for the transaction that start returns. Pass it the library client's StartTransaction.
func Begin[C any, Object, Reply, Update Message, T Interactive[Object, Reply, Update]](
	ctx context.Context, start func() (T, error),
	procedure runtime.DecisionProcedure[C], user string, context C, options ...runtime.Option,
) (*Tx[C, Object, Reply, Update], error) {
	inner, err := start()
	if err != nil {
		return nil, err
	}
	return Wrap[C, Object, Reply, Update](ctx, inner, procedure, user, context, options...)
}

// Wrap enforces procedure on a transaction that has just been started, and takes it over: the caller
// must end the result with Commit or Abort, and must not use inner again, even if Wrap fails.
// The library has no deadlines, so ctx is heeded only between its calls.
func Wrap[C any, Object, Reply, Update Message](
	ctx context.Context, inner Interactive[Object, Reply, Update],
	procedure runtime.DecisionProcedure[C], user string, context C, options ...runtime.Option,
) (*Tx[C, Object, Reply, Update], error) {
	store := &libraryTx[Object, Reply, Update]{inner: inner}
	open, err := runtime.NewClient(store, procedure, options...).Begin(ctx, user, context)
	if err != nil {
		return nil, errors.Join(err, store.Abort(ctx))
	}
	return &Tx[C, Object, Reply, Update]{open: open}, nil
}

// Read returns what the user may see of each object, or an error if any is refused.
// Map entries that are withheld or hold nothing are left out; Withheld tells the two apart.
func (t *Tx[C, Object, Reply, Update]) Read(objects ...Object) (reply Reply, err error) {
	t.withheld = nil
	locations := make([]runtime.Location, len(objects))
	for i, object := range objects {
		var m pb.Object
		if err := fromLibrary(object, &m); err != nil {
			return reply, fmt.Errorf("goclient: read: %w", err)
		}
		locations[i].Object = wire.DecodeObject(&m)
	}
	if len(objects) != 1 {
		if err := t.open.Preload(locations...); err != nil {
			return reply, err
		}
	}
	values := make([]crdt.Value, len(objects))
	var withheld []runtime.Location
	for i, location := range locations {
		if values[i], err = t.open.Read(location.Object); err != nil {
			return reply, err
		}
		withheld = append(withheld, dropWithheld(&values[i], location)...)
	}
	t.withheld = withheld
	return toLibrary[Reply](wire.EncodeValues(values))
}

// dropWithheld lists the places in v that are not shown in full, and takes out those that show nothing.
// The protocol has no mark for them, and a withheld field must not pass for an empty one.
func dropWithheld(v *crdt.Value, at runtime.Location) (within []runtime.Location) {
	for i := range v.Entries {
		e := &v.Entries[i]
		// The library cuts every positive multiple of 2^31 to 0, so such a counter may not be empty.
		e.Value.Withheld = e.Value.Withheld || e.Value.Inexact && e.Value.Type.IsCounter() && e.Value.Count == 0
		path := append(slices.Clip(at.Path), crdt.MapKey{Key: e.Key, Type: e.Value.Type})
		within = append(within, dropWithheld(&e.Value, runtime.Location{Object: at.Object, Path: path})...)
	}
	if v.Withheld = v.Withheld || len(within) > 0; !v.Withheld {
		return nil
	}
	v.Entries = slices.DeleteFunc(v.Entries, func(e crdt.Entry) bool { return e.Value.Withheld && len(e.Value.Entries) == 0 })
	return slices.Insert(within, 0, at)
}

// Withheld returns the places that the last Read did not show in full: each field that the user may not
// see, each nested counter that the library may have cut to 0, and each map that has one of these or may be
// missing entries. It is empty if Read showed everything.
func (t *Tx[C, Object, Reply, Update]) Withheld() []runtime.Location { return t.withheld }

// Update runs the updates in order, if all of them are allowed. The library is never handed the
// caller's messages, only new ones made from what was judged.
func (t *Tx[C, Object, Reply, Update]) Update(updates ...Update) error {
	decoded := make([]crdt.Update, len(updates))
	for i, update := range updates {
		var m pb.Update
		err := fromLibrary(update, &m)
		if err == nil {
			decoded[i], err = wire.DecodeUpdate(&m)
		}
		if err != nil {
			// The monitor refuses an update without an operation, tells its hook and dooms the transaction.
			return fmt.Errorf("goclient: update: %w: %w", err, t.open.Update(crdt.Update{Object: decoded[i].Object}))
		}
	}
	return t.open.Update(decoded...)
}

// Commit ends the transaction. The error matches runtime.ErrConflict if it is worth running again,
// and runtime.ErrCommitUnknown if it may have been committed, wholly or in part.
func (t *Tx[C, Object, Reply, Update]) Commit() error { return t.open.Commit() }

// Abort ends the transaction and drops its writes. After Commit or Abort it does nothing.
func (t *Tx[C, Object, Reply, Update]) Abort() error { return t.open.Abort() }

// Monitor returns the same transaction as the native client has it, for what the library has no
// words for: Grant, Revoke, Inspect and May.
func (t *Tx[C, Object, Reply, Update]) Monitor() *runtime.Tx[C] { return t.open.Tx }
