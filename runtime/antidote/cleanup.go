package antidote

import (
	"context"

	"github.com/acgregate/acgen/runtime/internal/wire"
	"github.com/acgregate/acgen/runtime/internal/wire/pb"
)

const abortAttempts = 3

// release gives c up. Antidote keeps a transaction until it is told to end it, whatever becomes of the
// connection, so one that may be open is aborted in the background, within a bounded time.
func (c *conn) release() {
	if c.tx != nil || c.state == awaiting && c.want == wire.CodeBeginReply {
		c.pool.background(c.cleanUp)
	} else {
		c.pool.put(c)
	}
}

// cleanUp aborts c's transaction once the server has finished with its last request.
// That matters most for a commit: the server's coordinator crashes on a second request
// while it runs one, which would leave a commit half done.
func (c *conn) cleanUp(ctx context.Context) {
	p := c.pool
	switch {
	case c.state != awaiting:
	case c.want == wire.CodeBeginReply:
		if c.resume(ctx, p.cleanupTimeout, c.begun) != nil && c.state == awaiting {
			p.dropIdle() // the network may have dropped them as silently
		}
	case c.want == wire.CodeCommitReply:
		if c.resume(ctx, p.cleanupTimeout, func(body []byte) error { return wire.DecodeReply(body, new(pb.CommitReply)) }) == nil {
			c.tx = nil
		}
	default:
		_ = c.resume(ctx, p.cleanupTimeout/10, func([]byte) error { return nil }) // only c.state matters
	}
	if c.state == broken && c.want == wire.CodeCommitReply {
		_ = sleep(ctx, p.cleanupTimeout/10) // nothing will say when the commit is over; the abort sees ctx end
	}
	id := c.tx
	if id == nil || c.state != inStep {
		p.put(c)
		c = nil
	}
	for i := 0; id != nil && i < abortAttempts; i, c = i+1, nil {
		// An error in reply is how the server says that the transaction is gone.
		if err := p.abort(ctx, c, id); err == nil || asFailure(err) != nil || sleep(ctx, p.cleanupTimeout/100) != nil {
			return
		}
	}
}

// abort uses c, or a new connection if c is nil.
func (p *pool) abort(ctx context.Context, c *conn, id []byte) (err error) {
	ctx, cancel := context.WithTimeout(ctx, p.cleanupTimeout/abortAttempts)
	defer cancel()
	if c == nil {
		if c, err = p.connect(ctx); err != nil {
			return err
		}
	}
	defer p.put(c)
	return c.abort(ctx, id)
}

func (c *conn) abort(ctx context.Context, id []byte) error {
	return c.call(ctx, wire.CodeAbort, &pb.End{Tx: id}, wire.CodeStatusReply, decodeStatus)
}
