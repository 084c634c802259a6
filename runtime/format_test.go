package runtime_test

import (
	"errors"
	"testing"

	"github.com/acgregate/acgen/golden/code/drive"
	"github.com/acgregate/acgen/golden/code/office"
	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/internal/newid"
)

// format1 is what users have in their databases. Never edit it: a new format gets a fixture of its own,
// and this one must go on opening.
var format1 = []crdt.Update{
	{Object: crdt.Object{Bucket: "perm:office", Key: "4:site,ada", Type: crdt.MVRegister}, Op: crdt.Assign("1 admin")},
	{Object: crdt.Object{Bucket: "perm:office", Key: "21:folder/a%2Fb%25%00,é,bob,jr", Type: crdt.MVRegister}, Op: crdt.Assign("1 owner reader")},
	{Object: crdt.Object{Bucket: "perm:office", Key: "8:team/red,lea", Type: crdt.MVRegister}, Op: crdt.Assign("1 lead")},
	{Object: crdt.Object{Bucket: "perm:office", Key: "8:team/red,max", Type: crdt.MVRegister}, Op: crdt.Assign("1")},
	{Object: crdt.Object{Bucket: "excl:office", Key: "7:team/{},4:lead,lea", Type: crdt.Set}, Op: crdt.Add{"team/red"}},
	{Object: crdt.Object{Bucket: "data:office", Key: "motto/bob,jr", Type: crdt.Register}, Op: crdt.Assign("onward")},
	{Object: crdt.Object{Bucket: "data:office", Key: "folder/a%2Fb%25%00,é/doc/d", Type: crdt.Map}, Op: crdt.MapUpdate{Updates: []crdt.EntryUpdate{
		{Key: key("credit-left", crdt.FatCounter), Op: crdt.Increment(3)},
		{Key: key("notes", crdt.Map), Op: crdt.At([]crdt.MapKey{key("x/y", crdt.Map), key("stars", crdt.MVRegister)}, crdt.Assign("-5"))},
	}}},
}

// format1Contested is a permission set that only concurrent writes lead to.
var format1Contested = crdt.Update{
	Object: crdt.Object{Bucket: "perm:office", Key: "8:folder/f,eve", Type: crdt.MVRegister}, Op: crdt.Assign("1 ?banned reader"),
}

const awkwardFolder = "a/b%\x00,é"

func (f *fixture) storeFormat1() {
	f.Observe(storetest.Commit(f, storetest.Begin(f, f.raw, nil), append([]crdt.Update{format1Contested}, format1...)...))
}

func TestFormat1Opens(t *testing.T) {
	f := newFixture(t)
	f.storeFormat1()
	data := read(f, "bob,jr", func(tx *office.Tx) (office.DocData, error) { return tx.Doc(awkwardFolder, "d").Read() })
	same(t, data.Credit, shown[int64](3))
	same(t, data.Notes, shown(map[string]note{"x/y": {Stars: shown([]int64{-5})}}))
	same(t, read(f, "eve", func(tx *office.Tx) (string, error) { return tx.Motto("bob,jr").Read() }), "onward")
	equal(t, "held", f.rolesOf("eve").Held, reader)
	equal(t, "contested", f.rolesOf("eve").Contested, banned)
	f.must("lea", func(tx *office.Tx) error { return tx.Team("red").Plan().Assign("win") })
	f.must("ada", func(tx *office.Tx) error { return tx.Team("red").Grant(office.TeamRoleMember, "max") })
}

func TestWritesAreInFormat1(t *testing.T) {
	f, fixed := newFixture(t), newFixture(t)
	fixed.storeFormat1()
	f.must("root", func(tx *office.Tx) error {
		d := tx.Doc(awkwardFolder, "d")
		return errors.Join(
			tx.Site().Grant(office.SiteRoleAdmin, "ada"), tx.Folder(awkwardFolder).SetRoles("bob,jr", reader, owner),
			tx.Team("red").Grant(office.TeamRoleLead, "lea"), tx.Team("red").Revoke(office.TeamRoleMember, "max"),
			tx.Motto("bob,jr").Assign("onward"), d.Credit().Increment(3), d.Notes().Entry("x/y").Stars().Assign(-5),
		)
	})
	for _, stored := range format1 {
		same(t, storetest.Read(t, f.raw, stored.Object), storetest.Read(t, fixed.raw, stored.Object))
	}
}

func storedSet(bucket, key string, elements ...string) crdt.Update {
	return crdt.Update{Object: crdt.Object{Bucket: bucket, Key: key, Type: crdt.Set}, Op: crdt.Add(elements)}
}

// format2 is a space "s" with a page "p", as users have them in their databases. Never edit it.
var format2 = []crdt.Update{
	{Object: crdt.Object{Bucket: "perm:drive", Key: "7:space/s,ann", Type: crdt.MVRegister}, Op: crdt.Assign("1 editor owner")},
	{Object: crdt.Object{Bucket: "data:drive", Key: "space/s/page/p", Type: crdt.Map}, Op: crdt.At([]crdt.MapKey{key("reviewer", crdt.MVRegister)}, crdt.Assign("vic"))},
	storedSet("life:drive", "space/s", "created"),
	storedSet("life:drive", "space/s/page/p", "created"),
	storedSet("life:drive", "space/gone", "created", "destroyed"),
	storedSet("hold:drive", "7:space/s,51", "ann"),
	storedSet("user:drive", "8:space/{},3:ann,1", "editor space/s", "owner space/s"),
	storedSet("list:drive", "8:space/{},3:ids,11", "s"),
	storedSet("list:drive", "16:space/{}/page/{},3:ids,1:s,1", "p"),
	storedSet("list:drive", "16:space/{}/page/{},6:scopes,53", "space/s/page/*"),
	storedSet("refs:drive", "45:16:space/{}/page/{},8:reviewer,10:mvregister,,vic", "space/s/page/p"),
	storedSet("refs:drive", "stamps", "cef57e8ae0cf01f69f8118791b2a20bd"),
}

func TestFormat2Opens(t *testing.T) {
	f := newDrive(t)
	f.Observe(storetest.Commit(f, storetest.Begin(f, f.spy.Store, nil), format2...))
	equal(t, "ann's spaces", f.spaces("ann"), "s")
	equal(t, "all spaces", f.spaces("root"), "s")
	equal(t, "ann's pages", f.pages("ann", "s"), "p")
	if equal(t, "vic's pages", f.pages("vic", "s"), "p"); f.scanned() {
		t.Error("the stored stamp is not trusted")
	}
	equal(t, "holders", f.holders("ann", "s"), "ann[owner writer] []")
	f.notFound("root", readName("gone"))
}

func TestWritesAreInFormat2(t *testing.T) {
	f := newDrive(t)
	create := func(id string, fn func(*drive.Tx) error) {
		storetest.Must(t, f.Transact(newid.Choose(t.Context(), id), "ann", fn))
	}
	create("s", func(tx *drive.Tx) error {
		space, err := tx.CreateSpace()
		return errors.Join(err, space.Grant(drive.SpaceRoleWriter, "ann"))
	})
	create("p", func(tx *drive.Tx) error {
		page, err := tx.CreatePage("s")
		return errors.Join(err, page.Reviewer().Assign("vic"))
	})
	create("gone", func(tx *drive.Tx) error {
		space, err := tx.CreateSpace()
		return errors.Join(err, space.Destroy())
	})
	fixed := storetest.Open(t)
	storetest.Commit(t, storetest.Begin(t, fixed, nil), format2...)
	for _, stored := range format2 {
		same(t, storetest.Read(t, f.spy.Store, stored.Object), storetest.Read(t, fixed, stored.Object))
	}
}
