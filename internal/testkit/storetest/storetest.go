// Package storetest opens the stores that integration tests run on: the in-memory one over a socket,
// or real Antidote servers if ANTIDOTE_ADDR lists their addresses, one for each data centre.
package storetest

import (
	"context"
	"crypto/rand"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/antidote"
	"github.com/acgregate/acgen/runtime/antidotetest"
	"github.com/acgregate/acgen/runtime/crdt"
)

// Real reports whether tests run on real servers.
func Real() bool { return os.Getenv("ANTIDOTE_ADDR") != "" }

// Substitute opens the stores for Open, if it is set. A TestMain sets it to run its tests again on another kind of store.
var Substitute func(testing.TB) runtime.Store

// Open returns an empty store, which is closed when the test ends.
func Open(t testing.TB) runtime.Store {
	t.Helper()
	if Substitute != nil {
		return Substitute(t)
	}
	return Isolate(Dial(t, Addrs(t, 1)[0]))[0]
}

// OpenTwo returns two connected replicas of an empty store. Real ones lag by seconds, so a test must
// carry a clock from one to the other. It skips the test if ANTIDOTE_ADDR has only one address.
func OpenTwo(t testing.TB) (a, b runtime.Store) {
	t.Helper()
	addrs := Addrs(t, 2)
	stores := Isolate(Dial(t, addrs[0]), Dial(t, addrs[1]))
	return stores[0], stores[1]
}

// Addrs returns the addresses of n connected replicas, or skips the test if there are too few real ones.
func Addrs(t testing.TB, n int) []string {
	t.Helper()
	if Real() {
		addrs := strings.Split(os.Getenv("ANTIDOTE_ADDR"), ",")
		if len(addrs) < n {
			t.Skipf("ANTIDOTE_ADDR has fewer than %d addresses", n)
		}
		return addrs[:n]
	}
	cluster := antidotetest.NewCluster(n)
	addrs := make([]string, n)
	for i := range addrs {
		addrs[i] = Serve(t, cluster.Replica(i), "127.0.0.1:0").Addr()
	}
	return addrs
}

// Serve puts a replica on a port until the test ends.
func Serve(t testing.TB, replica *antidotetest.Replica, addr string) *antidotetest.Server {
	t.Helper()
	server, err := replica.Listen(addr)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { server.Close() })
	return server
}

// Dial connects to addr until the test ends.
func Dial(t testing.TB, addr string, options ...antidote.Option) *antidote.Store {
	t.Helper()
	store, err := antidote.Dial(t.Context(), addr, options...)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { store.Close() })
	return store
}

// FreshName returns a name that no other test or run uses.
func FreshName() string { return rand.Text() }

// Isolate returns views of the stores that put one fresh prefix before every bucket,
// so that they share data with each other and with no other test or run.
func Isolate(stores ...runtime.Store) []runtime.Store {
	prefix := FreshName() + "/"
	views := make([]runtime.Store, len(stores))
	for i, store := range stores {
		view := isolatedStore{store, prefix}
		views[i] = view
		if reader, ok := store.(runtime.StaticReader); ok {
			views[i] = isolatedReader{view, reader}
		}
	}
	return views
}

type isolatedStore struct {
	store  runtime.Store
	prefix string
}

func (s isolatedStore) Begin(ctx context.Context, after runtime.Clock) (runtime.StoreTx, error) {
	tx, err := s.store.Begin(ctx, after)
	if err != nil {
		return nil, err
	}
	return isolatedTx{tx, s.prefix}, nil
}

type isolatedReader struct {
	isolatedStore
	reader runtime.StaticReader
}

func (s isolatedReader) ReadStatic(ctx context.Context, after runtime.Clock, objects []crdt.Object) ([]crdt.Value, runtime.Clock, error) {
	return s.reader.ReadStatic(ctx, after, prefixed(s.prefix, objects))
}

func prefixed(prefix string, objects []crdt.Object) []crdt.Object {
	objects = slices.Clone(objects)
	for i := range objects {
		objects[i].Bucket = prefix + objects[i].Bucket
	}
	return objects
}

type isolatedTx struct {
	runtime.StoreTx
	prefix string
}

func (t isolatedTx) Read(ctx context.Context, objects []crdt.Object) ([]crdt.Value, error) {
	return t.StoreTx.Read(ctx, prefixed(t.prefix, objects))
}

func (t isolatedTx) Update(ctx context.Context, updates []crdt.Update) error {
	updates = slices.Clone(updates)
	for i := range updates {
		updates[i].Object.Bucket = t.prefix + updates[i].Object.Bucket
	}
	return t.StoreTx.Update(ctx, updates)
}
