package antidotetest

import (
	"context"
	"errors"
	"net"
	"sync"
	"time"

	"github.com/acgregate/acgen/runtime/internal/wire"
	"github.com/acgregate/acgen/runtime/internal/wire/pb"
)

// Server speaks Antidote's protocol for one Replica. Like Antidote it has no authentication,
// and a transaction outlives the connection that began it.
type Server struct {
	listener net.Listener
	replica  *Replica
	stop     context.CancelFunc
	running  sync.WaitGroup

	mu   sync.Mutex
	open map[string]*session // by transaction id
}

// Listen serves the replica on a TCP address, such as "127.0.0.1:0" for any free port, until Close.
func (r *Replica) Listen(addr string) (*Server, error) {
	listener, err := net.Listen("tcp", addr)
	if err != nil {
		return nil, err
	}
	return r.Serve(listener), nil
}

// Serve is like Listen for a listener that the caller has made. The Server closes it.
func (r *Replica) Serve(listener net.Listener) *Server {
	ctx, stop := context.WithCancel(context.Background())
	s := &Server{listener: listener, replica: r, open: map[string]*session{}, stop: stop}
	s.running.Go(func() { s.accept(ctx) })
	return s
}

// Addr returns the address that the server listens on.
func (s *Server) Addr() string { return s.listener.Addr().String() }

// Close drops all connections and open transactions, as a server that stops does.
// The replica keeps what was committed, and can be served again.
func (s *Server) Close() error {
	s.stop()
	err := s.listener.Close()
	s.running.Wait()
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, left := range s.open {
		_ = left.tx.Abort(context.Background()) // cannot fail in memory
	}
	clear(s.open)
	if errors.Is(err, net.ErrClosed) {
		return nil
	}
	return err
}

func (s *Server) accept(ctx context.Context) {
	for {
		conn, err := s.listener.Accept()
		switch {
		case err == nil:
			s.running.Go(func() { s.converse(ctx, conn) })
		case ctx.Err() != nil || errors.Is(err, net.ErrClosed):
			return
		default: // most likely out of file descriptors, which passes
			time.Sleep(10 * time.Millisecond)
		}
	}
}

// converse answers requests until one cannot be understood; Antidote too then hangs up.
func (s *Server) converse(ctx context.Context, conn net.Conn) {
	run := s.replica.currentRun()
	defer conn.Close()
	defer context.AfterFunc(ctx, func() { conn.Close() })()
	defer context.AfterFunc(run, func() { conn.Close() })()
	requests := wire.NewReader(conn, maxFrame)
	var frame []byte
	for {
		code, body, err := requests.Next()
		if err != nil || run.Err() != nil {
			return
		}
		code, reply, err := s.answer(ctx, code, body)
		if errors.Is(err, wire.ErrMalformed) || ctx.Err() != nil {
			return
		}
		if err == nil {
			frame, err = wire.Encode(frame, code, reply, maxFrame)
		}
		if err != nil {
			failure := &pb.ErrorReply{Text: new(err.Error()), Error: new(wire.ReasonUnknown)}
			frame, err = wire.Encode(frame, wire.CodeError, failure, maxFrame)
		}
		if err != nil {
			return
		}
		if _, err := conn.Write(frame); err != nil {
			return
		}
	}
}

// maxFrame leaves room for clients that have raised their own limit.
const maxFrame = 4 * wire.DefaultMaxFrame
