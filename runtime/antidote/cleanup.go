package antidote

import (
	"context"

	"github.com/acgregate/acgen/runtime/internal/wire"
	"github.com/acgregate/acgen/runtime/internal/wire/pb"
)

// Antidote keeps a transaction until it is told to end it, whatever becomes of the connection.
// The functions here tell it, in the background and within a bounded time.

const abortAttempts = 3

// abortLateBegin waits for the id of a transaction whose caller has gone.
func (s *Store) abortLateBegin(ctx context.Context, c *conn) {
	var id []byte
	err := c.resume(ctx, s.cleanupTimeout, wire.CodeBeginReply, func(body []byte) (err error) {
		id, err = wire.DecodeBegin(body)
		return err
	})
	if err == nil {
		s.abort(ctx, c, id)
		return
	}
	if c.state == awaiting { // the network may have dropped the idle ones as silently
		c.pool.dropIdle()
	}
	c.release()
}

// abortAbandoned aborts a transaction once the server has finished with its last request.
// That matters most for a commit: the server's coordinator crashes on a second request
// while it runs one, which would leave a commit half done.
func (s *Store) abortAbandoned(ctx context.Context, c *conn, id []byte, want wire.Code) {
	committing := want == wire.CodeCommitReply
	switch {
	case c.state == awaiting && committing:
		err := c.resume(ctx, s.cleanupTimeout, want, func(body []byte) error {
			return wire.DecodeReply(body, new(pb.CommitReply))
		})
		if err == nil {
			c.release()
			return
		}
	case c.state == awaiting:
		_ = c.resume(ctx, s.cleanupTimeout/10, want, func([]byte) error { return nil }) // only c.state matters
	}
	if c.state == broken && committing {
		_ = sleep(ctx, s.cleanupTimeout/10) // nothing will say when the commit is over; abort sees ctx end
	}
	s.abort(ctx, c, id)
}

// abort tries c if it is fit for use, and then new connections to the same address.
// An error in reply ends the attempts, since that is how the server says the transaction is gone.
func (s *Store) abort(ctx context.Context, c *conn, id []byte) {
	p := c.pool
	if c.state != inStep {
		c.release()
		c = nil
	}
	for range abortAttempts {
		err := s.tryAbort(ctx, p, c, id)
		if err == nil || asFailure(err) != nil || sleep(ctx, s.cleanupTimeout/100) != nil {
			return
		}
		c = nil
	}
}

func (s *Store) tryAbort(ctx context.Context, p *pool, c *conn, id []byte) (err error) {
	ctx, cancel := context.WithTimeout(ctx, s.cleanupTimeout/abortAttempts)
	defer cancel()
	if c == nil {
		if c, err = p.connect(ctx); err != nil {
			return err
		}
	}
	defer c.release()
	return sendAbort(ctx, c, id)
}
