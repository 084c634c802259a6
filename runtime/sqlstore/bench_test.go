package sqlstore_test

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/acgregate/acgen/internal/testkit/sqltest"
	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/runtime/crdt"
)

func BenchmarkStore(b *testing.B) {
	const stored = 100_000
	doc := func(i int) crdt.Object {
		return crdt.Object{Bucket: "data:docs", Key: fmt.Sprint("doc/", i), Type: crdt.Map}
	}
	edit := func(i int) crdt.Update {
		return storetest.OnField(doc(i), "title", crdt.Register, crdt.Assign("a title"))
	}
	// Half of the objects that are read exist, as many users have no role on what they read.
	some := func(n int) (objects []crdt.Object) {
		for range n {
			objects = append(objects, doc(rand.N(2*stored)))
		}
		return objects
	}
	for _, kind := range sqltest.Kinds() {
		store := kind.OpenAt(b, kind.Source(b))
		updates := make([]crdt.Update, stored)
		for i := range updates {
			updates[i] = edit(2 * i)
		}
		storetest.Must(b, try(b.Context(), store, updates...))
		for _, n := range []int{2, 100} {
			b.Run(fmt.Sprintf("%s/read %d", kind, n), func(b *testing.B) {
				for b.Loop() {
					tx, err := store.Begin(b.Context(), nil)
					storetest.Must(b, err)
					_, err = tx.Read(b.Context(), some(n))
					storetest.Must(b, err)
					storetest.Must(b, tx.Abort(b.Context()))
				}
			})
			b.Run(fmt.Sprintf("%s/static read %d", kind, n), func(b *testing.B) {
				for b.Loop() {
					_, _, err := store.ReadStatic(b.Context(), nil, some(n))
					storetest.Must(b, err)
				}
			})
		}
		b.Run(fmt.Sprintf("%s/write", kind), func(b *testing.B) {
			for b.Loop() {
				storetest.Must(b, try(b.Context(), store, edit(rand.N(stored))))
			}
		})
	}
}
