package runtime_test

import (
	"context"
	"errors"
	"testing"

	"github.com/acgregate/acgen/golden/code/office"
	"github.com/acgregate/acgen/golden/code/shelf"
	released "github.com/acgregate/acgen/golden/released/shelf"
	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/internal/layout"
)

// releasedShelfStamp is what the second release stores for the shelf. Its servers scan once the set holds any other.
const releasedShelfStamp = "97f588a3e9ca2a527392ff69d0b9bb3e"

func (f *shelfFixture) stamps() []string {
	tx := storetest.Begin(f, f.spy.Store, f.Clock())
	values, err := tx.Read(f.Context(), []crdt.Object{layout.Stamps("shelf")})
	storetest.Must(f, errors.Join(err, tx.Abort(f.Context())))
	return values[0].Strings
}

// lends has the released code make a box that lou may borrow, rita may open, and vic may read.
func (f *shelfFixture) lends(old *released.Client) (id shelf.BoxID) {
	old.Observe(f.Clock())
	storetest.Must(f, old.Transact(f.Context(), "ann", func(tx *released.Tx) error {
		box, err := tx.CreateBox()
		id = shelf.BoxID(box.ID())
		return errors.Join(err, box.Until().Entry("lou").Assign(5), box.Readers().Add("rita"), box.Grant(released.BoxRoleViewer, "vic"))
	}))
	f.Observe(old.Clock())
	return id
}

func (f *shelfFixture) wantBoxes(user string, action runtime.Action, scans bool, want ...shelf.BoxID) {
	f.Helper()
	equal(f, user, f.boxes(user, action), sorted(want...)...)
	if f.read("list ") != scans || (len(f.scans) == 1 && f.scans[0].Unindexed) != scans {
		f.Errorf("%s: read %q, and the hook got %+v", user, f.spy.reads, f.scans)
	}
}

func TestEntriesOfMapsAreFollowedBackwards(t *testing.T) {
	f := newShelf(t)
	f.must("tom", func(tx *shelf.Tx) error {
		return errors.Join(createTeam("t")(tx), tx.Team("t").Grant(shelf.TeamRoleMember, "tom"))
	})
	share := func(key string) func(shelf.BoxRef) error {
		return func(b shelf.BoxRef) error { return b.Teams().Entry(key).Add("t") }
	}
	f.box("lent", func(b shelf.BoxRef) error { return b.Until().Entry("lou").Assign(5) })
	f.box("due", func(b shelf.BoxRef) error { return b.Until().Entry("lou").Assign(-5) })
	f.box("kept", share("open"), share("paint"), func(b shelf.BoxRef) error { return b.Teams().Entry("paint").Remove("t") })
	f.box("kept2", share("open"), share("paint"), func(b shelf.BoxRef) error { return b.Teams().Entry("paint").Delete() })
	f.box("x-painted", share("paint"))
	f.box("x-removed", share("open"), func(b shelf.BoxRef) error { return b.Teams().Entry("open").Remove("t") })
	f.box("x-deleted", share("open"), func(b shelf.BoxRef) error { return b.Teams().Entry("open").Delete() })
	f.box("x-emptied", share("open"), func(b shelf.BoxRef) error { return b.Teams().Delete() })
	f.wantBoxes("lou", shelf.BoxActionBorrow, false, "lent")
	if f.wantBoxes("tom", shelf.BoxActionOpen, false, "kept", "kept2"); f.read("box/x-") {
		t.Errorf("an index holds too much: %q", f.spy.reads)
	}
}

func TestUpgradeTurnsNoIndexedListingIntoAScan(t *testing.T) {
	f := newShelf(t)
	oldScans := 0
	old := released.NewClient(f.spy.Store, runtime.WithScans(func(context.Context, runtime.Scan) { oldScans++ }))
	first := f.lends(old)
	f.box("new", inBox(string(first)))
	equal(t, "stamps", f.stamps(), releasedShelfStamp)
	f.wantBoxes("vic", "", false, first, "new")
	f.wantBoxes("rita", shelf.BoxActionOpen, false, first)
	f.wantBoxes("lou", shelf.BoxActionRepair, false)
	f.wantBoxes("lou", shelf.BoxActionBorrow, true, first)

	storetest.Must(t, f.TrustedBuildIndexes(t.Context()))
	f.wantBoxes("lou", shelf.BoxActionBorrow, false, first)
	old.Observe(f.Clock())
	storetest.Must(t, old.Transact(t.Context(), "vic", func(tx *released.Tx) error { _, err := collect(tx.ListBox()); return err }))
	if oldScans > 0 {
		t.Error("the code that was generated earlier scans")
	}

	// After a rollback the further indexes are incomplete again, and only they.
	second := f.lends(old)
	f.wantBoxes("lou", shelf.BoxActionBorrow, true, first, second)
	f.wantBoxes("rita", shelf.BoxActionOpen, false, first, second)
}

func TestWhoTellsOfNoScan(t *testing.T) {
	f := newShelf(t)
	f.wantBoxes("lou", shelf.BoxActionBorrow, true, f.lends(released.NewClient(f.spy.Store)))
	f.scans = nil
	_, err := f.TrustedWho(t.Context(), shelf.Context{}, func(tx *shelf.Tx) error {
		_, err := collect(tx.ListBox(shelf.BoxActionBorrow))
		return err
	})
	storetest.Must(t, err)
	equal(t, "scans", f.scans)
}

func TestScanThatTheRulesCallForIsToldApart(t *testing.T) {
	f := newShelf(t)
	f.box("a")
	f.box("b")
	f.boxes("root", shelf.BoxActionOpen)
	equal(t, "scans", f.scans, runtime.Scan{User: "root", Type: "Box", Action: "open", Objects: 2})
}

// ordinaryShelf is the shelf from before any object was created. It allows every write.
type ordinaryShelf struct {
	shelf.DecisionProcedure
	box *runtime.LayerDefinition
}

func (ordinaryShelf) DecideUpdate(string, crdt.Object, crdt.Op, runtime.Effects, shelf.Context, *runtime.SecurityLayers) runtime.Decision {
	return runtime.Allow(nil)
}

func (p ordinaryShelf) RequestedPolicies(string, crdt.Object) *runtime.LayerDefinition { return p.box }

func TestRollbackToASpecWithNoCreatedObjectHidesNothing(t *testing.T) {
	for _, inSchema := range []bool{true, false} {
		f := newShelf(t)
		f.box("b")
		box := runtime.Define(runtime.Declaration{
			Name: "Box", Bucket: "shelf", Key: "box/{box}", Data: runtime.Shape{Type: crdt.Map, Fields: []runtime.Shape{{Name: "readers", Type: crdt.RWSet}}},
		})
		if inSchema {
			runtime.NewSchema(box)
		}
		earlier := runtime.NewClient(f.spy, ordinaryShelf{box: box})
		earlier.Observe(f.Clock())
		share := func(tx *runtime.Tx[shelf.Context]) error {
			return tx.Update(crdt.Update{Object: box.Object("b"), Op: crdt.At([]crdt.MapKey{key("readers", crdt.RWSet)}, crdt.Add{"rita"})})
		}
		// A stamp that was not committed must not count as left.
		_ = earlier.Transact(t.Context(), "ann", shelf.Context{}, func(tx *runtime.Tx[shelf.Context]) error {
			return errors.Join(share(tx), share(tx), errInjected)
		})
		for range 3 {
			f.spy.reads = nil
			storetest.Must(t, earlier.Transact(t.Context(), "ann", shelf.Context{}, share))
		}
		equal(t, "what a write reads once the stamp is there", f.spy.reads)
		f.Observe(earlier.Clock())
		f.wantBoxes("rita", shelf.BoxActionOpen, true, "b")
		storetest.Must(t, f.TrustedBuildIndexes(t.Context()))
		f.wantBoxes("rita", shelf.BoxActionOpen, false, "b")
	}
}

// newSettledFixture is newFixture with a client that has seen its stamp in the store, and so reads it no more.
func newSettledFixture(t *testing.T) *fixture {
	f := newFixture(t)
	for range 2 {
		f.must("early", func(tx *office.Tx) error { return tx.Motto("early").Assign("first") })
	}
	return f
}
