package antidote_test

import (
	"context"
	"net"
	"sync"
	"testing"
	"testing/synctest"

	"go.uber.org/goleak"

	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/antidotetest"
	"github.com/acgregate/acgen/runtime/crdt"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

type (
	client = runtime.Client[struct{}]
	tx     = runtime.Tx[struct{}]
	dialer = func(ctx context.Context, network, addr string) (net.Conn, error)
)

var (
	tcp     = new(net.Dialer).DialContext
	counter = crdt.Object{Bucket: "b", Key: "counter", Type: crdt.Counter}
)

func newClient(store runtime.Store) *client { return runtime.NewClient(store, storetest.Policy{}) }

// newDoc makes ann and bob editors, and bans bob.
func newDoc(t *testing.T, c *client, id string) crdt.Object {
	t.Helper()
	doc := storetest.Doc.Object(id)
	storetest.Must(t, c.TrustedGrant(t.Context(), runtime.RoleOn{Role: "editor", Object: doc}, "ann"))
	storetest.Must(t, c.Transact(t.Context(), "ann", struct{}{}, func(tx *tx) error {
		if err := tx.Grant(doc, "editor", "bob"); err != nil {
			return err
		}
		return tx.Update(storetest.OnField(doc, "banned", crdt.Set, crdt.Add{"bob"}))
	}))
	return doc
}

// edit counts one edit on each document, with a message for each.
func edit(ctx context.Context, c *client, user string, docs ...crdt.Object) error {
	return c.Transact(ctx, user, struct{}{}, func(tx *tx) error {
		for _, doc := range docs {
			// A careless application must be safe too, so the error is dropped.
			_ = tx.Update(storetest.OnField(doc, "edits", crdt.Counter, crdt.Increment(1)))
		}
		return nil
	})
}

func editsOf(t *testing.T, c *client, doc crdt.Object) (edits int64) {
	t.Helper()
	storetest.Must(t, c.Transact(t.Context(), "ann", struct{}{}, func(tx *tx) error {
		value, err := tx.Read(doc, crdt.MapKey{Key: "edits", Type: crdt.Counter})
		edits = value.Count
		return err
	}))
	return edits
}

// A pipeListener connects within the process, where synctest can run time forward and see leaks.
type pipeListener struct {
	accepted chan net.Conn
	closed   chan struct{}
	once     sync.Once
}

func (l *pipeListener) Addr() net.Addr { return &net.UnixAddr{Name: "pipe"} }

func (l *pipeListener) Close() error {
	l.once.Do(func() { close(l.closed) })
	return nil
}

func (l *pipeListener) Accept() (net.Conn, error) {
	select {
	case conn := <-l.accepted:
		return conn, nil
	case <-l.closed:
		return nil, net.ErrClosed
	}
}

func servePipes(t *testing.T, replica *antidotetest.Replica) dialer {
	l := &pipeListener{accepted: make(chan net.Conn), closed: make(chan struct{})}
	server := replica.Serve(l)
	t.Cleanup(func() { server.Close() })
	return func(context.Context, string, string) (net.Conn, error) {
		near, far := net.Pipe()
		select {
		case l.accepted <- far:
			return near, nil
		case <-l.closed:
			return nil, net.ErrClosed
		}
	}
}

// withServer runs a test that waits a lot: in simulated time, or beside others if the server is real.
func withServer(t *testing.T, test func(t *testing.T, addr string, dial dialer)) {
	if storetest.Real() {
		t.Parallel()
		test(t, storetest.Addrs(t, 1)[0], tcp)
		return
	}
	synctest.Test(t, func(t *testing.T) { test(t, "memory", servePipes(t, antidotetest.New())) })
}
