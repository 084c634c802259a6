package antidote_test

import (
	"context"
	"fmt"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/runtime/antidote"
	"github.com/acgregate/acgen/runtime/antidotetest"
	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/internal/wire"
	"github.com/acgregate/acgen/runtime/internal/wire/pb"
)

func (p *proxy) wantRequests(t *testing.T, what string, want ...wire.Code) {
	t.Helper()
	got := slices.DeleteFunc(slices.Clone(p.codes()), func(code wire.Code) bool { return !isRequest(code) })
	if !slices.Equal(got, want) {
		t.Errorf("%s sent %v, want %v", what, got, want)
	}
	p.arm(0, nil)
}

func loggedReplica() *antidotetest.Replica {
	cluster := antidotetest.NewCluster(1)
	cluster.KeepLog()
	return cluster.Replica(0)
}

func TestOnlyANewConnectionPaysForTheCheck(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		check := []wire.Code{wire.CodeDescribe, wire.CodeBegin, wire.CodeRead, wire.CodeCommit, wire.CodeStaticRead}
		p := &proxy{server: servePipes(t, loggedReplica())}
		store := storetest.Dial(t, "a", antidote.WithDialer(p.dial))
		p.arm(0, nil)
		clock := storetest.Write(t, store, counter, crdt.Increment(1))
		p.wantRequests(t, "a write", wire.CodeBegin, wire.CodeUpdate, wire.CodeCommit)
		readStatic := func() {
			values, after, err := store.ReadStatic(t.Context(), clock, []crdt.Object{counter})
			if storetest.Must(t, err); values[0].Count != 1 || !storetest.Covers(after, clock) {
				t.Errorf("read %v at %v", values, after)
			}
		}
		readStatic()
		p.wantRequests(t, "a static read", wire.CodeStaticRead)
		storetest.Begin(t, store, nil)
		p.arm(0, nil)
		readStatic()
		p.wantRequests(t, "a static read on a new connection", append(check, wire.CodeStaticRead)...)
		time.Sleep(10 * time.Second)
		readStatic()
		readStatic()
		p.wantRequests(t, "two static reads 10 seconds later", append(check, wire.CodeStaticRead, wire.CodeStaticRead)...)
	})
}

func TestBeginWaitsForANodeThatCannotYetReadItsSentinels(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := &proxy{server: servePipes(t, loggedReplica())}
		store := storetest.Dial(t, "a", antidote.WithDialer(p.dial), antidote.WithMaxIdle(0))
		p.arm(5, func(m message) {
			if m.code != wire.CodeReadReply {
				t.Errorf("message %d is not the sentinels", m.code)
			}
			m.send(serverError)
		})
		storetest.Write(t, store, counter, crdt.Increment(1))
	})
}

func TestWorksWithADevstoreThatCannotDescribeItself(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := &proxy{server: servePipes(t, antidotetest.New())}
		refusal := &pb.ErrorReply{Text: new("antidotetest does not serve requests with code 133"), Error: new(wire.ReasonUnknown)}
		p.arm(1, func(m message) { m.send(frameOf(wire.CodeError, refusal)) })
		storetest.Must(t, antidote.Check(t.Context(), "a", antidote.WithDialer(p.dial)))
	})
}

// spoilEach runs a test once for every fault at every message that play sends when nothing goes wrong.
// Each run starts from what prepare leaves, and play is told whether there is a fault.
func spoilEach(t *testing.T, prepare func(*testing.T, *proxy) (play func(ctx context.Context, spoilt bool))) {
	var codes []wire.Code
	synctest.Test(t, func(t *testing.T) {
		p := new(proxy)
		play := prepare(t, p)
		p.arm(0, nil)
		play(t.Context(), false)
		codes = slices.Clone(p.codes())
	})
	for n, code := range codes {
		for _, f := range faults {
			if f.replyOnly && isRequest(code) {
				continue
			}
			t.Run(fmt.Sprintf("message %d code %d/%s", n, code, f.name), func(t *testing.T) {
				synctest.Test(t, func(t *testing.T) {
					p := new(proxy)
					play := prepare(t, p)
					ctx, cancel := context.WithCancel(t.Context())
					defer cancel()
					p.arm(n, func(m message) {
						f.spoil(p, m, func() {
							time.Sleep(time.Millisecond)
							cancel()
							time.Sleep(time.Millisecond)
						})
					})
					play(ctx, true)
					time.Sleep(time.Minute)
				})
			})
		}
	}
}

// The decoys are in the part of the log that only the mark waits for, so every message of the check matters.
func TestNoFaultInTheCheckAdmitsAGarbledNode(t *testing.T) {
	spoilEach(t, func(t *testing.T, p *proxy) func(context.Context, bool) {
		replica := loggedReplica()
		p.server = servePipes(t, replica)
		store := storetest.Dial(t, "a", antidote.WithDialer(p.dial), antidote.WithMaxIdle(0))
		replica.Restart()
		replica.Load(antidotetest.Replay{InOrder: true, Transactions: 1})
		synctest.Wait()
		return func(ctx context.Context, spoilt bool) {
			time.AfterFunc(time.Second, func() { replica.Load(antidotetest.Replay{}) })
			_, err := store.Begin(ctx, nil)
			if err == nil || !spoilt {
				wantIs(t, err, antidote.ErrGarbled)
			}
			if spoilt {
				_, err = store.Begin(t.Context(), nil)
				wantIs(t, err, antidote.ErrGarbled)
			}
		}
	})
}

func TestNoFaultGivesAStaticReadAWrongValue(t *testing.T) {
	spoilEach(t, func(t *testing.T, p *proxy) func(context.Context, bool) {
		replica := antidotetest.New()
		p.server = servePipes(t, replica)
		store := storetest.Dial(t, "a", antidote.WithDialer(p.dial))
		storetest.Write(t, store, counter, crdt.Increment(7))
		return func(ctx context.Context, spoilt bool) {
			values, _, err := store.ReadStatic(ctx, nil, []crdt.Object{counter, counter})
			if err == nil && (len(values) != 2 || values[0].Count != 7 || values[1].Count != 7) || err != nil && (!spoilt || values != nil) {
				t.Errorf("got %v, %v", values, err)
			}
			if spoilt {
				time.Sleep(time.Second)
				storetest.Write(t, store, counter, crdt.Increment(1))
				if got := storetest.Read(t, store, counter).Count; got != 8 || replica.OpenTransactions() > 0 {
					t.Errorf("afterwards the counter is %d, and %d transactions are open", got, replica.OpenTransactions())
				}
			}
		}
	})
}
