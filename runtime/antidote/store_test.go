package antidote_test

import (
	"context"
	"errors"
	"net"
	"slices"
	"strconv"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/antidote"
	"github.com/acgregate/acgen/runtime/antidotetest"
	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/internal/wire"
)

func wantError(t *testing.T, err error, text string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), text) {
		t.Errorf("got %v, want an error with %q", err, text)
	}
}

func TestDialSaysWhatIsWrong(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		web := &proxy{server: servePipes(t, antidotetest.New())}
		web.arm(1, func(m message) { m.send([]byte("HTTP/1.1 400 Bad Request\r\n")) })
		network := routes(map[string]dialer{"silent": silent, "web": web.dial})
		for _, c := range []struct {
			addr   string
			option antidote.Option
			want   string
			wait   time.Duration
		}{
			{"", network, "an address is missing", 0},
			{"a,,b", network, "an address is missing", 0},
			{"a,b", network, "a: cannot connect: down; b: cannot connect: down", 0},
			{"web", network, "frame is too large", 0},
			{"silent", network, "silent: context deadline exceeded", 30 * time.Second},
			{"a", antidote.WithDialer(nil), "dialer is nil", 0},
			{"a", antidote.WithMaxFrame(0), "frame limit", 0},
			{"a", antidote.WithMaxIdle(-1), "negative", 0},
			{"a", antidote.WithConnectTimeout(0), "not positive", 0},
		} {
			start := time.Now()
			_, err := antidote.Dial(t.Context(), c.addr, network, c.option)
			wantError(t, err, c.want)
			if took := time.Since(start); took != c.wait {
				t.Errorf("%q took %v of simulated time, want %v", c.addr, took, c.wait)
			}
		}
	})
}

func TestWhatWouldHarmTheServerIsNeverSent(t *testing.T) {
	withServer(t, func(t *testing.T, addr string, dial dialer) {
		r := newRig(t, addr, dial)
		tx := storetest.Begin(t, r.store, nil)
		r.proxy.arm(0, nil)
		_, err := r.store.Begin(t.Context(), runtime.Clock{"\x83junk": 1})
		wantError(t, err, "not the id of an Antidote data centre")
		_, err = tx.Read(t.Context(), []crdt.Object{{Type: 15}})
		wantError(t, err, "unknown type 15")
		_, err = tx.Read(t.Context(), nil)
		storetest.Must(t, errors.Join(err, tx.Update(t.Context(), nil)))
		wantError(t, tx.Update(t.Context(), []crdt.Update{{Object: counter}}), "no operation")
		if sent := r.proxy.codes(); len(sent) > 0 || r.proxy.dials != 1 {
			t.Errorf("sent %v on %d connections", sent, r.proxy.dials)
		}
	})
}

func TestNothingCommitsAfterAFailedUpdate(t *testing.T) {
	store := storetest.Open(t)
	pinned := crdt.Object{Bucket: "b", Key: "pinned", Type: crdt.Counter}
	storetest.Read(t, store, pinned)
	pinned.Type = crdt.Map
	for _, failing := range []crdt.Update{{Object: counter, Op: crdt.Reset{}}, {Object: pinned, Op: crdt.Reset{}}} {
		tx := storetest.Begin(t, store, nil)
		storetest.Must(t, tx.Update(t.Context(), []crdt.Update{{Object: counter, Op: crdt.Increment(1)}}))
		wantError(t, tx.Update(t.Context(), []crdt.Update{failing}), "antidote: update")
		_, err := tx.Commit(t.Context())
		wantError(t, err, "failed earlier")
	}
	if got := storetest.Read(t, store, counter).Count; got != 0 {
		t.Errorf("the counter is %d", got)
	}
}

func TestEndedContextAbortsWithoutDoubt(t *testing.T) {
	withServer(t, func(t *testing.T, addr string, dial dialer) {
		r := newRig(t, addr, dial)
		ended, cancel := context.WithCancel(t.Context())
		cancel()
		committed, aborted := storetest.Begin(t, r.store, nil), storetest.Begin(t, r.store, nil)
		r.proxy.arm(0, nil)
		if _, err := committed.Commit(ended); !errors.Is(err, context.Canceled) || errors.Is(err, runtime.ErrCommitUnknown) {
			t.Errorf("Commit: %v", err)
		}
		storetest.Must(t, errors.Join(aborted.Abort(ended), r.store.Close()))
		if slices.Contains(r.proxy.codes(), wire.CodeCommit) {
			t.Error("a commit was sent")
		}
		r.proxy.wantAllEnded(t, addr)
	})
}

func TestCloseLetsOpenTransactionsFinish(t *testing.T) {
	withServer(t, func(t *testing.T, addr string, dial dialer) {
		r := newRig(t, addr, dial)
		tx := storetest.Begin(t, r.store, nil)
		storetest.Must(t, errors.Join(r.store.Close(), r.store.Close()))
		if _, err := r.store.Begin(t.Context(), nil); !errors.Is(err, antidote.ErrClosed) {
			t.Errorf("Begin: %v", err)
		}
		storetest.Commit(t, tx)
		r.proxy.wantAllEnded(t, addr)
	})
}

type noDeadlines struct{ net.Conn }

func (noDeadlines) SetDeadline(time.Time) error { return errors.ErrUnsupported }

func TestContextEndsACallOnATunnelWithoutDeadlines(t *testing.T) {
	withServer(t, func(t *testing.T, addr string, dial dialer) {
		p := &proxy{server: dial}
		store := storetest.Dial(t, addr, antidote.WithDialer(func(ctx context.Context, network, addr string) (net.Conn, error) {
			conn, err := p.dial(ctx, network, addr)
			return noDeadlines{conn}, err
		}))
		tx := storetest.Begin(t, store, nil)
		ctx, cancel := context.WithCancel(t.Context())
		p.arm(0, func(message) { cancel() })
		if _, err := tx.Read(ctx, []crdt.Object{counter}); !errors.Is(err, context.Canceled) {
			t.Errorf("Read: %v", err)
		}
		store.Close()
		p.wantAllEnded(t, addr)
	})
}

func TestFrameLimit(t *testing.T) {
	addr := storetest.Addrs(t, 1)[0]
	stores := storetest.Isolate(storetest.Dial(t, addr), storetest.Dial(t, addr, antidote.WithMaxFrame(1000)))
	set, members := crdt.Object{Bucket: "b", Key: "set", Type: crdt.Set}, make(crdt.Add, 100_000)
	for i := range members {
		members[i] = strconv.Itoa(i)
	}
	storetest.Write(t, stores[0], set, members)
	if slices.Sort(members); !slices.Equal(storetest.Read(t, stores[0], set).Strings, members) {
		t.Error("the large set came back changed")
	}
	_, err := storetest.Begin(t, stores[1], nil).Read(t.Context(), []crdt.Object{set})
	wantError(t, err, "the limit is 1000")
	wantError(t, storetest.Begin(t, stores[1], nil).Update(t.Context(), []crdt.Update{{Object: set, Op: members}}), "the limit is 1000")
	storetest.Write(t, stores[1], counter, crdt.Increment(1))
}

func TestDepthLimit(t *testing.T) {
	store, root := storetest.Open(t), crdt.Object{Bucket: "b", Key: "deep", Type: crdt.Map}
	nested := func(maps int) crdt.Op {
		path := append(slices.Repeat([]crdt.MapKey{{Key: "k", Type: crdt.Map}}, maps-1), crdt.MapKey{Key: "k", Type: crdt.Counter})
		return crdt.At(path, crdt.Increment(7))
	}
	storetest.Write(t, store, root, nested(wire.MaxDepth))
	value, maps := storetest.Read(t, store, root), 0
	for ; value.Type == crdt.Map; maps++ {
		value = value.Entries[0].Value
	}
	if maps != wire.MaxDepth || value.Count != 7 {
		t.Errorf("read %d under %d maps", value.Count, maps)
	}
	endless := crdt.MapUpdate{Updates: []crdt.EntryUpdate{{Key: crdt.MapKey{Type: crdt.Map}}}}
	endless.Updates[0].Op = endless
	for _, op := range []crdt.Op{nested(wire.MaxDepth + 1), endless} {
		wantError(t, storetest.Begin(t, store, nil).Update(t.Context(), []crdt.Update{{Object: root, Op: op}}), "nested more than 128 deep")
	}
}

func BenchmarkTransaction(b *testing.B) {
	store := storetest.Open(b)
	reads, updates := []crdt.Object{counter}, []crdt.Update{{Object: counter, Op: crdt.Increment(1)}}
	b.ReportAllocs()
	for b.Loop() {
		tx, err := store.Begin(b.Context(), nil)
		storetest.Must(b, err)
		_, err = tx.Read(b.Context(), reads)
		storetest.Must(b, err)
		storetest.Commit(b, tx, updates...)
	}
}
