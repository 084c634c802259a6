package antidote_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"os"
	"os/exec"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/antidote"
	"github.com/acgregate/acgen/runtime/antidotetest"
	"github.com/acgregate/acgen/runtime/crdt"
)

// A site is a cluster whose replicas can restart, at the addresses "a", "b" and so on.
type site struct {
	*antidotetest.Cluster
	a       *antidotetest.Replica
	network antidote.Option
}

func newSite(t *testing.T, replicas int) site {
	cluster, to := antidotetest.NewCluster(replicas), map[string]dialer{}
	cluster.KeepLog()
	for i := range replicas {
		to[string(rune('a'+i))] = servePipes(t, cluster.Replica(i))
	}
	return site{cluster, cluster.Replica(0), routes(to)}
}

// shutOut returns a document on which ann is an editor, bob is banned, and eve's role has been revoked.
func shutOut(t *testing.T, c *client) crdt.Object {
	doc := newDoc(t, c, storetest.FreshName())
	for _, change := range []func(*tx, crdt.Object, string, string) error{(*tx).Grant, (*tx).Revoke} {
		storetest.Must(t, c.Transact(t.Context(), "ann", struct{}{}, func(tx *tx) error { return change(tx, doc, "editor", "eve") }))
	}
	return doc
}

func wantShutOut(t *testing.T, c *client, doc crdt.Object) {
	t.Helper()
	storetest.Must(t, edit(t.Context(), c, "ann", doc))
	for _, user := range []string{"bob", "eve"} {
		wantIs(t, edit(t.Context(), c, user, doc), runtime.ErrDenied)
	}
}

func wantIs(t *testing.T, err error, targets ...error) {
	t.Helper()
	for _, target := range targets {
		if !errors.Is(err, target) {
			t.Errorf("got %v, want %v", err, target)
		}
	}
}

func within(t *testing.T, d time.Duration) context.Context {
	ctx, cancel := context.WithTimeout(t.Context(), d)
	t.Cleanup(cancel)
	return ctx
}

func wantTook(t *testing.T, start time.Time, least, most time.Duration) {
	t.Helper()
	if took := time.Since(start); took < least || took > most {
		t.Errorf("took %v of simulated time, want %v to %v", took, least, most)
	}
}

// inEveryFault runs a test on a site of two whose replica a has restarted, and is stuck in each state in turn.
func inEveryFault(t *testing.T, test func(t *testing.T, s site, old *antidote.Store, doc crdt.Object, want error)) {
	for name, c := range map[string]struct {
		load   *antidotetest.Replay
		marker string // where the sentinels were written
		want   error
	}{
		"nothing loaded":             {nil, "a", antidote.ErrUnmarked},
		"garbled":                    {&antidotetest.Replay{}, "a", antidote.ErrGarbled},
		"garbled, marked by a peer":  {&antidotetest.Replay{}, "b", antidote.ErrGarbled},
		"one partition garbled":      {&antidotetest.Replay{Partitions: 1}, "a", antidote.ErrGarbled},
		"first chunk garbled":        {&antidotetest.Replay{Transactions: 1}, "a", antidote.ErrGarbled},
		"one partition missing":      {&antidotetest.Replay{InOrder: true, Partitions: 7}, "a", antidote.ErrLoading},
		"all but the ban loaded":     {&antidotetest.Replay{InOrder: true, Transactions: 2}, "a", antidote.ErrLoading},
		"peer down":                  {&antidotetest.Replay{InOrder: true, PeersDown: true}, "a", antidote.ErrLoading},
		"peer down, hiding the mark": {&antidotetest.Replay{PeersDown: true}, "b", antidote.ErrLoading},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				s := newSite(t, 2)
				doc := shutOut(t, newClient(storetest.Dial(t, c.marker, s.network)))
				old := storetest.Dial(t, "a", s.network)
				s.a.Restart()
				if c.load != nil {
					s.a.Load(*c.load)
				}
				test(t, s, old, doc, c.want)
			})
		})
	}
}

func TestNoRequestIsDecidedOnARestartedNode(t *testing.T) {
	inEveryFault(t, func(t *testing.T, s site, old *antidote.Store, doc crdt.Object, want error) {
		for _, user := range []string{"ann", "bob", "eve"} {
			err := edit(within(t, 10*time.Second), newClient(old), user, doc)
			if wantIs(t, err, want); errors.Is(err, runtime.ErrCommitUnknown) {
				t.Errorf("the check's commit passes for the application's: %v", err)
			}
		}
		_, _, err := old.ReadStatic(within(t, 10*time.Second), nil, []crdt.Object{counter})
		wantIs(t, err, want)
		wantIs(t, antidote.Check(within(t, time.Second), "a", s.network), want)
		_, err = antidote.Dial(t.Context(), "a", s.network, antidote.WithNeverEmpty())
		wantIs(t, err, want)
		if !errors.Is(want, antidote.ErrUnmarked) { // which a new client must take for a new store in the end
			_, err = antidote.Dial(t.Context(), "a", s.network)
			wantIs(t, err, want)
		}

		s.a.Load(antidotetest.Replay{InOrder: true})
		wantShutOut(t, newClient(old), doc)
		storetest.Must(t, antidote.Check(t.Context(), "a", s.network))
	})
}

func TestFailsOverFromARestartedNode(t *testing.T) {
	inEveryFault(t, func(t *testing.T, s site, _ *antidote.Store, doc crdt.Object, _ error) {
		wantShutOut(t, newClient(storetest.Dial(t, "a,b", s.network)), doc)
	})
}

func TestWaitsForALoadingNodeAndWritesNothingIntoIt(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newSite(t, 2)
		c := newClient(storetest.Dial(t, "a", s.network))
		doc := shutOut(t, c)
		s.a.Restart()
		s.Hold()
		var clients sync.WaitGroup
		clients.Go(func() { wantIs(t, edit(t.Context(), c, "bob", doc), runtime.ErrDenied) })
		clients.Go(func() {
			wantIs(t, edit(t.Context(), newClient(storetest.Dial(t, "a", s.network)), "bob", doc), runtime.ErrDenied)
		})
		time.Sleep(2900 * time.Millisecond)
		if n := s.Pending(0, 1); n > 0 {
			t.Errorf("%d transactions were written into the loading node", n)
		}
		s.a.Load(antidotetest.Replay{InOrder: true})
		clients.Wait()
	})
}

func TestGarbledNodeFailsAtOnceUnlessAccepted(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newSite(t, 1)
		store, guests := storetest.Dial(t, "a", s.network), crdt.Object{Bucket: "b", Key: "guests", Type: crdt.Set}
		storetest.Write(t, store, guests, crdt.Add{"eve"})
		storetest.Write(t, store, guests, crdt.Remove{"eve"})
		s.a.Restart()
		s.a.Load(antidotetest.Replay{})
		if got := storetest.Read(t, storetest.Dial(t, "a", s.network, antidote.WithGarbledLog()), guests); len(got.Strings) != 1 {
			t.Errorf("the removed guest is not back: %v", got)
		}
		start := time.Now()
		_, err := store.Begin(t.Context(), nil) // the other client's mark has hidden nothing
		wantIs(t, err, antidote.ErrGarbled)
		_, err = antidote.Dial(t.Context(), "a", s.network)
		wantError(t, err, "replays its log oldest first")
		wantTook(t, start, 0, 0)
	})
}

// The sentinels' decoys differ, so a late client that takes a loading node for a new one cannot clear them.
func TestMarkingALoadingNodeHidesNothing(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newSite(t, 1)
		storetest.Dial(t, "a", s.network)
		s.a.Restart()
		fooled := storetest.Dial(t, "a", s.network)
		s.a.Load(antidotetest.Replay{})
		time.Sleep(10 * time.Second)
		_, err := fooled.Begin(t.Context(), nil)
		wantIs(t, err, antidote.ErrGarbled)
	})
}

func TestFirstDialsAtOnceInTwoDataCentres(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newSite(t, 2)
		wantIs(t, antidote.Check(t.Context(), "a", s.network), antidote.ErrUnmarked, antidote.ErrLoading)
		s.Hold()
		start := time.Now()
		var clients sync.WaitGroup
		for i := range 8 {
			clients.Go(func() { storetest.Dial(t, string(rune('a'+i%2)), s.network) })
		}
		clients.Wait()
		wantTook(t, start, 3*time.Second, 4*time.Second)
		if s.Pending(0, 1) == 0 || s.Pending(1, 0) == 0 {
			t.Error("the data centres did not both get a mark")
		}
		s.Release()
		start = time.Now()
		for _, addr := range []string{"a", "b"} {
			storetest.Dial(t, addr, s.network, antidote.WithNeverEmpty())
		}
		wantTook(t, start, 0, 0)
	})
}

// Another node of the data centre can restart while all our connections stay up.
func TestFaultThatBreaksNoConnectionIsFoundInTenSeconds(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newSite(t, 1)
		store := storetest.Dial(t, "a", s.network)
		busy := storetest.Begin(t, store, nil)
		storetest.Read(t, store, counter)
		s.a.Load(antidotetest.Replay{})
		time.Sleep(10 * time.Second)
		for i := range 3 {
			if i == 1 {
				storetest.Must(t, busy.Abort(t.Context())) // its connection passed the check long ago
			}
			_, err := store.Begin(t.Context(), nil)
			wantIs(t, err, antidote.ErrGarbled)
		}
	})
}

// A cleanup opens a connection to abort a transaction, and leaves it in the pool.
func TestConnectionOfACleanupIsCheckedBeforeUse(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newSite(t, 1)
		store := storetest.Dial(t, "a", s.network)
		interrupted := storetest.Begin(t, store, nil)
		s.a.Restart()
		s.a.Load(antidotetest.Replay{})
		if _, err := interrupted.Read(t.Context(), []crdt.Object{counter}); err == nil {
			t.Error("a transaction outlived a restart")
		}
		time.Sleep(time.Second)
		_, err := store.Begin(t.Context(), nil)
		wantIs(t, err, antidote.ErrGarbled)
	})
}

func TestRestartsAreToldOnceAndFailNothing(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var told []string
		var logged strings.Builder
		hook := antidote.WithRestartHook(func(addr string, restarts int) { told = append(told, fmt.Sprint(addr, restarts)) })
		defer log.SetOutput(log.Writer())
		log.SetOutput(&logged) // where the default slog logger writes
		s := newSite(t, 2)
		hooked, plain := storetest.Dial(t, "a", s.network, hook), storetest.Dial(t, "a", s.network)
		for range 2 {
			s.a.Restart()
			s.a.Load(antidotetest.Replay{InOrder: true})
			for range 2 {
				storetest.Read(t, hooked, counter)
				storetest.Read(t, plain, counter)
				time.Sleep(10 * time.Second) // so that the check is repeated
			}
		}
		storetest.Dial(t, "a", s.network) // was not open during a restart
		for _, addr := range []string{"a", "b"} {
			storetest.Must(t, antidote.Check(t.Context(), addr, s.network, hook))
		}
		if want := []string{"a1", "a2", "a2"}; !slices.Equal(told, want) {
			t.Errorf("the hook was told %v, want %v", told, want)
		}
		if n := strings.Count(logged.String(), "WARN antidote: a node has restarted"); n != 2 {
			t.Errorf("%d warnings, want 2:\n%s", n, &logged)
		}
	})
}

// This ruins the first server of ANTIDOTE_ADDR for other tests. The command may return before the node is up.
func TestRealRestartIsNoticed(t *testing.T) {
	command := os.Getenv("ANTIDOTE_RESTART")
	if !storetest.Real() || command == "" {
		t.Skip("ANTIDOTE_ADDR or ANTIDOTE_RESTART is not set")
	}
	addr := storetest.Addrs(t, 1)[0]
	store := storetest.Dial(t, addr)
	doc := shutOut(t, newClient(store))
	storetest.Must(t, exec.Command("sh", "-c", command).Run())
	seen := map[string]int{}
	for ctx := within(t, time.Minute); ctx.Err() == nil; time.Sleep(10 * time.Millisecond) {
		err := edit(within(t, 300*time.Millisecond), newClient(store), "bob", doc) // with no clock to hold it back
		if err == nil || errors.Is(err, runtime.ErrDenied) {
			t.Fatalf("a request was decided: %v", err)
		}
		if errors.Is(err, antidote.ErrGarbled) {
			t.Logf("before the node was found garbled: %v", seen)
			return
		}
		seen[fmt.Sprintf("%.100v", err)]++
	}
	t.Errorf("the node was never found garbled: %v", seen)
}
