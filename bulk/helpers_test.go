package bulk_test

import (
	"bytes"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/acgregate/acgen/bulk"
	"github.com/acgregate/acgen/bulk/testdata/vault"
	"github.com/acgregate/acgen/internal/testkit/sqltest"
	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/sqlstore"
)

const bucket = "vault"

var must = storetest.Must

// world is a store with a client of the later policy.
type world struct {
	*vault.Policy
	t      testing.TB
	store  runtime.Store
	client *vault.Client
}

func on(t testing.TB, store runtime.Store) *world { return in(t, store, bucket) }

func in(t testing.TB, store runtime.Store, bucket string) *world {
	p := vault.New(bucket, false)
	return &world{p, t, store, runtime.NewClient(store, p)}
}

// eachStore runs a test on each kind of store. Every call of open gives an empty one.
func eachStore(t *testing.T, test func(t *testing.T, open func() *world)) {
	sqltest.Each(t, func(t *testing.T, kind sqltest.Kind) { test(t, func() *world { return on(t, kind.Open(t)) }) })
	t.Run("antidote", func(t *testing.T) { test(t, func() *world { return on(t, storetest.Open(t)) }) })
}

func (w *world) try(user string, fn func(*vault.Tx) error) error {
	return w.client.Transact(w.t.Context(), user, vault.None{}, fn)
}

func (w *world) do(fn func(*vault.Tx) error) {
	w.t.Helper()
	must(w.t, w.try("ann", fn))
}

func (w *world) update(object crdt.Object, op crdt.Op) {
	w.t.Helper()
	w.do(func(tx *vault.Tx) error { return tx.Update(crdt.Update{Object: object, Op: op}) })
}

func (w *world) read(object crdt.Object, key string, t crdt.Type) (value crdt.Value) {
	w.t.Helper()
	w.do(func(tx *vault.Tx) (err error) {
		value, err = tx.Read(object, crdt.MapKey{Key: key, Type: t})
		return err
	})
	return value
}

func (w *world) roles(object crdt.Object, user string) (shown string) {
	w.t.Helper()
	w.do(func(tx *vault.Tx) error {
		p, err := tx.Inspect(object, user)
		shown = fmt.Sprint(p.Held, p.Contested)
		return err
	})
	return shown
}

// listed returns what the indexes give a user.
func (w *world) listed(user string, def *runtime.LayerDefinition, scope ...string) (ids []string) {
	w.t.Helper()
	must(w.t, w.try(user, func(tx *vault.Tx) error {
		for id, err := range tx.List(def, scope) {
			if err != nil {
				return err
			}
			ids = append(ids, id)
		}
		return nil
	}))
	return ids
}

func (w *world) exportFile(also ...crdt.Object) (string, bulk.Exported) {
	w.t.Helper()
	var out bytes.Buffer
	report, err := bulk.Export(w.t.Context(), w.client, &out, bulk.ExportOptions{Search: bulk.Search{Also: also}})
	must(w.t, err)
	return out.String(), report
}

// export returns the lines of the objects, sorted.
func (w *world) export(also ...crdt.Object) []string {
	w.t.Helper()
	file, _ := w.exportFile(also...)
	lines := sortedLines(file)
	same(w.t, lines[:2], []string{`{"end":true}`, `{"format":1}`})
	return lines[2:]
}

func sortedLines(text string) []string {
	return slices.Sorted(strings.SplitSeq(strings.TrimSpace(text), "\n"))
}

func (w *world) tryImport(file string, existing bulk.Existing) (bulk.Imported, error) {
	return bulk.Import(w.t.Context(), w.client, strings.NewReader(file), bulk.ImportOptions{Existing: existing})
}

func (w *world) load(file string) bulk.Imported {
	w.t.Helper()
	counts, err := w.tryImport(file, bulk.Refuse)
	must(w.t, err)
	return counts
}

func (w *world) purge(also ...crdt.Object) bulk.Purged {
	w.t.Helper()
	purged, err := bulk.Purge(w.t.Context(), w.client, bulk.PurgeOptions{Also: also})
	must(w.t, err)
	return purged
}

// rows spells all that an SQL store holds, and is nil for another store.
func (w *world) rows() (rows []string) {
	w.t.Helper()
	if store, ok := w.store.(*sqlstore.Store); ok {
		for item, err := range store.All(w.t.Context()) {
			must(w.t, err)
			rows = append(rows, fmt.Sprintf("%s %q %v", item.Object.Bucket, item.Object.Key, item.Value))
		}
	}
	slices.Sort(rows)
	return rows
}

func same[T any](t testing.TB, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		spell := func(v T) string {
			if lines, ok := any(v).([]string); ok {
				return strings.Join(lines, "\n     ")
			}
			return fmt.Sprintf("%+v", v)
		}
		t.Fatalf("\ngot  %s\nwant %s", spell(got), spell(want))
	}
}
