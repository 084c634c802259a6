package runtime_test

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"testing"

	"github.com/acgregate/acgen/golden/code/drive"
	"github.com/acgregate/acgen/golden/code/office"
	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/antidotetest"
	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/internal/layout"
)

// rolesOf spells what TrustedRolesOf gives, one line for each object.
func rolesOf[C any](t *testing.T, client *runtime.Client[C], user string) (lines []string) {
	t.Helper()
	found, err := client.TrustedRolesOf(t.Context(), user)
	storetest.Must(t, err)
	for _, h := range found {
		lines = append(lines, fmt.Sprint(h.Type, h.IDs, h.Held, h.Contested, h.Undeclared))
	}
	return lines
}

func (f *driveFixture) holders(user string, id drive.SpaceID) (lines []string) {
	f.Helper()
	f.must(user, func(tx *drive.Tx) error {
		holders, err := tx.Space(id).Holders()
		for _, h := range holders {
			lines = append(lines, fmt.Sprint(h.User, h.Held, h.Contested))
		}
		return err
	})
	return lines
}

func TestHoldersGoAsFarAsInspect(t *testing.T) {
	f := newDrive(t)
	id := f.space("ann", granting(drive.SpaceRoleWriter, "wes"), granting(drive.SpaceRoleWriter, "gone"), granting(drive.SpaceRoleWriter, "cy"))
	f.must("ann", func(tx *drive.Tx) error { return tx.Space(id).Revoke(drive.SpaceRoleWriter, "gone") })
	f.Observe(storetest.Write(t, f.spy.Store, layout.Permissions(drive.SpaceRoleOwner.On(id).Object, "cy"), crdt.Assign("1 ?editor")))
	equal(t, "for ann", f.holders("ann", id), "ann[owner] []", "cy[] [writer]", "wes[writer] []")
	if len(f.spy.reads) > 3 {
		t.Errorf("Holders took %d messages", len(f.spy.reads))
	}
	equal(t, "for wes", f.holders("wes", id), "wes[writer] []")
	equal(t, "for eve", f.holders("eve", id))
}

func TestConcurrentGrantOutlivesARevokeInTheIndexes(t *testing.T) {
	storeA, storeB := storetest.OpenTwo(t)
	a, b := driveOn(t, storeA), driveOn(t, storeB)
	id := a.space("ann", granting(drive.SpaceRoleWriter, "wes"))
	b.Observe(a.Clock())
	b.must("ann", func(tx *drive.Tx) error {
		a.must("ann", func(tx *drive.Tx) error { return tx.Space(id).Revoke(drive.SpaceRoleWriter, "wes") })
		return tx.Space(id).Grant(drive.SpaceRoleAuditor, "wes")
	})
	a.Observe(b.Clock())
	equal(t, "holders", a.holders("ann", id), "ann[owner] []", "wes[] [writer auditor]")
	equal(t, "roles", rolesOf(t, a.Client.Client, "wes"), fmt.Sprintf("Space[%s] [] [auditor writer] []", id))
}

func TestGrantsToDifferentUsersRarelyConflict(t *testing.T) {
	f := driveOn(t, antidotetest.New())
	id, conflicts := f.space("ann"), 0
	const pairs = 400
	for i := range pairs {
		var open [2]*runtime.OpenTx[drive.Context]
		for j := range open {
			var err error
			open[j], err = f.Begin(t.Context(), "ann", drive.Context{})
			storetest.Must(t, errors.Join(err, open[j].Grant(drive.SpaceRoleOwner.On(id).Object, "writer", fmt.Sprint("user", i+j*i*7+j))))
		}
		if err := errors.Join(open[0].Commit(), open[1].Commit()); errors.Is(err, runtime.ErrConflict) {
			conflicts++
		}
	}
	if conflicts > pairs/20 {
		t.Errorf("%d of %d pairs conflict", conflicts, pairs)
	}
}

func TestOffboardingLiftsNoBanAndLeavesNoAccess(t *testing.T) {
	f := newDrive(t)
	owned, barred := f.space("wes", granting(drive.SpaceRoleResident, "wes")), f.space("ann", granting(drive.SpaceRoleBanned, "wes"))
	page := f.page("wes", owned)
	storetest.Must(t, f.TrustedGrant(t.Context(), drive.SpaceRoleWriter.On(barred), "wes"))
	storetest.Must(t, f.TrustedGrant(t.Context(), drive.SiteRoleAdmin.On(), "wes"))
	f.Observe(storetest.Write(t, f.spy.Store, layout.Permissions(drive.SiteRoleAdmin.On().Object, "wes"), crdt.Assign("1 admin old")))
	if roles := rolesOf(t, f.Client.Client, "wes"); len(roles) != 4 || roles[3] != fmt.Sprintf("Page[%s %s] [author] [] []", owned, page) {
		t.Errorf("before: %q", roles)
	}
	// An auditor may read the log and may not write, so the role can be neither left nor taken.
	audited := f.space("ann", granting(drive.SpaceRoleAuditor, "wes"))

	storetest.Must(t, f.TrustedRevokeAll(t.Context(), "wes"))
	equal(t, "after", rolesOf(t, f.Client.Client, "wes"), sorted(
		"Site[] [] [] [old]", fmt.Sprintf("Space[%s] [banned] [] []", barred), fmt.Sprintf("Space[%s] [] [auditor] []", audited))...)
	equal(t, "spaces", f.spaces("wes"))
	storetest.Must(t, f.TrustedGrant(t.Context(), drive.SpaceRoleResident.On(audited), "wes"))
	storetest.Must(t, f.TrustedRevoke(t.Context(), drive.SpaceRoleBanned.On(barred), "wes"))
	equal(t, "holders", f.holders("ann", barred), "ann[owner] []")
}

func TestFormat1IsIndexedOnRequest(t *testing.T) {
	f := newFixture(t)
	f.storeFormat1()
	equal(t, "before", rolesOf(t, f.Client.Client, "lea"))
	objects := []crdt.Object{office.TeamRoleLead.On("red").Object, folderObject, office.FolderRoleOwner.On(awkwardFolder).Object}
	storetest.Must(t, f.TrustedIndex(t.Context(), objects, []string{"lea", "max", "eve", "bob,jr"}))
	equal(t, "lea", rolesOf(t, f.Client.Client, "lea"), "Team[red] [lead] [] []")
	equal(t, "max", rolesOf(t, f.Client.Client, "max"))
	equal(t, "eve", rolesOf(t, f.Client.Client, "eve"), "Folder[f] [reader] [banned] []")
	storetest.Must(t, f.TrustedRevokeAll(t.Context(), "bob,jr"))
	f.refused(runtime.NotAllowed, "bob,jr", func(tx *office.Tx) error { _, err := tx.Doc(awkwardFolder, "d").Tags().Read(); return err })
}

func (f *driveFixture) desks(user string) (ids []drive.DeskID) {
	f.Helper()
	f.must(user, func(tx *drive.Tx) (err error) { ids, err = collect(tx.ListDesk()); return err })
	return ids
}

func TestIndexOfOrdinaryObjectsIsNotTrustedBeforeItIsBuilt(t *testing.T) {
	f := newDrive(t)
	club := drive.ClubRoleMember.On("chess").Object
	f.Observe(storetest.Write(t, f.spy.Store, layout.Permissions(club, "old"), crdt.Assign("1 member")))
	desk := made(f, "sam", (*drive.Tx).CreateDesk, func(d drive.DeskRef) error { return d.Club().Assign("chess") })
	equal(t, "before", f.desks("old"), desk)

	storetest.Must(t, errors.Join(f.TrustedIndex(t.Context(), []crdt.Object{club}, []string{"old"}), f.TrustedBuildIndexes(t.Context())))
	if equal(t, "after", f.desks("old"), desk); f.scanned() {
		t.Error("the listing still scans")
	}
}

// earlierDrive allows everything to pages, and has no routes, as a version of the spec that follows no field.
type earlierDrive struct {
	drive.DecisionProcedure
	page *runtime.LayerDefinition
}

func (earlierDrive) DecideUpdate(string, crdt.Object, crdt.Op, runtime.Effects, drive.Context, *runtime.SecurityLayers) runtime.Decision {
	return runtime.Allow(nil)
}

func (p earlierDrive) RequestedPolicies(string, crdt.Object) *runtime.LayerDefinition { return p.page }

func TestIndexThatAnotherVersionDidNotKeepIsNotTrusted(t *testing.T) {
	f := newDrive(t)
	space := f.space("ann")
	page := runtime.Define(runtime.Declaration{
		Name: "Page", Bucket: "drive", Key: "space/{space}/page/{page}", Created: true,
		Data: runtime.Shape{Type: crdt.Map, Fields: []runtime.Shape{{Name: "reviewer", Type: crdt.MVRegister}}},
	})
	runtime.NewSchema(page)
	earlier := runtime.NewClient(f.spy.Store, earlierDrive{page: page})
	var want []drive.PageID
	for range 2 {
		storetest.Must(t, earlier.Transact(t.Context(), "ann", drive.Context{}, func(tx *runtime.Tx[drive.Context]) error {
			id, err := tx.Create(page, string(space))
			want = sorted(append(want, drive.PageID(id))...)
			op := crdt.At([]crdt.MapKey{key("reviewer", crdt.MVRegister)}, crdt.Assign("vic"))
			return errors.Join(err, tx.Update(crdt.Update{Object: page.Object(string(space), id), Op: op}))
		}))
		f.Observe(earlier.Clock())
		equal(t, "before", f.pages("vic", space), want...)
		storetest.Must(t, f.TrustedBuildIndexes(t.Context()))
		if equal(t, "after", f.pages("vic", space), want...); f.scanned() {
			t.Error("the listing still scans")
		}
		earlier.Observe(f.Clock())
	}
}

func TestBuildingIndexesReachesEveryScope(t *testing.T) {
	f := newDrive(t)
	pages := map[drive.SpaceID]drive.PageID{}
	for range 3 {
		space := f.space("ann")
		pages[space] = f.page("ann", space)
		data := layout.Data(drive.PageRoleAuthor.On(space, pages[space]).Object)
		f.Observe(storetest.Write(t, f.spy.Store, data, crdt.At([]crdt.MapKey{key("reviewer", crdt.MVRegister)}, crdt.Assign("vic"))))
	}
	storetest.Must(t, f.TrustedBuildIndexes(t.Context()))
	for space, page := range pages {
		equal(t, "pages", f.pages("vic", space), page)
	}
}

func TestIndexingMakesOlderObjectsLive(t *testing.T) {
	f := newDrive(t)
	object := func(id drive.SpaceID) crdt.Object { return drive.SpaceRoleOwner.On(id).Object }
	destroyed := f.space("ann")
	f.must("ann", func(tx *drive.Tx) error { return tx.Space(destroyed).Destroy() })
	f.Observe(storetest.Write(t, f.spy.Store, layout.Permissions(object("owned"), "ann"), crdt.Assign("1 owner")))
	f.Observe(storetest.Write(t, f.spy.Store, layout.Data(object("visited")),
		crdt.At([]crdt.MapKey{key("guests", crdt.Map), key("ann", crdt.Flag)}, crdt.SetFlag(true))))
	f.notFound("ann", readName("owned"))

	objects := []crdt.Object{object("owned"), object("visited"), object("mistyped"), object(destroyed)}
	storetest.Must(t, f.TrustedIndex(t.Context(), objects, []string{"ann"}))
	equal(t, "ann", f.spaces("ann"), "owned", "visited")
	equal(t, "root", f.spaces("root"), "owned", "visited")
}

func TestOffboardingReachesObjectsThatAreNotLiveYet(t *testing.T) {
	f := newDrive(t)
	// Under this earlier version of the spec, a space is an ordinary object.
	space := runtime.Define(runtime.Declaration{
		Name: "Space", Bucket: "drive", Key: "space/{space}", Data: runtime.Shape{Type: crdt.Map}, Roles: []string{"owner"},
	})
	earlier := runtime.NewClient(f.spy.Store, earlierDrive{page: space})
	owner := drive.SpaceRoleOwner.On("old")
	storetest.Must(t, errors.Join(earlier.TrustedGrant(t.Context(), owner, "wes"), earlier.TrustedGrant(t.Context(), owner, "ann")))
	f.Observe(earlier.Clock())

	storetest.Must(t, f.TrustedRevokeAll(t.Context(), "wes"))
	storetest.Must(t, f.TrustedIndex(t.Context(), []crdt.Object{owner.Object}, []string{"ann"}))
	f.must("ann", readName("old"))
	f.denied("wes", readName("old"))
}

func TestOffboardingLogsEveryRoleThatStopsGivingAccess(t *testing.T) {
	f := newDrive(t)
	f.space("ann", granting(drive.SpaceRoleWriter, "wes"), granting(drive.SpaceRoleAuditor, "wes"), granting(drive.SpaceRoleBanned, "wes"))
	var logged []string
	client := drive.NewClient(f.spy.Store, runtime.WithHook(func(_ context.Context, e runtime.Event) {
		for _, effect := range e.Effects {
			logged = append(logged, effect.String())
		}
	}))
	client.Observe(f.Clock())
	for range 2 {
		storetest.Must(t, client.TrustedRevokeAll(t.Context(), "wes"))
		equal(t, "log", logged, `revoke auditor from "wes"`, `revoke writer from "wes"`)
	}
}

// guarding is a procedure with one more type, whose role both restricts and shields.
type guarding struct{ storetest.Policy }

var guardedSite = runtime.Define(runtime.Declaration{
	Name: "Site", Bucket: "guarded", Key: "site", Data: runtime.Shape{Type: crdt.Map},
	Roles: []string{"moderator", "reader"}, Restrictive: []string{"moderator"}, Shields: []string{"moderator"},
})

var guardedSchema = runtime.NewSchema(guardedSite)

func (guarding) Schema() *runtime.Schema { return guardedSchema }

func (guarding) RequestedPolicies(_ string, object crdt.Object) *runtime.LayerDefinition {
	return guardedSchema.Match(object)
}

func TestOffboardingReportsAShieldThatItCannotTake(t *testing.T) {
	client := runtime.NewClient(antidotetest.New(), guarding{})
	for _, role := range guardedSite.Declaration().Roles {
		storetest.Must(t, client.TrustedGrant(t.Context(), runtime.RoleOn{Role: role, Object: guardedSite.Object()}, "eve"))
	}
	err := client.TrustedRevokeAll(t.Context(), "eve")
	left, _ := client.TrustedRolesOf(t.Context(), "eve")
	if err == nil || len(left) != 1 || len(left[0].Held) != 0 || !slices.Equal(left[0].Contested, []string{"moderator"}) {
		t.Errorf("left %+v: %v", left, err)
	}
}
