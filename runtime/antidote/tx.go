package antidote

import (
	"context"
	"errors"
	"fmt"

	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/internal/wire"
	"github.com/acgregate/acgen/runtime/internal/wire/pb"
)

var errEnded = errors.New("the transaction has ended")

// A tx implements runtime.StoreTx. It keeps one connection from begin to end.
type tx struct {
	store *Store
	conn  *conn // nil once the transaction has ended, or been left to a cleanup
	id    []byte
	// doom is why no more can be done. Antidote would commit the updates that came before a failed one.
	doom error
	// handBack, if set, gets the connection in place of the pool when the transaction ends in step.
	handBack func(*conn)
}

func (t *tx) Read(ctx context.Context, objects []crdt.Object) (values []crdt.Value, err error) {
	if err = t.doom; err == nil {
		err = wire.CheckObjects(objects)
	}
	if err == nil && len(objects) > 0 { // Antidote never answers a read of nothing
		request := &pb.Read{Objects: wire.EncodeObjects(objects), Tx: t.id}
		err = t.conn.call(ctx, wire.CodeRead, request, wire.CodeReadReply, func(body []byte) (err error) {
			values, err = wire.DecodeValues(body, objects)
			return err
		})
		if err != nil && t.conn.sent {
			t.fail(err, wire.CodeReadReply)
		}
	}
	if err != nil {
		return nil, fmt.Errorf("antidote: read: %w", err)
	}
	return values, nil
}

func (t *tx) Update(ctx context.Context, updates []crdt.Update) error {
	if t.doom != nil {
		return fmt.Errorf("antidote: update: %w", t.doom)
	}
	err := wire.CheckUpdates(updates)
	if err == nil && len(updates) > 0 {
		request := &pb.Write{Updates: wire.EncodeUpdates(updates), Tx: t.id}
		err = t.conn.call(ctx, wire.CodeUpdate, request, wire.CodeStatusReply, decodeStatus)
	}
	if err != nil {
		t.fail(err, wire.CodeStatusReply)
		return fmt.Errorf("antidote: update: %w", err)
	}
	return nil
}

// fail dooms the transaction. If its connection cannot carry an abort now, a cleanup takes over.
func (t *tx) fail(err error, want wire.Code) {
	t.doom = fmt.Errorf("the transaction failed earlier: %w", err)
	if t.conn.state != inStep {
		t.abandon(want)
	}
}

func (t *tx) Commit(ctx context.Context) (clock runtime.Clock, err error) {
	if err := t.doom; err != nil {
		_ = t.Abort(ctx) // a failed abort goes on in the background
		return nil, fmt.Errorf("antidote: commit: %w", err)
	}
	t.doom = errEnded
	err = t.conn.call(ctx, wire.CodeCommit, &pb.End{Tx: t.id}, wire.CodeCommitReply, func(body []byte) (err error) {
		clock, err = wire.DecodeCommit(body)
		return err
	})
	switch failure := asFailure(err); {
	case err == nil:
		t.release()
		return clock, nil
	case failure != nil && failure.Reason == wire.ReasonAborted:
		t.release()
		err = runtime.ErrConflict
	case t.conn.sent:
		t.abandon(wire.CodeCommitReply)
		err = fmt.Errorf("%w: %w", runtime.ErrCommitUnknown, err)
	default:
		t.abandon(wire.CodeStatusReply)
	}
	return nil, fmt.Errorf("antidote: commit: %w", err)
}

// Abort leaves the work to a cleanup if ctx has ended, and then returns nil.
func (t *tx) Abort(ctx context.Context) error {
	t.doom = errEnded
	if t.conn == nil {
		return nil
	}
	err := sendAbort(ctx, t.conn, t.id)
	if err == nil {
		t.release()
		return nil
	}
	sent := t.conn.sent
	t.abandon(wire.CodeStatusReply)
	if !sent {
		return nil
	}
	return fmt.Errorf("antidote: abort: %w", err)
}

func (t *tx) release() {
	if t.handBack != nil {
		t.handBack(t.conn)
	} else {
		t.conn.release()
	}
	t.conn = nil
}

// abandon hands the transaction to a cleanup. If a reply is outstanding, want is its code.
func (t *tx) abandon(want wire.Code) {
	c := t.conn
	t.conn = nil
	t.store.background(func(ctx context.Context) { t.store.abortAbandoned(ctx, c, t.id, want) })
}

func sendAbort(ctx context.Context, c *conn, id []byte) error {
	return c.call(ctx, wire.CodeAbort, &pb.End{Tx: id}, wire.CodeStatusReply, decodeStatus)
}
