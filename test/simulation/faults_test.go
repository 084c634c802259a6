package simulation

import (
	"context"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/test/internal/checker"
)

// Each fault must show as the harm that it does, not merely as some difference.
func TestPlantedFaultsAreCaught(t *testing.T) {
	for _, fault := range []struct {
		name string
		wrap func(runtime.Store) runtime.Store
		want checker.Breach
	}{
		{"stale permission cache", cachePermissions, checker.NotPermitted},
		{"union instead of intersection", unitePermissions, checker.NotPermitted},
		{"dropped clock", dropClock, checker.Unprotected},
		{"exclusive role held twice", forgetOtherHoldings, checker.NotPermitted},
		{"commit in place of abort", commitOnAbort, checker.WronglyEnded},
	} {
		t.Run(fault.name, func(t *testing.T) {
			const runs = 100
			for seed := *firstSeed; seed < *firstSeed+runs; seed++ {
				if first, caught := simulate(t, seed, 2000, fault.wrap).checker.Breaches[fault.want]; caught {
					t.Logf("seed %d: %s: %s", seed, fault.want, first)
					return
				}
			}
			t.Errorf("in %d runs the checker never reported: %s", runs, fault.want)
		})
	}
}

type storeFunc func(context.Context, runtime.Clock) (runtime.StoreTx, error)

func (f storeFunc) Begin(ctx context.Context, after runtime.Clock) (runtime.StoreTx, error) {
	return f(ctx, after)
}

func dropClock(store runtime.Store) runtime.Store {
	return storeFunc(func(ctx context.Context, _ runtime.Clock) (runtime.StoreTx, error) { return store.Begin(ctx, nil) })
}

func wrapTransactions(store runtime.Store, wrap func(runtime.StoreTx) runtime.StoreTx) runtime.Store {
	return storeFunc(func(ctx context.Context, after runtime.Clock) (runtime.StoreTx, error) {
		tx, err := store.Begin(ctx, after)
		return wrap(tx), err
	})
}

// A misreading changes what is read from the buckets with one prefix.
type misreading struct {
	runtime.StoreTx
	prefix string
	change func(crdt.Object, []string) []string
}

func (m misreading) Read(ctx context.Context, objects []crdt.Object) ([]crdt.Value, error) {
	values, err := m.StoreTx.Read(ctx, objects)
	for i := range values {
		if strings.HasPrefix(objects[i].Bucket, m.prefix) {
			values[i].Strings = m.change(objects[i], values[i].Strings)
		}
	}
	return values, err
}

func misread(store runtime.Store, prefix string, change func(crdt.Object, []string) []string) runtime.Store {
	return wrapTransactions(store, func(tx runtime.StoreTx) runtime.StoreTx { return misreading{tx, prefix, change} })
}

// cachePermissions is only slightly stale: each set that it reads serves for one more read.
func cachePermissions(store runtime.Store) runtime.Store {
	cache := map[crdt.Object][]string{}
	return misread(store, "perm:", func(object crdt.Object, sets []string) []string {
		if cached, ok := cache[object]; ok {
			delete(cache, object)
			return cached
		}
		cache[object] = slices.Clone(sets)
		return sets
	})
}

// unitePermissions merges concurrent sets, which are stored like "1 lead member", into one with all their roles.
func unitePermissions(store runtime.Store) runtime.Store {
	return misread(store, "perm:", func(_ crdt.Object, sets []string) []string {
		if len(sets) < 2 {
			return sets
		}
		words := map[string]bool{}
		for word := range strings.FieldsSeq(strings.Join(sets, " ")) {
			words[word] = true
		}
		return []string{strings.Join(slices.Sorted(maps.Keys(words)), " ")}
	})
}

// forgetOtherHoldings sees only the first of the objects on which a user has an exclusive role.
func forgetOtherHoldings(store runtime.Store) runtime.Store {
	return misread(store, "excl:", func(_ crdt.Object, keys []string) []string { return keys[:min(1, len(keys))] })
}

type committingAbort struct{ runtime.StoreTx }

func (c committingAbort) Abort(ctx context.Context) error {
	_, err := c.Commit(ctx)
	return err
}

func commitOnAbort(store runtime.Store) runtime.Store {
	return wrapTransactions(store, func(tx runtime.StoreTx) runtime.StoreTx { return committingAbort{tx} })
}
