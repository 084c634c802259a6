package runtime_test

import (
	"errors"
	"regexp"
	"testing"

	"github.com/acgregate/acgen/golden/code/drive"
	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/internal/layout"
)

func TestCreatorOwnsANewID(t *testing.T) {
	f := newDrive(t)
	first := f.space("ann", func(s drive.SpaceRef) error { return s.Name().Assign("Plans") })
	if len(f.spy.reads) != 1 {
		t.Errorf("creating and naming took the reads %q", f.spy.reads)
	}
	if second := f.space("ann"); first == second || !regexp.MustCompile(`^[a-z2-7]{26}$`).MatchString(string(first)) {
		t.Errorf("the ids are %q and %q", first, second)
	}
	f.must("ann", readName(first))
	if len(f.spy.reads) > 2 {
		t.Errorf("reading took %q", f.spy.reads)
	}
	f.denied("eve", readName(first))
}

func TestRefusedOrPretendedCreateLeavesNothing(t *testing.T) {
	f := newDrive(t)
	f.denied("nobody", func(tx *drive.Tx) error { _, _ = tx.CreateSpace(); return nil })
	var id drive.SpaceID
	f.must("ann", func(tx *drive.Tx) error {
		may, err := tx.May(func() error {
			space, err := tx.CreateSpace()
			id = space.ID()
			return errors.Join(err, space.Name().Assign("x"))
		})
		if after := readName(id)(tx); !may || !errors.Is(after, runtime.ErrNotFound) {
			t.Errorf("May gives %v, and a read afterwards %v", may, after)
		}
		return err
	})
	equal(t, "updates", f.spy.updates)
	equal(t, "spaces", f.spaces("root"))
}

func TestCreateWithAnEmptyIDIsMalformed(t *testing.T) {
	err := newDrive(t).as("root", func(tx *drive.Tx) error { _, err := tx.CreatePage(""); return err })
	if !errors.Is(err, runtime.ErrMalformed) {
		t.Errorf("got %v", err)
	}
}

func TestWhatIsNotLiveIsRefusedToAdminsToo(t *testing.T) {
	f := newDrive(t)
	destroyed := f.space("ann")
	page := f.page("ann", destroyed)
	f.must("ann", func(tx *drive.Tx) error { return tx.Space(destroyed).Destroy() })
	for _, id := range []drive.SpaceID{destroyed, "never-made"} {
		for _, request := range []func(*drive.Tx) error{
			readName(id),
			func(tx *drive.Tx) error { return tx.Space(id).Name().Assign("x") },
			func(tx *drive.Tx) error { return tx.Space(id).Grant(drive.SpaceRoleOwner, "root") },
			func(tx *drive.Tx) error { return tx.Space(id).SetRoles("root") },
			func(tx *drive.Tx) error { _, err := tx.Space(id).Inspect("ann"); return err },
			func(tx *drive.Tx) error { _, err := tx.Space(id).Holders(); return err },
			func(tx *drive.Tx) error { return tx.Space(id).RequireShare() },
			func(tx *drive.Tx) error { return tx.Space(id).Destroy() },
			func(tx *drive.Tx) error { return tx.Note(id, "n").Assign("x") },
			func(tx *drive.Tx) error { return tx.Page(id, page).Body().Assign("x") },
			func(tx *drive.Tx) error { _, err := tx.CreatePage(id); return err },
		} {
			f.notFound("root", request)
		}
		if err := f.TrustedGrant(t.Context(), drive.SpaceRoleOwner.On(id), "eve"); !errors.Is(err, runtime.ErrNotFound) {
			t.Errorf("a trusted grant gives %v", err)
		}
		equal(t, "pages", f.pages("root", id))
	}
}

func TestDestroyWipesAndFrees(t *testing.T) {
	f := newDrive(t)
	id := f.space("ann", granting(drive.SpaceRoleResident, "rex"), func(s drive.SpaceRef) error {
		return errors.Join(s.Name().Assign("secret"), s.Motto().Assign("secret"), s.Visits().Increment(2),
			s.Log().Entry("day").Add("secret"), s.Teams().Add("t"), s.Guests().Entry("gus").Enable())
	})
	other := f.space("ann")
	f.denied("ann", func(tx *drive.Tx) error { return tx.Space(other).Grant(drive.SpaceRoleResident, "rex") })
	f.denied("rex", func(tx *drive.Tx) error { return tx.Space(id).Destroy() })
	f.must("ann", func(tx *drive.Tx) error {
		err := errors.Join(tx.Space(id).Destroy(), tx.Space(other).Grant(drive.SpaceRoleResident, "rex"))
		if after := readName(id)(tx); !errors.Is(after, runtime.ErrNotFound) {
			t.Errorf("a read in the same transaction gives %v", after)
		}
		return err
	})
	object := drive.SpaceRoleOwner.On(id).Object
	for _, entry := range storetest.Read(t, f.spy.Store, layout.Data(object)).Entries {
		if !entry.Value.Empty() && entry.Key != "visits" && (entry.Key != "motto" || entry.Value.Strings[0] != "") {
			t.Errorf("%s still holds %+v", entry.Key, entry.Value)
		}
	}
	for _, user := range []string{"ann", "rex"} {
		equal(t, user, storetest.Read(t, f.spy.Store, layout.Permissions(object, user)).Strings, "1")
		equal(t, "holders", storetest.Read(t, f.spy.Store, layout.Holders(object).Shard(user)).Strings)
	}
	teams := layout.FieldName("space/{}", []crdt.MapKey{key("teams", crdt.RWSet)})
	equal(t, "referrers", storetest.Read(t, f.spy.Store, layout.Referrers("drive", teams, "t")).Strings)
}

func TestDestroyWinsOverConcurrentChanges(t *testing.T) {
	storeA, storeB := storetest.OpenTwo(t)
	a, b := driveOn(t, storeA), driveOn(t, storeB)
	id, other := a.space("ann"), a.space("ann")
	b.Observe(a.Clock())
	// The two transactions are concurrent, since both begin before either commits.
	var page drive.PageID
	b.must("ann", func(tx *drive.Tx) error {
		a.must("ann", func(tx *drive.Tx) error { return tx.Space(id).Destroy() })
		created, err := tx.CreatePage(id)
		page = created.ID()
		space := tx.Space(id)
		return errors.Join(err, space.Name().Assign("back"), space.Grant(drive.SpaceRoleOwner, "eve"), space.Grant(drive.SpaceRoleResident, "rex"))
	})
	a.Observe(b.Clock())
	b.Observe(a.Clock())
	for _, f := range []*driveFixture{a, b} {
		f.notFound("eve", readName(id))
		f.notFound("ann", func(tx *drive.Tx) error { return tx.Page(id, page).Body().Assign("x") })
		equal(t, "spaces", f.spaces("eve"))
		if held, err := f.TrustedRolesOf(t.Context(), "eve"); len(held) > 0 || err != nil {
			t.Errorf("eve has %v, %v", held, err)
		}
	}
	a.must("ann", func(tx *drive.Tx) error { return tx.Space(other).Grant(drive.SpaceRoleResident, "rex") })
}

func TestBehindADestroyedObjectAllIsUnknown(t *testing.T) {
	f := newDrive(t)
	space := f.space("ann", granting(drive.SpaceRoleWriter, "wes"))
	parent := f.page("ann", space)
	child := f.page("wes", space, func(p drive.PageRef) error { return p.Parent().Assign(string(parent)) })
	edit := func(tx *drive.Tx) error { return tx.Page(space, child).Body().Assign("x") }
	f.must("wes", edit)
	f.must("ann", func(tx *drive.Tx) error { return tx.Page(space, parent).Destroy() })
	// A ban could have stood above the parent.
	f.denied("wes", edit)
}

func TestExclusiveCreatorRoleAllowsOneObject(t *testing.T) {
	f := newDrive(t)
	desk := made(f, "sam", (*drive.Tx).CreateDesk)
	f.denied("sam", func(tx *drive.Tx) error { _, err := tx.CreateDesk(); return err })
	f.must("sam", func(tx *drive.Tx) error { return tx.Desk(desk).Destroy() })
	made(f, "sam", (*drive.Tx).CreateDesk)
}

func TestExclusiveEntryWithNoRoleBehindItDoesNotCount(t *testing.T) {
	f := newDrive(t)
	left, next := f.space("ann", granting(drive.SpaceRoleResident, "rex")), f.space("ann")
	// A server whose policy does not have the role as exclusive revokes it like this.
	f.Observe(storetest.Write(t, f.spy.Store, layout.Permissions(drive.SpaceRoleOwner.On(left).Object, "rex"), crdt.Assign("1")))
	f.must("ann", func(tx *drive.Tx) error { return tx.Space(next).Grant(drive.SpaceRoleResident, "rex") })
	holdings := layout.Exclusives("drive", "space/{}", "resident", "rex")
	equal(t, "holdings", storetest.Read(t, f.spy.Store, holdings).Strings, "space/"+string(next))

	f.Observe(storetest.Write(t, f.spy.Store, holdings, crdt.Add{"space/" + string(left)}))
	f.must("ann", func(tx *drive.Tx) error {
		roles, err := tx.Space(next).Inspect("rex")
		equal(t, "held beside a stale entry", roles.Held, drive.SpaceRoleResident)
		return err
	})
}

func TestRoleKeepsItsStoredName(t *testing.T) {
	f := newDrive(t)
	id := f.space("ann", granting(drive.SpaceRoleWriter, "wes"))
	object := drive.SpaceRoleOwner.On(id).Object
	equal(t, "stored", storetest.Read(t, f.spy.Store, layout.Permissions(object, "wes")).Strings, "1 editor")
	f.must("wes", readName(id))
	f.Observe(storetest.Write(t, f.spy.Store, layout.Permissions(object, "eve"), crdt.Assign("1 writer")))
	f.denied("eve", readName(id))
}

func TestPreloadReportsAFailedReadOfALife(t *testing.T) {
	f := newDrive(t)
	id := f.space("ann")
	f.spy.failRead = layout.IsLife
	if err := f.as("ann", func(tx *drive.Tx) error { return tx.Preload(tx.Space(id)) }); !errors.Is(err, errInjected) {
		t.Errorf("got %v", err)
	}
}
