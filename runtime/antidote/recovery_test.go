package antidote_test

import (
	"context"
	"errors"
	"io"
	"net"
	"os"
	"os/exec"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/antidote"
	"github.com/acgregate/acgen/runtime/antidotetest"
	"github.com/acgregate/acgen/runtime/crdt"
)

// restartable returns a server's address, and a function that restarts it on its data.
// For a real one, ANTIDOTE_RESTART is the shell command that does so.
func restartable(t *testing.T) (addr string, restart func()) {
	if storetest.Real() {
		command := os.Getenv("ANTIDOTE_RESTART")
		if command == "" {
			t.Skip("ANTIDOTE_RESTART is not set")
		}
		return storetest.Addrs(t, 1)[0], func() { storetest.Must(t, exec.Command("sh", "-c", command).Run()) }
	}
	replica := antidotetest.New()
	server := storetest.Serve(t, replica, "127.0.0.1:0")
	return server.Addr(), func() {
		storetest.Must(t, server.Close())
		server = storetest.Serve(t, replica, server.Addr())
	}
}

func TestRecoversAfterARestart(t *testing.T) {
	addr, restart := restartable(t)
	store := storetest.Dial(t, addr, antidote.WithGarbledLog()) // counters survive a real restart
	c := newClient(storetest.Isolate(store)[0])
	doc := newDoc(t, c, "1")
	interrupted, err := c.Begin(t.Context(), "ann", struct{}{})
	storetest.Must(t, err)
	storetest.Must(t, edit(t.Context(), c, "ann", doc))
	storetest.Must(t, interrupted.Update(storetest.OnField(doc, "edits", crdt.Counter, crdt.Increment(100))))
	for _, tx := range []runtime.StoreTx{storetest.Begin(t, store, nil), storetest.Begin(t, store, nil)} {
		storetest.Must(t, tx.Abort(t.Context())) // leaves a connection in the pool, to go stale
	}
	restart()
	if interrupted.Commit() == nil {
		t.Error("a transaction outlived its server")
	}
	storetest.Must(t, edit(t.Context(), c, "ann", doc))
	if got := editsOf(t, c, doc); got != 2 {
		t.Errorf("%d edits, want 2", got)
	}
}

// An outage is a dialer on which one address at a time can be down.
type outage struct {
	mu    sync.Mutex
	down  string
	conns map[net.Conn]string
}

func (o *outage) dial(ctx context.Context, network, addr string) (net.Conn, error) {
	o.mu.Lock()
	defer o.mu.Unlock()
	if addr == o.down {
		return nil, errors.New("down")
	}
	conn, err := tcp(ctx, network, addr)
	if err == nil {
		o.conns[conn] = addr
	}
	return conn, err
}

func (o *outage) moveTo(addr string) {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.down = addr
	for conn, to := range o.conns {
		if to == addr {
			conn.Close()
		}
	}
}

func TestFailsOverAndKeepsItsOwnWrites(t *testing.T) {
	addrs, o := storetest.Addrs(t, 2), &outage{conns: map[net.Conn]string{}}
	c := newClient(storetest.Isolate(storetest.Dial(t, strings.Join(addrs, ", "), antidote.WithDialer(o.dial)))[0])
	doc := newDoc(t, c, "1")
	for i := range int64(4) {
		o.moveTo(addrs[i%2])
		if err := edit(t.Context(), c, "bob", doc); !errors.Is(err, runtime.ErrDenied) {
			t.Fatalf("the ban was lost: %v", err)
		}
		storetest.Must(t, edit(t.Context(), c, "ann", doc))
		if got := editsOf(t, c, doc); got != i+1 {
			t.Fatalf("%d edits, want %d", got, i+1)
		}
	}
}

// silent accepts connections and never answers.
func silent(context.Context, string, string) (net.Conn, error) {
	near, far := net.Pipe()
	go func() { _, _ = io.Copy(io.Discard, far) }()
	return near, nil
}

func routes(to map[string]dialer) antidote.Option {
	return antidote.WithDialer(func(ctx context.Context, network, addr string) (net.Conn, error) {
		if to[addr] == nil {
			return nil, errors.New("down")
		}
		return to[addr](ctx, network, addr)
	})
}

func TestPassesOverASilentAddressOnce(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		start := time.Now()
		store, err := antidote.Dial(ctx, "a,b", routes(map[string]dialer{"a": silent, "b": servePipes(t, antidotetest.New())}))
		storetest.Must(t, err)
		defer store.Close()
		storetest.Write(t, store, counter, crdt.Increment(1))
		if took := time.Since(start); took != time.Second/2 {
			t.Errorf("took %v of simulated time, want the silent address's share of the deadline", took)
		}
	})
}

func TestWaitsForAClockWhenTheOtherAddressIsDown(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		cluster := antidotetest.NewCluster(2)
		cluster.Cut(0, 1)
		clock := storetest.Write(t, cluster.Replica(1), counter, crdt.Increment(1))
		store := storetest.Dial(t, "a,b", routes(map[string]dialer{"a": servePipes(t, cluster.Replica(0))}))
		time.AfterFunc(8*time.Second, cluster.HealAll)
		storetest.Commit(t, storetest.Begin(t, store, clock))
		store.Close()
		if open := cluster.Replica(0).OpenTransactions(); open != 0 {
			t.Errorf("%d transactions are open", open)
		}
	})
}

func TestDialWaitsForANodeThatIsStarting(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := &proxy{server: servePipes(t, antidotetest.New())}
		var refuse func(message)
		ready := time.Now().Add(20 * time.Second)
		refuse = func(m message) {
			if time.Now().Before(ready) {
				p.arm(0, refuse)
			}
			m.to = m.from
			m.send(serverError)
		}
		p.arm(0, refuse)
		storetest.Write(t, storetest.Dial(t, "a", antidote.WithDialer(p.dial)), counter, crdt.Increment(1))
		if time.Now().Before(ready) {
			t.Error("Dial returned before the node was ready")
		}
	})
}

func TestHotObjectLosesNoUpdate(t *testing.T) {
	c := newClient(storetest.Open(t))
	doc := newDoc(t, c, "hot")
	var acknowledged atomic.Int64
	var editors sync.WaitGroup
	for range 64 {
		editors.Go(func() {
			for range 5 {
				if err := edit(t.Context(), c, "ann", doc); err == nil {
					acknowledged.Add(1)
				} else if !errors.Is(err, runtime.ErrConflict) {
					t.Error(err)
				}
			}
		})
	}
	editors.Wait()
	if got := editsOf(t, c, doc); got != acknowledged.Load() || got < 64 {
		t.Errorf("%d edits are stored, and %d were acknowledged", got, acknowledged.Load())
	}
}

// Deadlines that fall anywhere in a transaction must not leak into the next user of its connection.
func TestRacingDeadlinesHarmNoOneElse(t *testing.T) {
	c := newClient(storetest.Open(t))
	var editors sync.WaitGroup
	for _, id := range strings.Split("abcdefgh", "") {
		doc, hasty := newDoc(t, c, id), newDoc(t, c, "hasty "+id)
		editors.Go(func() {
			for i := range 50 {
				ctx, cancel := context.WithTimeout(t.Context(), time.Duration(i*i)*time.Microsecond)
				err := edit(ctx, c, "ann", hasty)
				cancel()
				if err != nil && !errors.Is(err, context.DeadlineExceeded) {
					t.Errorf("with a deadline: %v", err)
				}
				if err := edit(t.Context(), c, "ann", doc); err != nil {
					t.Errorf("with none: %v", err)
				}
			}
		})
	}
	editors.Wait()
}
