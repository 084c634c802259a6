package antidotetest_test

import (
	"errors"
	"io"
	"net"
	"testing"

	"google.golang.org/protobuf/proto"

	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/runtime/antidotetest"
	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/internal/wire"
	"github.com/acgregate/acgen/runtime/internal/wire/pb"
)

// ask sends one request on a connection of its own, with none of the client's caution.
func ask(t *testing.T, addr string, code wire.Code, request proto.Message, want wire.Code, reply proto.Message) error {
	t.Helper()
	conn, err := net.Dial("tcp", addr)
	storetest.Must(t, err)
	defer conn.Close()
	frame, err := wire.Encode(nil, code, request, wire.DefaultMaxFrame)
	storetest.Must(t, err)
	_, err = conn.Write(frame)
	storetest.Must(t, err)
	code, body, err := wire.NewReader(conn, wire.DefaultMaxFrame).Next()
	if err == nil {
		err = wire.CheckCode(code, want, body)
	}
	if err != nil {
		return err
	}
	return wire.Unmarshal(body, reply)
}

func TestTransactionOutlivesConnectionsAndFailedUpdates(t *testing.T) {
	addr := storetest.Addrs(t, 1)[0]
	o := crdt.Object{Bucket: storetest.FreshName(), Key: "k", Type: crdt.Counter}
	var begun pb.BeginReply
	storetest.Must(t, ask(t, addr, wire.CodeBegin, &pb.Begin{}, wire.CodeBeginReply, &begun))
	update := func(op crdt.Op) error {
		request := &pb.Write{Updates: wire.EncodeUpdates([]crdt.Update{{Object: o, Op: op}}), Tx: begun.Tx}
		return ask(t, addr, wire.CodeUpdate, request, wire.CodeStatusReply, new(pb.StatusReply))
	}
	storetest.Must(t, update(crdt.Increment(1)))
	if _, failed := errors.AsType[*wire.Failure](update(crdt.Reset{})); !failed {
		t.Error("resetting a counter does not get code 0")
	}
	if err := update(nil); !errors.Is(err, io.EOF) {
		t.Errorf("an empty operation does not close the connection: %v", err)
	}
	storetest.Must(t, ask(t, addr, wire.CodeCommit, &pb.End{Tx: begun.Tx}, wire.CodeCommitReply, new(pb.CommitReply)))
	if got := storetest.Read(t, storetest.Dial(t, addr), o).Count; got != 1 {
		t.Errorf("the counter is %d, want 1", got)
	}
}

func TestStaticTransactions(t *testing.T) {
	addr := storetest.Addrs(t, 1)[0]
	o := crdt.Object{Bucket: storetest.FreshName(), Key: "k", Type: crdt.Counter}
	byDefault := &pb.Update{Object: wire.EncodeObjects([]crdt.Object{o})[0], Operation: &pb.Operation{Counter: &pb.Operation_Counter{}}}
	var written pb.CommitReply
	write := &pb.StaticWrite{Begin: &pb.Begin{}, Updates: []*pb.Update{byDefault}}
	storetest.Must(t, ask(t, addr, wire.CodeStaticUpdate, write, wire.CodeCommitReply, &written))
	var reply pb.StaticReadReply
	read := &pb.StaticRead{Begin: &pb.Begin{Clock: written.Clock}, Objects: []*pb.Object{byDefault.Object}}
	storetest.Must(t, ask(t, addr, wire.CodeStaticRead, read, wire.CodeStaticReadReply, &reply))
	if got := reply.Read.Values[0].Counter.GetValue(); got != 1 {
		t.Errorf("the counter is %d, want 1", got)
	}
}

// Antidote would hang on the first of these, and silently run a part of the others.
func TestSilentHazardsAreErrors(t *testing.T) {
	replica := antidotetest.New()
	server := storetest.Serve(t, replica, "127.0.0.1:0")
	set := wire.EncodeObjects([]crdt.Object{object(crdt.Set)})[0]
	errs := []error{ask(t, server.Addr(), wire.CodeStaticRead, &pb.StaticRead{Begin: &pb.Begin{}}, wire.CodeStaticReadReply, nil)}
	for _, op := range []*pb.Operation{
		{Set: &pb.Operation_Set{Kind: new(uint64(1)), Adds: []string{"a"}, Removes: []string{"b"}}},
		{Set: &pb.Operation_Set{Kind: new(uint64(1)), Adds: []string{"a"}}, Clear: &pb.Operation_Clear{}},
	} {
		write := &pb.StaticWrite{Begin: &pb.Begin{}, Updates: []*pb.Update{{Object: set, Operation: op}}}
		errs = append(errs, ask(t, server.Addr(), wire.CodeStaticUpdate, write, wire.CodeCommitReply, new(pb.CommitReply)))
	}
	for i, err := range errs {
		if _, failed := errors.AsType[*wire.Failure](err); !failed {
			t.Errorf("request %d: %v", i, err)
		}
	}
	storetest.Must(t, ask(t, server.Addr(), wire.CodeBegin, &pb.Begin{}, wire.CodeBeginReply, new(pb.BeginReply)))
	before := replica.OpenTransactions()
	storetest.Must(t, server.Close())
	if after := replica.OpenTransactions(); before != 1 || after != 0 {
		t.Errorf("%d transactions were open before Close and %d after, want 1 and 0", before, after)
	}
}
