// Package central is the paper's point of comparison: an access control server that the application asks
// before each operation. It keeps roles and data in memory, and decides by the same generated procedure.
package central

import (
	"context"
	"encoding/gob"
	"errors"
	"net"
	"net/rpc"
	"time"

	"github.com/acgregate/acgen/bench/internal/replay"
	"github.com/acgregate/acgen/bench/internal/workload"
	"github.com/acgregate/acgen/generated/stats"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/antidotetest"
	"github.com/acgregate/acgen/runtime/crdt"
)

func init() {
	for _, op := range []crdt.Op{crdt.Add{}, crdt.Remove{}, crdt.Assign(""), crdt.SetFlag(false), crdt.MapUpdate{}} {
		gob.Register(op)
	}
}

// Request is an update if it has an Op, a change of roles if it has Roles, and otherwise a read.
type Request struct {
	User  string
	At    runtime.Location
	Op    crdt.Op
	Roles runtime.Effects
}

type server struct{ state *stats.Client }

// Decide answers a request, and applies what it allows to the server's copy of the state.
func (s server) Decide(r Request, allowed *bool) error {
	err := s.state.Transact(context.Background(), r.User, func(tx *stats.Tx) error { return r.run(tx.Untyped()) })
	if *allowed = err == nil; errors.Is(err, runtime.ErrDenied) {
		return nil
	}
	return err
}

func (r Request) run(tx *runtime.Tx[stats.Context]) (err error) {
	switch {
	case r.Op != nil:
		err = tx.Update(crdt.Update{Object: r.At.Object, Op: r.Op})
	case r.Roles == nil:
		_, err = tx.Read(r.At.Object, r.At.Path...)
	}
	for _, e := range r.Roles {
		if e.Verb == runtime.Grant {
			err = tx.Grant(r.At.Object, e.Target, e.Value)
		} else {
			err = tx.Revoke(r.At.Object, e.Target, e.Value)
		}
	}
	return err
}

// Side starts a server on the loopback interface, and returns a side that keeps its data in store and waits
// delay longer for each answer. The server runs until ctx ends.
func Side(ctx context.Context, store runtime.Store, delay time.Duration) (*replay.Side, error) {
	conn, err := start(ctx)
	if err != nil {
		return nil, err
	}
	delayed := remote{conn: conn, delay: delay}
	side := replay.NewSide(store, delayed)
	side.Loader = side.ClientWith(remote{conn: conn})
	side.BeforeRead = func(user string, at runtime.Location) error {
		if !delayed.ask(Request{User: user, At: at}).Allowed() {
			return runtime.ErrDenied
		}
		return nil
	}
	return side, nil
}

func start(ctx context.Context) (*rpc.Client, error) {
	state, service := stats.NewClient(antidotetest.New()), rpc.NewServer()
	if err := errors.Join(replay.MakeAdmin(ctx, state, workload.Admin), service.RegisterName("Central", server{state})); err != nil {
		return nil, err
	}
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return nil, err
	}
	defer listener.Close()
	client, err := rpc.Dial("tcp", listener.Addr().String())
	if err != nil {
		return nil, err
	}
	context.AfterFunc(ctx, func() { _ = client.Close() })
	accepted, err := listener.Accept()
	if err != nil {
		return nil, err
	}
	go service.ServeConn(accepted)
	return client, nil
}

// remote has the server decide on writes. The monitor asks a procedure about a read once for each field,
// which would be unfair to the server, so reads are asked about once, before they are made.
type remote struct {
	replay.AllowAll
	conn  *rpc.Client
	delay time.Duration
}

func (r remote) ask(request Request) runtime.Decision {
	time.Sleep(r.delay)
	var allowed bool
	if err := r.conn.Call("Central.Decide", request, &allowed); err != nil {
		return runtime.Deny(&runtime.Rule{Text: "the central server failed: " + err.Error()})
	}
	if !allowed {
		return runtime.Refuse(nil)
	}
	return runtime.Allow(nil)
}

func (r remote) DecideUpdate(user string, object crdt.Object, op crdt.Op, _ runtime.Effects, _ stats.Context, _ *runtime.SecurityLayers) runtime.Decision {
	return r.ask(Request{User: user, At: runtime.Location{Object: object}, Op: op})
}

func (r remote) DecidePolicyAssign(user string, object crdt.Object, change *runtime.Assignment, _ stats.Context, _ *runtime.SecurityLayers) runtime.Decision {
	return r.ask(Request{User: user, At: runtime.Location{Object: object}, Roles: change.Effects})
}
