package antidote_test

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/antidote"
	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/internal/wire"
	"github.com/acgregate/acgen/runtime/internal/wire/pb"
)

const cleanupTimeout = time.Second

// A fault spoils one message. One that leaves the client waiting ends the client's context with giveUp.
type fault struct {
	name      string
	replyOnly bool
	spoil     func(p *proxy, m message, giveUp func())
}

func replaceWith(name string, replyOnly bool, data func(message) []byte) fault {
	return fault{name, replyOnly, func(_ *proxy, m message, _ func()) { m.send(data(m)) }}
}

func values(name string, change func([]*pb.Value) []*pb.Value) fault {
	return replaceWith(name, true, func(m message) []byte {
		var reply pb.ReadReply
		if m.code != wire.CodeReadReply || wire.Unmarshal(m.body, &reply) != nil {
			reply = pb.ReadReply{Success: new(true), Values: []*pb.Value{{}}}
		}
		reply.Values = change(reply.Values)
		return frameOf(wire.CodeReadReply, &reply)
	})
}

var serverError = frameOf(wire.CodeError, &pb.ErrorReply{Text: new("error:\n badarg"), Error: new(wire.ReasonAborted)})

var faults = []fault{
	{"cut", false, func(_ *proxy, m message, _ func()) { m.hangUp() }},
	{"stall", false, func(_ *proxy, _ message, giveUp func()) { giveUp() }},
	{"late", false, func(p *proxy, m message, giveUp func()) {
		giveUp()
		p.forward(m)
	}},
	{"truncate and cut", false, func(_ *proxy, m message, _ func()) {
		m.send(m.frame()[:len(m.frame())-1])
		m.hangUp()
	}},
	{"truncate and stall", false, func(_ *proxy, m message, giveUp func()) {
		m.send(m.frame()[:len(m.frame())-1])
		giveUp()
	}},
	{"second half late", true, func(_ *proxy, m message, giveUp func()) {
		m.send(m.frame()[:5])
		giveUp()
		m.send(m.frame()[5:])
	}},
	replaceWith("garble", false, func(m message) []byte {
		body := []byte{0xff}
		for _, b := range m.body {
			body = append(body, ^b)
		}
		return frame(m.code, body)
	}),
	replaceWith("short body", true, func(m message) []byte { return frame(m.code, m.body[:len(m.body)-1]) }),
	replaceWith("no body", true, func(m message) []byte { return frame(m.code, nil) }),
	replaceWith("no code", true, func(message) []byte { return []byte{0, 0, 0, 0} }),
	replaceWith("wrong code", true, func(m message) []byte { return frame(m.code+1, m.body) }),
	replaceWith("twice", true, func(m message) []byte { return slices.Repeat(m.frame(), 2) }),
	replaceWith("oversized", true, func(m message) []byte { return []byte{0xff, 0xff, 0xff, 0xff, byte(m.code)} }),
	replaceWith("no success", true, func(m message) []byte {
		return frameOf(m.code, &pb.StatusReply{Success: new(false)})
	}),
	{"code 0", false, func(_ *proxy, m message, _ func()) {
		if isRequest(m.code) {
			m.to = m.from
		}
		m.send(serverError)
	}},
	values("too few values", func(v []*pb.Value) []*pb.Value { return v[1:] }),
	values("too many values", func(v []*pb.Value) []*pb.Value { return append(v, v[0]) }),
	values("empty value", func(v []*pb.Value) []*pb.Value { return append(v[1:], &pb.Value{}) }),
	values("wrong type", func(v []*pb.Value) []*pb.Value { return append(v[1:], &pb.Value{Set: &pb.Value_Strings{}}) }),
}

func isRequest(code wire.Code) bool {
	return code >= wire.CodeRead && code <= wire.CodeStaticRead || code == wire.CodeDescribe
}

// A rig is a monitor that reaches its server through a proxy, and two documents.
type rig struct {
	proxy  *proxy
	store  *antidote.Store
	client *client
	docs   []crdt.Object
}

func newRig(t *testing.T, addr string, dial dialer) rig {
	r := rig{proxy: &proxy{server: dial}}
	r.store = storetest.Dial(t, addr, antidote.WithDialer(r.proxy.dial), antidote.WithCleanupTimeout(cleanupTimeout))
	r.client = newClient(storetest.Isolate(r.store)[0])
	r.docs = []crdt.Object{newDoc(t, r.client, "1"), newDoc(t, r.client, "2")}
	return r
}

func TestEveryFaultAtEveryMessage(t *testing.T) {
	addr := storetest.Addrs(t, 1)[0]
	for _, user := range []string{"ann", "bob", "eve"} { // allowed, banned, without a role
		r := newRig(t, addr, tcp)
		r.proxy.arm(0, nil)
		if err := edit(t.Context(), r.client, user, r.docs...); (err == nil) != (user == "ann") {
			t.Fatalf("with no fault, %s gets %v", user, err)
		}
		for n, code := range r.proxy.codes() {
			for _, f := range faults {
				if f.replyOnly && isRequest(code) {
					continue
				}
				t.Run(fmt.Sprintf("%s/message %d code %d/%s", user, n, code, f.name), func(t *testing.T) {
					withServer(t, func(t *testing.T, addr string, dial dialer) { testFault(t, addr, dial, user, n, f) })
				})
			}
		}
	}
}

func testFault(t *testing.T, addr string, dial dialer, user string, n int, f fault) {
	r := newRig(t, addr, dial)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	hit, returned := make(chan struct{}), make(chan struct{})
	r.proxy.arm(n, func(m message) {
		close(hit)
		f.spoil(r.proxy, m, func() {
			time.Sleep(time.Millisecond)
			cancel()
			select {
			case <-returned:
			case <-time.After(cleanupTimeout / 2):
				t.Error("the call outlived its context")
			}
		})
	})
	err := edit(ctx, r.client, user, r.docs...)
	close(returned)
	<-hit
	// A begin may be tried again on a new connection. No later fault may pass unnoticed.
	if err == nil && (user != "ann" || n > 1) {
		t.Errorf("%s got no error", user)
	}
	if ctx.Err() != nil && user == "ann" && !errors.Is(err, context.Canceled) {
		t.Errorf("the error does not name the context: %v", err)
	}
	r.wantWorking(t, "during the cleanup")
	time.Sleep(2 * cleanupTimeout)
	r.wantWorking(t, "after the cleanup")

	a, b := editsOf(t, r.client, r.docs[0]), editsOf(t, r.client, r.docs[1])
	unknown := errors.Is(err, runtime.ErrCommitUnknown)
	if a != b || a > 1 || err == nil && a != 1 || err != nil && !unknown && a != 0 || unknown && user != "ann" {
		t.Errorf("the documents have %d and %d edits after: %v", a, b, err)
	}
	r.store.Close()
	r.proxy.wantAllEnded(t, addr)
}

// wantWorking runs two transactions at once, so that it reaches beyond the top of the pool.
func (r rig) wantWorking(t *testing.T, id string) {
	t.Helper()
	open, err := r.client.Begin(t.Context(), "bob", struct{}{})
	storetest.Must(t, err)
	doc := newDoc(t, r.client, id)
	storetest.Must(t, errors.Join(edit(t.Context(), r.client, "ann", doc), open.Commit()))
	if err := edit(t.Context(), r.client, "bob", doc); !errors.Is(err, runtime.ErrDenied) || editsOf(t, r.client, doc) != 1 {
		t.Errorf("%s the client is confused: %v", id, err)
	}
}

// An abort that reached Antidote during a commit would crash the commit halfway.
func TestNoAbortOvertakesACommit(t *testing.T) {
	withServer(t, func(t *testing.T, addr string, dial dialer) {
		r := newRig(t, addr, dial)
		ctx, cancel := context.WithCancel(t.Context())
		tx, err := r.store.Begin(ctx, nil)
		storetest.Must(t, err)
		r.proxy.arm(0, func(m message) {
			cancel()
			time.Sleep(cleanupTimeout / 2)
			r.proxy.forward(m)
		})
		if _, err := tx.Commit(ctx); !errors.Is(err, runtime.ErrCommitUnknown) {
			t.Errorf("Commit: %v", err)
		}
		storetest.Must(t, errors.Join(tx.Abort(ctx), r.store.Close()))
		if got := r.proxy.codes(); !slices.Equal(got, []wire.Code{wire.CodeCommit, wire.CodeCommitReply}) {
			t.Errorf("messages: %v", got)
		}
	})
}
