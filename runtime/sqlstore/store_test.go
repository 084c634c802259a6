package sqlstore_test

import (
	"context"
	"errors"
	"flag"
	"maps"
	"reflect"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/acgregate/acgen/internal/testkit/sqltest"
	"github.com/acgregate/acgen/internal/testkit/storecontract"
	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/antidotetest"
	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/internal/layout"
	"github.com/acgregate/acgen/runtime/sqlstore"
)

var seed = flag.Uint64("seed", 1, "seed of the random histories")

func counter(key string) crdt.Object { return crdt.Object{Bucket: "b", Key: key, Type: crdt.Counter} }

func wantCount(t *testing.T, store runtime.Store, o crdt.Object, want int64) {
	t.Helper()
	if got := storetest.Read(t, store, o).Count; got != want {
		t.Errorf("%.40q in %.40q counts %d, want %d", o.Key, o.Bucket, got, want)
	}
}

func wantError(t *testing.T, err error, text string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), text) || errors.Is(err, runtime.ErrCommitUnknown) {
		t.Errorf("got %v, want a definite error that says %q", err, text)
	}
}

// try commits updates in a transaction of their own.
func try(ctx context.Context, store runtime.Store, updates ...crdt.Update) error {
	tx, err := store.Begin(ctx, nil)
	if err != nil {
		return err
	}
	_ = tx.Update(ctx, updates) // Commit repeats the error.
	_, err = tx.Commit(ctx)
	return err
}

func TestContract(t *testing.T) {
	sqltest.Each(t, func(t *testing.T, kind sqltest.Kind) { storecontract.Run(t, kind.Open) })
}

// Three transactions at a time read, write, commit and abort in random order, in step on both stores.
func TestRandomHistoriesAgreeWithTheInMemoryStore(t *testing.T) {
	sqltest.Each(t, func(t *testing.T, kind sqltest.Kind) {
		g, store, model := storecontract.NewGenerator(*seed), kind.Open(t), antidotetest.New()
		objects := g.Objects(60)
		for i := range objects[:30] {
			objects[i].Bucket = "refs:b" // where sets are indexes
		}
		type pair struct {
			got, want runtime.StoreTx
			// read holds what the commit checks, and overtaken what others have written since the snapshot.
			read, written, overtaken map[crdt.Object]bool
		}
		begin := func() pair {
			return pair{storetest.Begin(t, store, nil), storetest.Begin(t, model, nil), map[crdt.Object]bool{}, map[crdt.Object]bool{}, map[crdt.Object]bool{}}
		}
		open := []pair{begin(), begin(), begin()}
		var commits, conflicts int
		for step := range 1500 {
			tx := &open[g.IntN(len(open))]
			switch n := g.IntN(20); {
			case n < 8:
				updates := g.Updates(objects)
				updates = updates[g.IntN(len(updates)):]
				updates = updates[:min(len(updates), 8)]
				storetest.Must(t, errors.Join(tx.got.Update(t.Context(), updates), tx.want.Update(t.Context(), updates)))
				for _, u := range updates {
					tx.written[u.Object] = true
				}
			case n < 12:
				objects := objects[g.IntN(len(objects)):]
				objects = objects[:min(len(objects), 10)]
				got, err := tx.got.Read(t.Context(), objects)
				want, modelErr := tx.want.Read(t.Context(), objects)
				storetest.Must(t, errors.Join(err, modelErr))
				for i := range want {
					if tx.read[objects[i]] = true; !reflect.DeepEqual(got[i], want[i]) {
						t.Fatalf("step %d, object %d:\n got %+v\nwant %+v", step, i, got[i], want[i])
					}
				}
			case n < 19:
				var mustConflict, unsettled bool
				for o := range tx.overtaken {
					if len(tx.written) > 0 && (tx.read[o] || tx.written[o]) {
						mustConflict, unsettled = mustConflict || !layout.IsIndex(o), true
					}
				}
				if unsettled && !mustConflict { // The stores differ about indexes, which have a test of their own.
					storetest.Must(t, errors.Join(tx.got.Abort(t.Context()), tx.want.Abort(t.Context())))
				} else if _, err := tx.got.Commit(t.Context()); mustConflict != errors.Is(err, runtime.ErrConflict) {
					t.Fatalf("step %d: the commit gave %v, want a conflict: %t", step, err, mustConflict)
				} else if mustConflict {
					conflicts++
					storetest.Must(t, tx.want.Abort(t.Context()))
				} else {
					commits++
					storetest.Must(t, err)
					storetest.Commit(t, tx.want)
					for _, other := range open {
						maps.Copy(other.overtaken, tx.written)
					}
				}
				*tx = begin()
			default:
				storetest.Must(t, errors.Join(tx.got.Abort(t.Context()), tx.want.Abort(t.Context())))
				*tx = begin()
			}
		}
		if commits < 100 || conflicts < 20 {
			t.Errorf("only %d commits and %d conflicts", commits, conflicts)
		}
	})
}

func TestAnyNamesStayApartAndAreListed(t *testing.T) {
	long := strings.Repeat("\x00\xff'\"k", 20_000)
	objects := []crdt.Object{
		{Bucket: "a", Key: "bc"}, {Bucket: "ab", Key: "c"}, {Key: "abc"}, {Bucket: "abc"}, {}, {Bucket: "1:a", Key: "bc"},
		{Key: "'); DROP TABLE acgen_objects; --"}, {Key: "$1 ? %s \\"}, {Key: "ABC"},
		{Key: long}, {Key: long + "x"}, {Key: long + "y"}, {Bucket: long},
	}
	for n := 250; n < 260; n++ {
		objects = append(objects, crdt.Object{Key: long[:n]})
	}
	sqltest.Each(t, func(t *testing.T, kind sqltest.Kind) {
		store, want := kind.OpenAt(t, kind.Source(t)), map[crdt.Object]int64{}
		for i, o := range objects {
			o.Type = crdt.Counter
			want[o] = int64(i + 1)
			storetest.Write(t, store, o, crdt.Increment(i+1))
		}
		listed := map[crdt.Object]int64{}
		for item, err := range store.All(t.Context()) {
			storetest.Must(t, err)
			listed[item.Object] += item.Value.Count
			wantCount(t, store, item.Object, want[item.Object])
		}
		if !reflect.DeepEqual(listed, want) {
			t.Errorf("the %d objects listed are not the %d written", len(listed), len(want))
		}
	})
}

func TestOneTransactionMayTouchMoreObjectsThanAStatementHasParameters(t *testing.T) {
	sqltest.Each(t, func(t *testing.T, kind sqltest.Kind) {
		store := kind.Open(t)
		var objects []crdt.Object
		var updates []crdt.Update
		for i := range 70_000 {
			if objects = append(objects, counter(strconv.Itoa(i))); i%5 == 0 {
				updates = append(updates, crdt.Update{Object: objects[i], Op: crdt.Increment(i)})
			}
		}
		storetest.Must(t, try(t.Context(), store, updates...))
		values, err := storetest.Begin(t, store, nil).Read(t.Context(), objects)
		storetest.Must(t, err)
		for i, value := range values {
			if i%5 == 0 && value.Count != int64(i) || i%5 != 0 && value.Count != 0 {
				t.Fatalf("object %d counts %d", i, value.Count)
			}
		}
	})
}

func TestASecondTypeIsRefusedAndHarmsNothing(t *testing.T) {
	sqltest.Each(t, func(t *testing.T, kind sqltest.Kind) {
		store, asSet := kind.Open(t), crdt.Object{Bucket: "b", Key: "n", Type: crdt.Set}
		storetest.Write(t, store, counter("n"), crdt.Increment(1))
		_, err := storetest.Begin(t, store, nil).Read(t.Context(), []crdt.Object{asSet})
		wantError(t, err, "is a counter, not a set")
		err = try(t.Context(), store, crdt.Update{Object: counter("n"), Op: crdt.Increment(1)}, crdt.Update{Object: asSet, Op: crdt.Add{"x"}})
		wantError(t, err, "is a counter, not a set")
		wantCount(t, store, counter("n"), 1)
	})
}

func TestSixtyFourGoroutinesOnOneObjectLoseNothing(t *testing.T) {
	sqltest.Each(t, func(t *testing.T, kind sqltest.Kind) {
		source := kind.Source(t)
		stores := []runtime.Store{kind.OpenAt(t, source), kind.OpenAt(t, source)}
		doc := crdt.Object{Bucket: "docs", Key: "doc/d", Type: crdt.Map}
		var group sync.WaitGroup
		for i := range 64 {
			group.Go(func() {
				// On an overloaded machine a goroutine can lose more often than a client tries by default.
				client, user := runtime.NewClient(stores[i%2], storetest.Policy{}, runtime.WithAttempts(5000)), strconv.Itoa(i)
				err := client.TrustedGrant(t.Context(), runtime.RoleOn{Role: "editor", Object: doc}, user)
				for n := 0; n < 3 && err == nil; n++ {
					err = client.Transact(t.Context(), user, struct{}{}, func(tx *runtime.Tx[struct{}]) error {
						return tx.Update(storetest.OnField(doc, "edits", crdt.Counter, crdt.Increment(1)))
					})
				}
				if err != nil {
					t.Error(err)
				}
			})
		}
		group.Wait()
		value := storetest.Read(t, stores[0], crdt.Object{Bucket: "data:docs", Key: doc.Key, Type: crdt.Map})
		if got := value.Entry("edits", crdt.Counter).Count; got != 64*3 {
			t.Errorf("%d edits, want %d", got, 64*3)
		}
	})
}

func TestOneConnectionIsEnoughAndIsAlwaysGivenBack(t *testing.T) {
	sqltest.Each(t, func(t *testing.T, kind sqltest.Kind) {
		db := kind.Connect(t, kind.Source(t))
		db.SetMaxOpenConns(1)
		store, err := sqlstore.Open(t.Context(), db)
		storetest.Must(t, err)

		ctx, cancel := context.WithCancel(t.Context())
		tx, err := store.Begin(ctx, nil)
		storetest.Must(t, err)
		cancel() // The transaction outlives the context of Begin.
		storetest.Commit(t, tx, crdt.Update{Object: counter("n"), Op: crdt.Increment(1)})

		storetest.Must(t, storetest.Begin(t, store, nil).Abort(ctx))
		_, err = store.Begin(t.Context(), runtime.Clock{"elsewhere": 1})
		wantError(t, err, "another store")
		for _, err := range store.All(t.Context()) {
			storetest.Must(t, err)
			break
		}
		wantCount(t, store, counter("n"), 1)
	})
}
