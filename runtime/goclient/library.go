package goclient

import (
	"context"
	"errors"
	"fmt"
	"reflect"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/protoadapt"

	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/internal/wire"
)

// conflictText is all that the library says when the server aborts a commit.
const conflictText = "operation not successful; error code 3"

// A libraryTx makes one of the library's transactions serve the monitor, as a Store and as its only StoreTx.
type libraryTx[Object, Reply, Update Message] struct {
	inner Interactive[Object, Reply, Update]
	// failure ends all use: after an error the library's connection may be a reply behind,
	// and the next read would then get the values of another object.
	failure error
	ended   bool
}

var errInterrupted = errors.New("a call to the library was interrupted by a panic")

func (l *libraryTx[Object, Reply, Update]) Begin(context.Context, runtime.Clock) (runtime.StoreTx, error) {
	return l, nil
}

func (l *libraryTx[Object, Reply, Update]) call(ctx context.Context, f func() error) error {
	if err := errors.Join(l.failure, ctx.Err()); err != nil {
		return err
	}
	l.failure = errInterrupted // stays if f does not return
	l.failure = f()
	return l.failure
}

func (l *libraryTx[Object, Reply, Update]) Read(ctx context.Context, objects []crdt.Object) (values []crdt.Value, err error) {
	if len(objects) == 0 { // Antidote would never answer
		return nil, nil
	}
	err = l.call(ctx, func() error {
		request, err := allToLibrary[Object](wire.EncodeObjects(objects))
		if err != nil {
			return err
		}
		reply, err := l.inner.Read(request...)
		if err != nil {
			return err
		}
		body, err := marshal(reply)
		if err == nil {
			values, err = wire.DecodeValues(body, objects) // which checks for success, as the library does not
		}
		return err
	})
	for i := range values {
		markCounters(&values[i])
	}
	return values, err
}

// markCounters keeps decisions from resting on counters, whose high bits the library has dropped:
// to it, 2147483648 is 0.
func markCounters(v *crdt.Value) bool {
	v.Inexact = v.Type.IsCounter()
	for i := range v.Entries {
		v.Inexact = markCounters(&v.Entries[i].Value) || v.Inexact
	}
	return v.Inexact
}

func (l *libraryTx[Object, Reply, Update]) Update(ctx context.Context, updates []crdt.Update) error {
	return l.call(ctx, func() error {
		if err := wire.CheckUpdates(updates); err != nil {
			return err
		}
		request, err := allToLibrary[Update](wire.EncodeUpdates(updates))
		if err != nil {
			return err
		}
		return l.inner.Update(request...)
	})
}

// Commit returns no clock, since the library drops it.
func (l *libraryTx[Object, Reply, Update]) Commit(ctx context.Context) (runtime.Clock, error) {
	if err := errors.Join(l.failure, ctx.Err()); err != nil {
		return nil, errors.Join(err, l.Abort(ctx))
	}
	l.ended = true
	switch err := l.inner.Commit(); {
	case err == nil:
		return nil, nil
	case err.Error() == conflictText:
		return nil, runtime.ErrConflict
	default:
		return nil, fmt.Errorf("%w: %w", runtime.ErrCommitUnknown, err)
	}
}

// Abort never follows a Commit or another Abort, when the library would write to a connection
// that it has given back to its pool.
func (l *libraryTx[Object, Reply, Update]) Abort(context.Context) error {
	if l.ended {
		return nil
	}
	l.ended = true
	return l.inner.Abort()
}

// The library's messages and ours have the same wire form, which is how one becomes the other.

func marshal(m Message) ([]byte, error) {
	return proto.MarshalOptions{AllowPartial: true}.Marshal(protoadapt.MessageV2Of(m))
}

func fromLibrary(theirs Message, ours proto.Message) error {
	body, err := marshal(theirs)
	if err != nil {
		return err
	}
	return wire.Unmarshal(body, ours)
}

func toLibrary[Theirs Message](ours proto.Message) (theirs Theirs, err error) {
	body, err := proto.Marshal(ours)
	if err != nil {
		return theirs, err
	}
	theirs = reflect.New(reflect.TypeFor[Theirs]().Elem()).Interface().(Theirs)
	return theirs, proto.Unmarshal(body, protoadapt.MessageV2Of(theirs))
}

func allToLibrary[Theirs Message, Ours proto.Message](ours []Ours) ([]Theirs, error) {
	theirs := make([]Theirs, len(ours))
	for i, m := range ours {
		var err error
		if theirs[i], err = toLibrary[Theirs](m); err != nil {
			return nil, err
		}
	}
	return theirs, nil
}
