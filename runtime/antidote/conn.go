package antidote

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"time"

	"google.golang.org/protobuf/proto"

	"github.com/acgregate/acgen/runtime/internal/wire"
	"github.com/acgregate/acgen/runtime/internal/wire/pb"
)

type connState uint8

const (
	inStep   connState = iota // every request has had its reply
	awaiting                  // a context ended after a request was sent, and its reply may still come
	broken                    // nothing more that it says can be believed
)

// A conn carries one request at a time, for one goroutine at a time. Whoever has it last calls release.
type conn struct {
	pool    *pool
	socket  net.Conn
	replies *wire.Reader
	frame   []byte
	state   connState
	want    wire.Code // of the reply to the last request that was sent
	tx      []byte    // the id of the transaction that was begun here, until the server has ended it
	sent    bool      // whether the last call wrote anything
	checked bool      // whether the node has passed the restart check on this connection

	interrupt   func()
	interrupted chan struct{}
}

func newConn(p *pool, socket net.Conn) *conn {
	c := &conn{pool: p, socket: socket, replies: wire.NewReader(socket, p.maxFrame), interrupted: make(chan struct{}, 1)}
	c.interrupt = func() {
		if socket.SetDeadline(time.Unix(1, 0)) != nil { // some tunnels have no deadlines
			socket.Close()
		}
		c.interrupted <- struct{}{}
	}
	return c
}

// call sends a request and gives the body of its reply to decode.
func (c *conn) call(ctx context.Context, code wire.Code, request proto.Message, want wire.Code, decode func([]byte) error) (err error) {
	c.sent = false
	if err := ctx.Err(); err != nil {
		return err
	}
	if c.frame, err = wire.Encode(c.frame, code, request, c.replies.Limit); err != nil {
		return err
	}
	defer c.unwatch(c.watch(ctx))
	c.sent, c.state, c.want = true, broken, want
	if _, err := c.socket.Write(c.frame); err != nil {
		return blame(ctx, err)
	}
	return c.receive(ctx, decode)
}

// resume goes on waiting for the reply that an earlier call gave up on.
func (c *conn) resume(ctx context.Context, patience time.Duration, decode func([]byte) error) error {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	defer c.unwatch(c.watch(ctx))
	return c.receive(ctx, decode)
}

func (c *conn) receive(ctx context.Context, decode func([]byte) error) error {
	c.state = broken
	code, body, err := c.replies.Next()
	if err != nil {
		if ctx.Err() != nil && errors.Is(err, os.ErrDeadlineExceeded) {
			c.state = awaiting
		}
		return blame(ctx, err)
	}
	if c.replies.Buffered() > 0 {
		return fmt.Errorf("%w: more than one reply", wire.ErrMalformed)
	}
	if err = wire.CheckCode(code, c.want, body); err == nil {
		err = decode(body)
	}
	if err == nil || asFailure(err) != nil {
		c.state = inStep
	}
	return err
}

// watch makes the end of ctx interrupt the socket. It costs a goroutine only when that happens.
func (c *conn) watch(ctx context.Context) (stop func() bool) {
	if ctx.Done() == nil {
		return nil
	}
	return context.AfterFunc(ctx, c.interrupt)
}

// unwatch makes sure that no interruption is left to hit a later call.
func (c *conn) unwatch(stop func() bool) {
	if stop == nil || stop() {
		return
	}
	<-c.interrupted
	if c.socket.SetDeadline(time.Time{}) != nil {
		c.state = broken
	}
}

// blame returns the context's error if it has one, since that is then why the socket failed.
func blame(ctx context.Context, err error) error {
	if ctx.Err() != nil {
		return ctx.Err()
	}
	return err
}

func asFailure(err error) *wire.Failure {
	failure, _ := errors.AsType[*wire.Failure](err)
	return failure
}

func decodeStatus(body []byte) error { return wire.DecodeReply(body, new(pb.StatusReply)) }
