package antidotetest

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"strings"
	"sync"

	"google.golang.org/protobuf/proto"

	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/internal/wire"
	"github.com/acgregate/acgen/runtime/internal/wire/pb"
)

// A session is an open transaction, which any connection may use.
type session struct {
	sync.Mutex
	tx runtime.StoreTx
}

func (s *Server) answer(ctx context.Context, code wire.Code, body []byte) (wire.Code, proto.Message, error) {
	switch code {
	case wire.CodeBegin:
		return call(ctx, body, new(pb.Begin), s.begin, wire.CodeBeginReply)
	case wire.CodeRead:
		return call(ctx, body, new(pb.Read), s.read, wire.CodeReadReply)
	case wire.CodeUpdate:
		return call(ctx, body, new(pb.Write), s.update, wire.CodeStatusReply)
	case wire.CodeCommit:
		return call(ctx, body, new(pb.End), s.commit, wire.CodeCommitReply)
	case wire.CodeAbort:
		return call(ctx, body, new(pb.End), s.abort, wire.CodeStatusReply)
	case wire.CodeStaticRead:
		return call(ctx, body, new(pb.StaticRead), s.staticRead, wire.CodeStaticReadReply)
	case wire.CodeStaticUpdate:
		return call(ctx, body, new(pb.StaticWrite), s.staticUpdate, wire.CodeCommitReply)
	case wire.CodeDescribe:
		reply, err := wire.EncodeDescriptor(s.replica.describe())
		return wire.CodeDescribeReply, reply, err
	default:
		return 0, nil, fmt.Errorf("antidotetest does not serve requests with code %d", code)
	}
}

func call[Request, Reply proto.Message](
	ctx context.Context, body []byte, request Request, run func(context.Context, Request) (Reply, error), code wire.Code,
) (wire.Code, proto.Message, error) {
	if err := wire.Unmarshal(body, request); err != nil {
		return 0, nil, err
	}
	reply, err := run(ctx, request)
	return code, reply, err
}

func (s *Server) begin(ctx context.Context, request *pb.Begin) (*pb.BeginReply, error) {
	var after runtime.Clock
	if request.Clock != nil {
		var err error
		if after, err = wire.DecodeClock(request.Clock); err != nil {
			return nil, errors.New("badarg: not a vector clock")
		}
	}
	tx, err := s.replica.Begin(ctx, after)
	if err != nil {
		return nil, err
	}
	node, _, _ := strings.Cut(s.replica.id, "/")
	id := wire.EncodeTx(node, s.replica.currentRun().number, rand.Uint64()) // an id from another server names nothing here
	s.mu.Lock()
	defer s.mu.Unlock()
	s.open[string(id)] = &session{tx: tx}
	return &pb.BeginReply{Success: new(true), Tx: id}, nil
}

// with runs f on an open transaction, and forgets the transaction if f is its last step.
func (s *Server) with(id []byte, last bool, f func(runtime.StoreTx) error) error {
	s.mu.Lock()
	found := s.open[string(id)]
	if last {
		delete(s.open, string(id))
	}
	s.mu.Unlock()
	if found == nil {
		return errors.New("noproc: no such transaction")
	}
	found.Lock()
	defer found.Unlock()
	return f(found.tx)
}

func (s *Server) read(ctx context.Context, request *pb.Read) (*pb.ReadReply, error) {
	objects := make([]crdt.Object, len(request.Objects))
	for i, m := range request.Objects {
		objects[i] = wire.DecodeObject(m)
	}
	var values []crdt.Value
	err := s.with(request.Tx, false, func(tx runtime.StoreTx) (err error) {
		values, err = tx.Read(ctx, objects)
		return err
	})
	return wire.EncodeValues(values), err
}

func (s *Server) update(ctx context.Context, request *pb.Write) (*pb.StatusReply, error) {
	updates := make([]crdt.Update, len(request.Updates))
	for i, m := range request.Updates {
		var err error
		if updates[i], err = wire.DecodeUpdate(m); err != nil {
			return nil, err
		}
	}
	err := s.with(request.Tx, false, func(tx runtime.StoreTx) error { return tx.Update(ctx, updates) })
	return &pb.StatusReply{Success: new(true)}, err
}

func (s *Server) commit(ctx context.Context, request *pb.End) (*pb.CommitReply, error) {
	var clock runtime.Clock
	err := s.with(request.Tx, true, func(tx runtime.StoreTx) (err error) {
		clock, err = tx.Commit(ctx)
		return err
	})
	switch {
	case errors.Is(err, runtime.ErrConflict):
		return &pb.CommitReply{Success: new(false), Error: new(wire.ReasonAborted)}, nil
	case err != nil:
		return nil, err
	}
	s.replica.namePeers(clock)
	term, err := wire.EncodeClock(clock)
	return &pb.CommitReply{Success: new(true), Clock: term}, err
}

func (s *Server) abort(ctx context.Context, request *pb.End) (*pb.StatusReply, error) {
	err := s.with(request.Tx, true, func(tx runtime.StoreTx) error { return tx.Abort(ctx) })
	return &pb.StatusReply{Success: new(true)}, err
}

// static runs one step in a transaction of its own.
func (s *Server) static(ctx context.Context, begin *pb.Begin, step func(id []byte) error) (*pb.CommitReply, error) {
	begun, err := s.begin(ctx, begin)
	if err != nil {
		return nil, err
	}
	end := &pb.End{Tx: begun.Tx}
	if err := step(begun.Tx); err != nil {
		_, abortErr := s.abort(ctx, end)
		return nil, errors.Join(err, abortErr)
	}
	return s.commit(ctx, end)
}

func (s *Server) staticRead(ctx context.Context, request *pb.StaticRead) (reply *pb.StaticReadReply, err error) {
	reply = new(pb.StaticReadReply)
	reply.Commit, err = s.static(ctx, request.Begin, func(id []byte) (err error) {
		reply.Read, err = s.read(ctx, &pb.Read{Objects: request.Objects, Tx: id})
		return err
	})
	return reply, err
}

func (s *Server) staticUpdate(ctx context.Context, request *pb.StaticWrite) (*pb.CommitReply, error) {
	return s.static(ctx, request.Begin, func(id []byte) error {
		_, err := s.update(ctx, &pb.Write{Updates: request.Updates, Tx: id})
		return err
	})
}
