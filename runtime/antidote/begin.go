package antidote

import (
	"context"
	"fmt"

	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/internal/wire"
	"github.com/acgregate/acgen/runtime/internal/wire/pb"
)

// Begin implements runtime.Store. The server does not answer until it has all that the clock names,
// which may be never, so give ctx a deadline.
func (s *Store) Begin(ctx context.Context, after runtime.Clock) (runtime.StoreTx, error) {
	var t *tx
	err := s.start(ctx, after, func(ctx context.Context, c *conn, request *pb.Begin) (broke bool, err error) {
		t, broke, err = s.beginOn(ctx, c, request)
		return broke, err
	})
	if err != nil {
		return nil, fmt.Errorf("antidote: begin: %w", err)
	}
	return t, nil
}

func (s *Store) beginOn(ctx context.Context, c *conn, request *pb.Begin) (t *tx, broke bool, err error) {
	var id []byte
	err = c.call(ctx, wire.CodeBegin, request, wire.CodeBeginReply, func(body []byte) (err error) {
		id, err = wire.DecodeBegin(body)
		return err
	})
	if err == nil {
		return &tx{store: s, conn: c, id: id}, false, nil
	}
	broke = c.state == broken
	if c.state == awaiting {
		s.background(func(ctx context.Context) { s.abortLateBegin(ctx, c) })
	} else {
		c.release()
	}
	return nil, broke, err
}

// ReadStatic implements runtime.StaticReader. It is a whole transaction in one request, and waits and
// fails over as Begin does.
func (s *Store) ReadStatic(ctx context.Context, after runtime.Clock, objects []crdt.Object) (values []crdt.Value, clock runtime.Clock, err error) {
	if err = wire.CheckObjects(objects); err == nil && len(objects) > 0 { // Antidote fails on a read of nothing
		err = s.start(ctx, after, func(ctx context.Context, c *conn, begin *pb.Begin) (broke bool, err error) {
			defer c.release() // the server ends the transaction itself, so a late reply need not be waited for
			values, clock, err = readStaticOn(ctx, c, begin, objects)
			return c.state == broken, err
		})
	}
	if err != nil {
		return nil, nil, fmt.Errorf("antidote: read: %w", err)
	}
	return values, clock, nil
}

func readStaticOn(ctx context.Context, c *conn, begin *pb.Begin, objects []crdt.Object) (values []crdt.Value, clock runtime.Clock, err error) {
	request := &pb.StaticRead{Begin: begin, Objects: wire.EncodeObjects(objects)}
	err = c.call(ctx, wire.CodeStaticRead, request, wire.CodeStaticReadReply, func(body []byte) (err error) {
		values, clock, err = wire.DecodeStaticRead(body, objects)
		return err
	})
	return values, clock, err
}
