package ledger_test

import (
	"slices"
	"sync"
	"testing"

	"github.com/acgregate/acgen/runtime/antidotetest"
	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/internal/cache"
	"github.com/acgregate/acgen/runtime/internal/layout"
	"github.com/acgregate/acgen/runtime/internal/ledger"
	"github.com/acgregate/acgen/runtime/internal/shape"
	"github.com/acgregate/acgen/runtime/route"
)

type declared shape.Declared[declared]

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func complete(t *testing.T, key string, kind *ledger.Type) *ledger.Type {
	data, err := shape.Compile(declared{Type: crdt.Map, Fields: []declared{
		{Name: "owner", Type: crdt.MVRegister}, {Name: "guests", Type: crdt.Map, Entry: &declared{Type: crdt.Flag}},
	}}, func(d declared) shape.Declared[declared] { return shape.Declared[declared](d) })
	must(t, err)
	must(t, kind.Complete(key, data))
	return kind
}

func newLedger(t *testing.T) *ledger.Ledger {
	tx, err := antidotetest.New().Begin(t.Context(), nil)
	must(t, err)
	return &ledger.Ledger{Cache: &cache.Cache{Ctx: t.Context(), Store: tx}, Stamped: new(sync.Map)}
}

func TestIndexesFollowTheData(t *testing.T) {
	l, room := newLedger(t), complete(t, "room/{id}", &ledger.Type{Created: true})
	o := l.Object(room, []string{"r"})
	owner, guests := crdt.MapKey{Key: "owner", Type: crdt.MVRegister}, crdt.MapKey{Key: "guests", Type: crdt.Map}
	for _, field := range []string{"owner", "guests"} {
		_, err := room.Index(field)
		must(t, err)
	}
	indexed := func(want ...string) {
		t.Helper()
		var got []string
		for _, f := range room.Indexed {
			for _, user := range []string{"ann", "bob"} {
				set := l.Slot(layout.Referrers("", f.Name, user))
				if must(t, l.Need(set)); len(set.Value.Strings) > 0 {
					got = append(got, f.Node.Target+" "+user)
				}
			}
		}
		if !slices.Equal(got, want) {
			t.Errorf("the indexes hold %q, want %q", got, want)
		}
	}
	write := func(op crdt.Op, path ...crdt.MapKey) { must(t, o.Write(crdt.At(path, op))) }
	write(crdt.Assign("ann"), owner)
	write(crdt.SetFlag(true), guests, crdt.MapKey{Key: "ann", Type: crdt.Flag})
	write(crdt.SetFlag(true), guests, crdt.MapKey{Key: "bob", Type: crdt.Flag})
	indexed("owner ann", "guests ann", "guests bob")
	write(crdt.Assign("bob"), owner)
	write(crdt.MapUpdate{Deletes: []crdt.MapKey{{Key: "bob", Type: crdt.Flag}}}, guests)
	indexed("owner bob", "guests ann")
	must(t, o.Destroy())
	indexed()
}

func TestAnExclusiveRoleCountsOnlyOnLiveObjects(t *testing.T) {
	l, desk := newLedger(t), complete(t, "desk/{id}", &ledger.Type{Created: true, Roles: []string{"sitter"}, Exclusive: []string{"sitter"}})
	a, b := l.Object(desk, []string{"a"}), l.Object(desk, []string{"b"})
	must(t, a.Enliven(false))
	old, err := a.Standing("sam")
	must(t, err)
	a.Assign("sam", old, desk.Roles, nil)
	if rival, err := b.HeldElsewhere("sitter", "sam"); !rival || err != nil {
		t.Errorf("the other desk is overlooked: %v", err)
	}
	l.Write(l.Slot(layout.Life(a.Name)), crdt.Add{layout.Destroyed})
	if rival, err := b.HeldElsewhere("sitter", "sam"); rival || err != nil {
		t.Errorf("a destroyed desk counts: %v", err)
	}
}

func TestAnObjectCannotShareItsContainersKey(t *testing.T) {
	outer := complete(t, "x/{id}", &ledger.Type{Name: "Outer", Created: true})
	inner := complete(t, "x/{id}", &ledger.Type{Name: "Inner", Within: []ledger.Container{{Type: outer, IDs: []route.Link{{Kind: route.ID}}}}})
	defer func() {
		if cause := recover(); cause != ledger.Misuse("Inner and Outer define the same key") {
			t.Errorf("got %v", cause)
		}
	}()
	newLedger(t).Object(inner, []string{"1"})
}
