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
	t := new(tx)
	err := s.start(ctx, after, func(ctx context.Context, c *conn, request *pb.Begin) error {
		t.conn = c
		return c.begin(ctx, request)
	})
	if err != nil {
		return nil, fmt.Errorf("antidote: begin: %w", err)
	}
	return t, nil
}

func (c *conn) begin(ctx context.Context, request *pb.Begin) error {
	return c.call(ctx, wire.CodeBegin, request, wire.CodeBeginReply, c.begun)
}

func (c *conn) begun(reply []byte) (err error) {
	c.tx, err = wire.DecodeBegin(reply)
	return err
}

// ReadStatic implements runtime.StaticReader. It is a whole transaction in one request, and waits and
// fails over as Begin does.
func (s *Store) ReadStatic(ctx context.Context, after runtime.Clock, objects []crdt.Object) (values []crdt.Value, clock runtime.Clock, err error) {
	if err = wire.CheckObjects(objects); err == nil && len(objects) > 0 { // Antidote fails on a read of nothing
		err = s.start(ctx, after, func(ctx context.Context, c *conn, begin *pb.Begin) (err error) {
			values, clock, err = c.readStatic(ctx, begin, objects)
			return err
		})
	}
	if err != nil {
		return nil, nil, fmt.Errorf("antidote: read: %w", err)
	}
	return values, clock, nil
}

func (c *conn) readStatic(ctx context.Context, begin *pb.Begin, objects []crdt.Object) (values []crdt.Value, clock runtime.Clock, err error) {
	request := &pb.StaticRead{Begin: begin, Objects: wire.EncodeObjects(objects)}
	err = c.call(ctx, wire.CodeStaticRead, request, wire.CodeStaticReadReply, func(body []byte) (err error) {
		values, clock, err = wire.DecodeStaticRead(body, objects)
		return err
	})
	return values, clock, err
}
