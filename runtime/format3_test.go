package runtime_test

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/acgregate/acgen/bulk"
	"github.com/acgregate/acgen/golden/code/drive"
	"github.com/acgregate/acgen/golden/code/shelf"
	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/internal/newid"
)

// format3Drive is three spaces with given ids, each with a page "p": "s" is live, "gone" is destroyed, and "purged" is
// purged too. Users have the fixtures of this file in their databases. Never edit them.
var format3Drive = []crdt.Update{
	{Object: crdt.Object{Bucket: "data:drive", Key: "space/s/page/p", Type: crdt.Map}, Op: crdt.At([]crdt.MapKey{key("reviewer", crdt.MVRegister)}, crdt.Assign("vic"))},
	{Object: crdt.Object{Bucket: "data:drive", Key: "space/gone/page/p", Type: crdt.Map}, Op: crdt.At([]crdt.MapKey{key("reviewer", crdt.MVRegister)}, crdt.Assign("vic"))},
	{Object: crdt.Object{Bucket: "perm:drive", Key: "10:space/gone,ann", Type: crdt.MVRegister}, Op: crdt.Assign("1")},
	{Object: crdt.Object{Bucket: "perm:drive", Key: "14:space/s/page/p,ann", Type: crdt.MVRegister}, Op: crdt.Assign("1 author")},
	{Object: crdt.Object{Bucket: "perm:drive", Key: "17:space/gone/page/p,ann", Type: crdt.MVRegister}, Op: crdt.Assign("1 author")},
	{Object: crdt.Object{Bucket: "perm:drive", Key: "7:space/s,ann", Type: crdt.MVRegister}, Op: crdt.Assign("1 owner")},
	storedSet("life:drive", "space/gone", "created 3XK5TG744JGTTBR2EPWJDYYNNH", "destroyed"),
	storedSet("life:drive", "space/gone/page/p", "created"),
	storedSet("life:drive", "space/purged", "created 3XK5TG744JGTTBR2EPWJDYYNNH", "destroyed"),
	storedSet("life:drive", "space/purged/page/p", "created", "destroyed"),
	storedSet("life:drive", "space/s", "created 3XK5TG744JGTTBR2EPWJDYYNNH"),
	storedSet("life:drive", "space/s/page/p", "created"),
	storedSet("hold:drive", "14:space/s/page/p,51", "ann"),
	storedSet("hold:drive", "17:space/gone/page/p,51", "ann"),
	storedSet("hold:drive", "7:space/s,51", "ann"),
	storedSet("user:drive", "16:space/{}/page/{},3:ann,0", "author space/gone/page/p"),
	storedSet("user:drive", "16:space/{}/page/{},3:ann,7", "author space/s/page/p"),
	storedSet("user:drive", "8:space/{},3:ann,1", "owner space/s"),
	storedSet("list:drive", "16:space/{}/page/{},3:ids,1:s,1", "p"),
	storedSet("list:drive", "16:space/{}/page/{},3:ids,4:gone,1", "p"),
	{Object: crdt.Object{Bucket: "list:drive", Key: "16:space/{}/page/{},6:scopes,14:space/s/page/*,", Type: crdt.RWSet}, Op: crdt.Add{"space/s/page/*"}},
	{Object: crdt.Object{Bucket: "list:drive", Key: "16:space/{}/page/{},6:scopes,17:space/gone/page/*,", Type: crdt.RWSet}, Op: crdt.Add{"space/gone/page/*"}},
	storedSet("list:drive", "16:space/{}/page/{},6:scopes,2", "space/gone/page/*"),
	storedSet("list:drive", "16:space/{}/page/{},6:scopes,53", "space/s/page/*"),
	storedSet("list:drive", "16:space/{}/page/{},9:destroyed,94", "space/purged/page/p"),
	storedSet("list:drive", "8:space/{},3:ids,11", "s"),
	storedSet("list:drive", "8:space/{},9:destroyed,0", "space/gone"),
	storedSet("list:drive", "8:space/{},9:destroyed,114", "space/purged"),
	storedSet("refs:drive", "45:16:space/{}/page/{},8:reviewer,10:mvregister,,vic", "space/gone/page/p", "space/s/page/p"),
	storedSet("refs:drive", "stamps", "cef57e8ae0cf01f69f8118791b2a20bd"),
}

// format3Unswept is what a purge leaves besides, unless the store can drop rows.
var format3Unswept = []crdt.Update{
	{Object: crdt.Object{Bucket: "perm:drive", Key: "12:space/purged,ann", Type: crdt.MVRegister}, Op: crdt.Assign("1")},
	{Object: crdt.Object{Bucket: "perm:drive", Key: "19:space/purged/page/p,ann", Type: crdt.MVRegister}, Op: crdt.Assign("1")},
	{Object: crdt.Object{Bucket: "list:drive", Key: "16:space/{}/page/{},6:scopes,19:space/purged/page/*,", Type: crdt.RWSet}, Op: crdt.Add{"space/purged/page/*"}},
	storedSet("list:drive", "16:space/{}/page/{},6:scopes,52", "space/purged/page/*"),
}

// format3Shelf has indexes of a map's keys and of a field under a map key, which have been built.
var format3Shelf = []crdt.Update{
	{Object: crdt.Object{Bucket: "data:shelf", Key: "box/b", Type: crdt.Map}, Op: crdt.At([]crdt.MapKey{key("until", crdt.Map), key("lou", crdt.MVRegister)}, crdt.Assign("5"))},
	{Object: crdt.Object{Bucket: "data:shelf", Key: "box/b", Type: crdt.Map}, Op: crdt.At([]crdt.MapKey{key("teams", crdt.Map), key("open", crdt.RWSet)}, crdt.Add{"t"})},
	{Object: crdt.Object{Bucket: "data:shelf", Key: "label/l", Type: crdt.Map}, Op: crdt.At([]crdt.MapKey{key("team", crdt.MVRegister)}, crdt.Assign("t"))},
	{Object: crdt.Object{Bucket: "perm:shelf", Key: "5:box/b,ann", Type: crdt.MVRegister}, Op: crdt.Assign("1 owner")},
	{Object: crdt.Object{Bucket: "perm:shelf", Key: "6:team/t,tom", Type: crdt.MVRegister}, Op: crdt.Assign("1 lead member")},
	storedSet("life:shelf", "box/b", "created 3XK5TG744JGTTBR2EPWJDYYNNH"),
	storedSet("life:shelf", "team/t", "created 3XK5TG744JGTTBR2EPWJDYYNNH"),
	storedSet("hold:shelf", "5:box/b,51", "ann"),
	storedSet("hold:shelf", "6:team/t,19", "tom"),
	storedSet("user:shelf", "6:box/{},3:ann,4", "owner box/b"),
	storedSet("user:shelf", "7:team/{},3:tom,4", "lead team/t", "member team/t"),
	storedSet("list:shelf", "6:box/{},3:ids,249", "b"),
	storedSet("list:shelf", "7:team/{},3:ids,168", "t"),
	storedSet("refs:shelf", "23:6:box/{},5:until,3:map,,lou", "box/b"),
	storedSet("refs:shelf", "38:6:box/{},5:teams,3:map,4:open,5:rwset,,t", "box/b"),
	storedSet("refs:shelf", "stamps", "97f588a3e9ca2a527392ff69d0b9bb3e+287763e3cfb9902c5064cb2ed8726135", "97f588a3e9ca2a527392ff69d0b9bb3e+287763e3cfb9902c5064cb2ed8726135 built"),
}

// An unfinished build leaves format3Building, and a second replica that creates the box leaves format3Disputed.
var (
	format3Building = storedSet("refs:shelf", "stamps", "97f588a3e9ca2a527392ff69d0b9bb3e+287763e3cfb9902c5064cb2ed8726135 building")
	format3Disputed = storedSet("life:shelf", "box/b", "created DPH2627P7AQ5XHH4POHWMLBQRY")
)

func TestFormat3DriveOpens(t *testing.T) {
	for _, stored := range [][]crdt.Update{format3Drive, slices.Concat(format3Drive, format3Unswept)} {
		f := newDrive(t)
		f.Observe(storetest.Commit(f, storetest.Begin(f, f.spy.Store, nil), stored...))
		equal(t, "all spaces", f.spaces("root"), "s")
		equal(t, "ann's spaces", f.spaces("ann"), "s")
		equal(t, "vic's pages", f.pages("vic", "s"), "p")
		equal(t, "holders", f.holders("ann", "s"), "ann[owner] []")
		f.must("ann", readName("s"))
		f.denied("eve", readName("s"))
		for _, id := range []drive.SpaceID{"gone", "purged"} {
			f.notFound("root", readName(id))
			f.notFound("vic", func(tx *drive.Tx) error { _, err := tx.Page(id, "p").Body().Read(); return err })
			wantError(t, string(id), f.as("eve", func(tx *drive.Tx) error { _, err := tx.CreateSpaceWithID(id); return err }), runtime.ErrExists)
		}
		if f.page("ann", "s"); strings.Contains(strings.Join(f.spy.updates, " "), "6:scopes,") {
			t.Errorf("the stored mark of the scope is not found: wrote %q", f.spy.updates)
		}
		equal(t, "objects that two purges erase", []int{f.purge(), f.purge()}, 1, 0)
	}
}

func TestFormat3ShelfOpens(t *testing.T) {
	f := newShelf(t)
	store := func(updates ...crdt.Update) {
		f.Observe(storetest.Commit(f, storetest.Begin(f, f.spy.Store, f.Clock()), updates...))
	}
	store(format3Shelf...)
	f.wantBoxes("lou", shelf.BoxActionBorrow, false, "b")
	f.wantBoxes("tom", shelf.BoxActionOpen, false, "b")
	f.wantBoxes("tom", shelf.BoxActionBorrow, false)
	f.wantBoxes("lou", shelf.BoxActionOpen, false)
	wantError(t, "a used id", f.as("eve", createTeam("t")), runtime.ErrExists)

	store(format3Building)
	f.wantBoxes("lou", shelf.BoxActionBorrow, true, "b")

	store(format3Disputed)
	equal(t, "ann's boxes", f.boxes("ann"))
	wantError(t, "a disputed box", f.as("ann", func(tx *shelf.Tx) error { return tx.Box("b").Label().Assign("mine") }), runtime.ErrNotFound)
}

var creationToken = regexp.MustCompile(`^created [A-Z2-7]{26}$`)

// It compares all that either side has written, so it also fails if the runtime stores something new.
func TestWritesAreInFormat3(t *testing.T) {
	log, fixed := &writeLog{Store: storetest.Open(t)}, storetest.Open(t)
	writeFormat3Drive(driveOn(t, log))
	writeFormat3Shelf(shelfOn(t, log))
	recorded := slices.Concat(format3Drive, format3Unswept, format3Shelf)
	storetest.Commit(t, storetest.Begin(t, fixed, nil), recorded...)
	valueIn := func(store runtime.Store, object crdt.Object) string {
		v := storetest.Read(t, store, object)
		for i, element := range v.Strings {
			v.Strings[i] = creationToken.ReplaceAllString(element, "created <token>")
		}
		return fmt.Sprintf("%+v: %+v", object, v)
	}
	for _, u := range slices.Concat(recorded, log.updates) {
		same(t, valueIn(log.Store, u.Object), valueIn(fixed, u.Object))
	}
	building := format3Building.Op.(crdt.Add)[0]
	if !slices.ContainsFunc(log.updates, func(u crdt.Update) bool { added, _ := u.Op.(crdt.Add); return slices.Contains(added, building) }) {
		t.Errorf("the build has not written %q", building)
	}
}

// writeLog keeps every update that is sent to a store.
type writeLog struct {
	runtime.Store
	updates []crdt.Update
}

type writeLogTx struct {
	runtime.StoreTx
	log *writeLog
}

func (l *writeLog) Begin(ctx context.Context, after runtime.Clock) (runtime.StoreTx, error) {
	tx, err := l.Store.Begin(ctx, after)
	return writeLogTx{tx, l}, err
}

func (tx writeLogTx) Update(ctx context.Context, updates []crdt.Update) error {
	tx.log.updates = append(tx.log.updates, updates...)
	return tx.StoreTx.Update(ctx, updates)
}

func (f *driveFixture) purge() int {
	purged, err := bulk.Purge(f.Context(), f.Client.Client, bulk.PurgeOptions{})
	storetest.Must(f, err)
	return purged.Objects
}

func writeFormat3Drive(f *driveFixture) {
	for _, id := range []drive.SpaceID{"s", "purged", "gone"} {
		storetest.Must(f, f.Transact(newid.Choose(f.Context(), "p"), "ann", func(tx *drive.Tx) error {
			_, err := tx.CreateSpaceWithID(id)
			page, pageErr := tx.CreatePage(id)
			return errors.Join(err, pageErr, page.Reviewer().Assign("vic"))
		}))
	}
	f.must("ann", func(tx *drive.Tx) error { return tx.Space("purged").Destroy() })
	f.purge()
	f.must("ann", func(tx *drive.Tx) error { return tx.Space("gone").Destroy() })
}

func writeFormat3Shelf(f *shelfFixture) {
	f.must("tom", func(tx *shelf.Tx) error {
		return errors.Join(createTeam("t")(tx), tx.Team("t").Grant(shelf.TeamRoleMember, "tom"), tx.Label("l").Team().Assign("t"))
	})
	f.box("b", func(b shelf.BoxRef) error {
		return errors.Join(b.Until().Entry("lou").Assign(5), b.Teams().Entry("open").Add("t"))
	})
	storetest.Must(f, f.TrustedBuildIndexes(f.Context()))
}
