package sqlstore_test

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/acgregate/acgen/internal/testkit/sqltest"
	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/internal/sweep"
)

type sweeper interface {
	runtime.StoreTx
	sweep.Tx
}

func beginSweep(t *testing.T, store runtime.Store) sweeper {
	t.Helper()
	tx, err := store.Begin(t.Context(), nil)
	storetest.Must(t, err)
	t.Cleanup(func() { _ = tx.Abort(t.Context()) })
	return tx.(sweeper)
}

func addTo(t *testing.T, store runtime.Store, element string, sets ...crdt.Object) {
	t.Helper()
	tx := beginSweep(t, store)
	for _, set := range sets {
		storetest.Must(t, tx.Update(t.Context(), []crdt.Update{{Object: set, Op: crdt.Add{element}}}))
	}
	_, err := tx.Commit(t.Context())
	storetest.Must(t, err)
}

func TestScanGoesInKeyOrder(t *testing.T) {
	sqltest.Each(t, func(t *testing.T, kind sqltest.Kind) {
		store, long := kind.Open(t), strings.Repeat("k", 300)
		keys := []string{"", "\x00", "a", "a\x00", "a\xff", "b", long[:247], long[:248], long[:249], "z", "\xff\xff"}
		for _, end := range "abcdefg" {
			keys = append(keys, long+string(end), long+"c"+string(end))
		}
		slices.Sort(keys)
		buckets := []string{"data:a", "data:ab", "refs:a"}
		for _, bucket := range buckets {
			var sets []crdt.Object
			for _, key := range keys {
				sets = append(sets, crdt.Object{Bucket: bucket, Key: key, Type: crdt.Set})
			}
			addTo(t, store, "x", sets...)
			addTo(t, store, long, sets...)
		}
		tx := beginSweep(t, store)
		if got, err := tx.Buckets(t.Context()); err != nil || !slices.Equal(got, buckets) {
			t.Errorf("buckets: %q, %v", got, err)
		}
		for _, bucket := range buckets {
			for _, prefix := range []string{"", "a", "k", long + "c", "none"} {
				for _, limit := range []int{1, 3, 100} {
					var got []string
					for r := (sweep.Range{Bucket: bucket, Prefix: prefix}); ; r.From = sweep.After(got[len(got)-1]) {
						page, err := tx.Scan(t.Context(), r, limit)
						storetest.Must(t, err)
						for _, item := range page {
							got = append(got, item.Object.Key)
							if !slices.Equal(item.Value.Strings, []string{long, "x"}) {
								t.Fatalf("%v holds %q", item.Object, item.Value.Strings)
							}
						}
						if len(page) < limit {
							break
						}
					}
					want := slices.DeleteFunc(slices.Clone(keys), func(key string) bool { return !strings.HasPrefix(key, prefix) })
					if !slices.Equal(got, want) {
						t.Fatalf("%s, prefix %q, pages of %d:\n got %q\nwant %q", bucket, prefix, limit, got, want)
					}
				}
			}
		}
	})
}

func TestEraseIsAWrite(t *testing.T) {
	sqltest.Each(t, func(t *testing.T, kind sqltest.Kind) {
		store := kind.Open(t)
		for _, bucket := range []string{"data:a", "refs:a"} {
			set := crdt.Object{Bucket: bucket, Key: "k", Type: crdt.Set}
			addTo(t, store, "x", set)
			late := beginSweep(t, store)
			storetest.Must(t, late.Erase(t.Context(), []crdt.Object{set}))
			addTo(t, store, "y", set)
			if _, err := late.Commit(t.Context()); !errors.Is(err, runtime.ErrConflict) {
				t.Errorf("erasing what has changed: %v", err)
			}
			tx := beginSweep(t, store)
			storetest.Must(t, tx.Erase(t.Context(), []crdt.Object{set}))
			_, err := tx.Commit(t.Context())
			storetest.Must(t, err)
			if left, err := beginSweep(t, store).Buckets(t.Context()); err != nil || len(left) > 0 {
				t.Errorf("left: %q, %v", left, err)
			}
		}
	})
}
