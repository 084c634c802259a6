package runtime_test

import (
	"errors"
	"testing"

	"github.com/acgregate/acgen/golden/code/office"
	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/runtime/crdt"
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
