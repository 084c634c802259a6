package bulk_test

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/acgregate/acgen/bulk"
	"github.com/acgregate/acgen/bulk/testdata/vault"
	"github.com/acgregate/acgen/internal/stored"
	"github.com/acgregate/acgen/internal/testkit/long"
	"github.com/acgregate/acgen/internal/testkit/sqltest"
	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/crdt"
)

func holding(rows []string, word string) (found []string) {
	for _, row := range rows {
		if strings.Contains(row, word) {
			found = append(found, row)
		}
	}
	return found
}

func (w *world) stored(names ...crdt.Object) (objects []stored.Object) {
	w.t.Helper()
	must(w.t, stored.View(w.t.Context(), w.client, func(tx *stored.Tx) (err error) { objects, err = tx.Read(names); return err }))
	return objects
}

// The keys of a `map of register` and of a gmap are what Antidote cannot remove.
var unforgettable = regexp.MustCompile(`SECRET (key|tag)`)

// checkPurge purges a store in which vault.Fill has written the destroyed space gone and the live space kept.
func checkPurge(w *world, gone, page, kept string) {
	t := w.t
	member, other := w.Member.Object(gone, "SECRET"), w.Member.Object(kept, "PUBLIC")
	dead := []crdt.Object{w.Space.Object(gone), w.Page.Object(gone, page), w.Settings.Object(gone), member}
	exported, live := w.export(other), fmt.Sprint(w.stored(w.Space.Object(kept), other))

	dry, err := bulk.Purge(t.Context(), w.client, bulk.PurgeOptions{Also: dead[3:], DryRun: true})
	must(t, err)
	same(t, dry.Objects, 4)
	purged := w.purge(member)
	same(t, purged.Objects, 4)
	if purged.ByIndexes {
		same(t, purged.Unlisted, []string{"Member"})
	}
	for _, o := range w.stored(dead...) {
		if left := unforgettable.ReplaceAllString(fmt.Sprint(o.Data), ""); strings.Contains(left, "SECRET") || len(o.Roles) > 0 {
			t.Errorf("%v still holds %s and %v", o.IDs, left, o.Roles)
		}
		if views := o.Data.Entry("views", crdt.Counter); views != nil && views.Count != 0 {
			t.Errorf("%v still counts %d", o.IDs, views.Count)
		}
	}
	same(t, holding(w.rows(), "SECRET"), nil)
	same(t, holding(w.rows(), "revoked"), nil)
	for _, row := range holding(w.rows(), gone) {
		if !strings.HasPrefix(row, "life:") && !strings.Contains(row, "9:destroyed,") {
			t.Errorf("more than a mark is left: %s", row)
		}
	}
	for _, user := range []string{"SECRET writer", "SECRET banned", "SECRET retired"} {
		roles, err := w.client.TrustedRolesOf(t.Context(), user)
		must(t, err)
		same(t, len(roles), 0)
	}

	same(t, w.export(other), exported)
	same(t, fmt.Sprint(w.stored(w.Space.Object(kept), other)), live)
	same(t, w.roles(w.Space.Object(kept), "PUBLIC banned"), "[banned] []")
	roles, err := w.client.TrustedRolesOf(t.Context(), "everywhere")
	must(t, err)
	same(t, len(roles), 4)

	for i, line := range []string{`{"type":"Space","ids":["` + gone + `"]}`, `{"type":"Page","ids":["` + gone + `","` + page + `"]}`} {
		if _, err := w.tryImport(line, bulk.Refuse); err == nil || w.stored(dead[i])[0].Life != stored.Destroyed {
			t.Errorf("the id of %s can be used again", line)
		}
	}
	again := w.purge(member)
	same(t, again.Objects+again.Rows, 0)
}

func fillTwo(w *world) (gone, page, kept string) {
	gone, page, err := vault.Fill(w.t.Context(), w.store, bucket, "SECRET")
	must(w.t, err)
	kept, _, err = vault.Fill(w.t.Context(), w.store, bucket, "PUBLIC")
	must(w.t, err)
	must(w.t, vault.Destroy(w.t.Context(), w.store, bucket, gone))
	return gone, page, kept
}

func TestPurgeErasesTheDeadAndNothingElse(t *testing.T) {
	eachStore(t, func(_ *testing.T, open func() *world) {
		w := open()
		gone, page, kept := fillTwo(w)
		checkPurge(w, gone, page, kept)
	})
}

func TestNoByteIsLeftInAVacuumedFile(t *testing.T) {
	source := sqltest.SQLite.Source(t)
	w := on(t, sqltest.SQLite.OpenAt(t, source))
	fillTwo(w)
	same(t, sqltest.Vacuumed(t, source, "SECRET"), true)
	w.purge()
	same(t, sqltest.Vacuumed(t, source, "SECRET"), false)
	same(t, sqltest.Vacuumed(t, source, "PUBLIC guest"), true)
}

func TestPurgeLeavesOtherPoliciesAndUnknownTypes(t *testing.T) {
	w := on(t, sqltest.SQLite.Open(t))
	gone, _, err := vault.Fill(t.Context(), w.store, "other", "OTHER")
	must(t, errors.Join(err, vault.Destroy(t.Context(), w.store, "other", gone)))
	storetest.Write(t, w.store, crdt.Object{Bucket: "data:" + bucket, Key: "dropped/x", Type: crdt.Set}, crdt.Add{"x"})
	before := w.rows()
	same(t, w.purge(), bulk.Purged{Missed: bulk.Missed{Unknown: 1}})
	same(t, w.rows(), before)
}

func TestPurgeErasesTheDestroyedOfADroppedType(t *testing.T) {
	w := on(t, sqltest.SQLite.Open(t))
	gone, _, err := vault.Fill(t.Context(), w.store, bucket, "SECRET")
	must(t, errors.Join(err, vault.Destroy(t.Context(), w.store, bucket, gone)))
	kept, _, err := vault.Fill(t.Context(), w.store, bucket, "PUBLIC")
	must(t, err)
	live := holding(w.rows(), kept)

	// Only the marks can tell that the space was destroyed, and nothing tells what lay within it.
	other := runtime.Define(runtime.Declaration{Name: "Other", Bucket: bucket, Key: "other", Data: runtime.Shape{Type: crdt.Set}})
	purged, err := bulk.Purge(t.Context(), runtime.NewClient(w.store, onlyType{w.Policy, runtime.NewSchema(other)}), bulk.PurgeOptions{})
	must(t, err)
	same(t, []int{purged.Objects, purged.Unknown}, []int{1, 7})
	same(t, holding(holding(w.rows(), "space/"+gone+`"`), "SECRET"), nil)
	same(t, holding(holding(w.rows(), kept), "PUBLIC banned"), holding(live, "PUBLIC banned"))
	same(t, w.stored(w.Space.Object(gone))[0].Life, stored.Destroyed)
}

// onlyType is a policy that has dropped all the vault's types.
type onlyType struct {
	*vault.Policy
	schema *runtime.Schema
}

func (p onlyType) Schema() *runtime.Schema { return p.schema }

// A row that holds nothing is dropped. A transaction that had read it must not then write over what came after.
func TestPurgeLetsNoOpenTransactionUndoALaterChange(t *testing.T) {
	sqltest.Each(t, func(t *testing.T, kind sqltest.Kind) {
		for _, banned := range []bool{false, true} {
			w := on(t, kind.Open(t))
			site := w.Site.Object()
			w.do(func(tx *vault.Tx) error { return tx.Grant(site, "owner", "eve") })
			slow, err := w.client.Begin(t.Context(), "ann", vault.None{})
			must(t, errors.Join(err, slow.Grant(site, "writer", "eve")))

			must(t, w.client.TrustedRevokeAll(t.Context(), "eve"))
			w.purge()
			same(t, holding(w.rows(), "eve"), nil)
			want := "[] []"
			if banned {
				w.do(func(tx *vault.Tx) error { return tx.Grant(site, "banned", "eve") })
				want = "[banned] []"
			}
			if err := slow.Commit(); !errors.Is(err, runtime.ErrConflict) {
				t.Errorf("the open transaction ends with %v", err)
			}
			same(t, w.roles(site, "eve"), want)
		}
	})
}

func TestPurgeBesideARunningApplication(t *testing.T) {
	eachStore(t, func(t *testing.T, open func() *world) {
		w := open()
		running, stop := context.WithCancel(t.Context())
		var purging, writers sync.WaitGroup
		purging.Go(func() {
			for running.Err() == nil {
				if _, err := bulk.Purge(t.Context(), w.client, bulk.PurgeOptions{}); err != nil {
					t.Error(err)
				}
			}
		})
		// All writers name the same users, so the dead and the live share index entries' sets.
		kept := make([][]string, 3)
		for i := range kept {
			writers.Go(func() {
				for round := range long.Count(12, 150) {
					var space, page string
					err := w.try("ann", func(tx *vault.Tx) error {
						space, _ = tx.Create(w.Space)
						page, _ = tx.Create(w.Page, space)
						_ = tx.Update(crdt.Update{Object: w.Space.Object(space), Op: vault.At("readers", crdt.RWSet, crdt.Add{"bob"})})
						_ = tx.Grant(w.Page.Object(space, page), "banned", "eve")
						return tx.Revoke(w.Space.Object(space), "banned", "eve")
					})
					if round%3 > 0 {
						err = errors.Join(err, bulk.Destroy(t.Context(), w.client, w.Space.Object(space)))
					} else {
						kept[i] = append(kept[i], space)
						err = errors.Join(err, w.try("ann", func(tx *vault.Tx) error { return tx.Grant(w.Space.Object(space), "banned", "eve") }))
					}
					if err != nil {
						t.Error(err)
					}
				}
			})
		}
		writers.Wait()
		stop()
		purging.Wait()
		w.purge()

		live := slices.Sorted(slices.Values(slices.Concat(kept...)))
		same(t, w.listed("ann", w.Space), live)
		same(t, w.listed("bob", w.Space), live)
		bans, err := w.client.TrustedRolesOf(t.Context(), "eve")
		must(t, err)
		same(t, len(bans), 2*len(live))
		for _, ban := range bans {
			same(t, ban.Held, []string{"banned"})
		}
	})
}

func TestDestroyIsAuditedAndTakesOnlyWhatExists(t *testing.T) {
	w := on(t, storetest.Open(t))
	w.load(sample(t))
	var events []runtime.Event
	client := runtime.NewClient(w.store, w.Policy, runtime.WithHook(func(_ context.Context, e runtime.Event) { events = append(events, e) }))
	client.Observe(w.client.Clock())
	must(t, bulk.Destroy(t.Context(), client, w.Space.Object("s")))
	if len(events) != 1 || !events[0].Trusted || events[0].Effects[0].Verb != runtime.Destroy {
		t.Errorf("the hook heard %+v", events)
	}
	for _, object := range []crdt.Object{w.Space.Object("s"), w.Space.Object("never"), w.Site.Object()} {
		if err := bulk.Destroy(t.Context(), client, object); !errors.Is(err, runtime.ErrNotFound) {
			t.Errorf("destroying %s gives %v", object.Key, err)
		}
	}
}
