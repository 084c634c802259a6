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
	conn *conn // nil once the transaction has ended, or been left to a cleanup
	// doom is why no more can be done. Antidote would commit the updates that came before a failed one.
	doom error
	// borrowed says that the restart check has lent the connection, and will release it.
	borrowed bool
}

func (t *tx) Read(ctx context.Context, objects []crdt.Object) (values []crdt.Value, err error) {
	if err = t.doom; err == nil {
		err = wire.CheckObjects(objects)
	}
	if err == nil && len(objects) > 0 { // Antidote never answers a read of nothing
		request := &pb.Read{Objects: wire.EncodeObjects(objects), Tx: t.conn.tx}
		err = t.conn.call(ctx, wire.CodeRead, request, wire.CodeReadReply, func(body []byte) (err error) {
			values, err = wire.DecodeValues(body, objects)
			return err
		})
		if err != nil && t.conn.sent {
			t.fail(err)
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
		request := &pb.Write{Updates: wire.EncodeUpdates(updates), Tx: t.conn.tx}
		err = t.conn.call(ctx, wire.CodeUpdate, request, wire.CodeStatusReply, decodeStatus)
	}
	if err != nil {
		t.fail(err)
		return fmt.Errorf("antidote: update: %w", err)
	}
	return nil
}

// fail dooms the transaction. If its connection cannot carry an abort now, a cleanup takes over.
func (t *tx) fail(err error) {
	t.doom = fmt.Errorf("the transaction failed earlier: %w", err)
	if t.conn.state != inStep {
		t.release()
	}
}

func (t *tx) Commit(ctx context.Context) (clock runtime.Clock, err error) {
	if err := t.doom; err != nil {
		_ = t.Abort(ctx) // a failed abort goes on in the background
		return nil, fmt.Errorf("antidote: commit: %w", err)
	}
	t.doom = errEnded
	defer t.release()
	c := t.conn
	err = c.call(ctx, wire.CodeCommit, &pb.End{Tx: c.tx}, wire.CodeCommitReply, func(body []byte) (err error) {
		clock, err = wire.DecodeCommit(body)
		return err
	})
	switch failure := asFailure(err); {
	case err == nil:
		c.tx = nil
		return clock, nil
	case failure != nil && failure.Reason == wire.ReasonAborted:
		c.tx, err = nil, runtime.ErrConflict
	case c.sent:
		err = fmt.Errorf("%w: %w", runtime.ErrCommitUnknown, err)
	}
	return nil, fmt.Errorf("antidote: commit: %w", err)
}

// Abort leaves the work to a cleanup if ctx has ended, and then returns nil.
func (t *tx) Abort(ctx context.Context) error {
	t.doom = errEnded
	c := t.conn
	if c == nil {
		return nil
	}
	defer t.release()
	if err := c.abort(ctx, c.tx); err == nil {
		c.tx = nil
	} else if c.sent {
		return fmt.Errorf("antidote: abort: %w", err)
	}
	return nil
}

func (t *tx) release() {
	if !t.borrowed {
		t.conn.release()
	}
	t.conn = nil
}
