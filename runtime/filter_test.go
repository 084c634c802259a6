package runtime_test

import (
	"errors"
	"fmt"
	"slices"
	"testing"

	"github.com/acgregate/acgen/golden/code/shelf"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/antidotetest"
)

func TestFilterKeepsWhatAListingShowsInTheOrderGiven(t *testing.T) {
	f := newShelf(t)
	f.box("top", boxRole(shelf.BoxRoleViewer, "vic"))
	f.box("inner", inBox("top"))
	f.box("dusty", boxRole(shelf.BoxRoleGuest, "vic"))
	f.box("hidden")
	f.box("gone", inBox("top"), shelf.BoxRef.Destroy)
	given := []shelf.BoxID{"top", "hidden", "never", "inner", "gone", "dusty", "top"}
	equal(t, "vic", f.filter("vic", given), "top", "inner", "dusty", "top")
	if f.read("list ") || f.read("refs ") || f.read("user ") {
		t.Errorf("the filter read an index: %q", f.spy.reads)
	}
	equal(t, "to dust", f.filter("vic", given, shelf.BoxActionDust), "dusty")
	equal(t, "within top", f.filter("vic", given, shelf.BoxWhereParent("top")), "inner")
	equal(t, "after", f.filter("vic", given, runtime.After("inner")), "top", "top")
	equal(t, "eve", f.filter("eve", given))
	equal(t, "no ids", f.filter("vic", nil))
}

func TestFilterTakesOrdinaryObjects(t *testing.T) {
	f := newShelf(t)
	f.must("ann", func(tx *shelf.Tx) error {
		return errors.Join(createTeam("t")(tx), tx.Team("t").Grant(shelf.TeamRoleMember, "tom"), tx.Label("b").Team().Assign("t"))
	})
	for user, want := range map[string][]shelf.LabelID{"tom": {"b"}, "root": {"b"}, "eve": nil} {
		f.must(user, func(tx *shelf.Tx) error {
			labels, err := tx.FilterLabel([]shelf.LabelID{"a", "b"}, shelf.LabelActionPrint, shelf.LabelWhereTeam("t"))
			equal(t, user, idsOf(labels), want...)
			return err
		})
	}
}

func TestFilterRefusesWhatDoesNotFit(t *testing.T) {
	f := newShelf(t)
	f.box("b")
	for what, option := range map[string]runtime.ListOption{
		"an empty id": runtime.Action(""), "an unknown action": shelf.LabelActionPrint, "an option of another type": shelf.LabelWhereTeam("t"),
	} {
		f.must("ann", func(tx *shelf.Tx) error {
			ids := map[bool][]shelf.BoxID{true: {"b", ""}}[what == "an empty id"]
			boxes, err := tx.FilterBox(ids, option)
			wantError(t, what, err, runtime.ErrMalformed)
			equal(t, what, idsOf(boxes))
			return nil
		})
	}
}

func TestFilterTakesAsManyMessagesForManyIDsAsForFew(t *testing.T) {
	f := shelfOn(t, antidotetest.New())
	f.box("top", boxRole(shelf.BoxRoleViewer, "vic"))
	var ids []shelf.BoxID
	for i := range 600 {
		f.box(shelf.BoxID(fmt.Sprint("outer", i)), inBox("top"))
		ids = append(ids, shelf.BoxID(fmt.Sprint("inner", i)))
		f.box(ids[i], inBox(fmt.Sprint("outer", i)))
	}
	messages := func(ids []shelf.BoxID) int {
		equal(t, "shown", f.filter("vic", ids), ids...)
		return len(f.spy.reads)
	}
	if few, many := messages(ids[:2]), messages(ids); many > few {
		t.Errorf("%d messages for 2 ids, and %d for %d", few, many, len(ids))
	}
}

func TestWhereReadsOnlyWhatTheIndexNames(t *testing.T) {
	f := newShelf(t)
	f.box("top")
	f.box("cleared", inBox("top"), inBox(""))
	f.box("child", inBox("top"))
	f.box("deep", inBox("child"))
	for _, user := range []string{"ann", "root"} {
		equal(t, "children", f.boxes(user, shelf.BoxWhereParent("top")), "child")
		if len(f.scans) > 0 || f.read("box/deep") || f.read("box/cleared") {
			t.Errorf("%s read %q", user, f.spy.reads)
		}
		equal(t, "roots", f.boxes(user, shelf.BoxWhereParent("")), "cleared", "top")
		equal(t, "in both", f.boxes(user, shelf.BoxWhereParent("top"), shelf.BoxWhereParent("child")))
	}
}

func TestWhereJudgesOnlyWhatTheUserReachesAmongMany(t *testing.T) {
	f := shelfOn(t, antidotetest.New())
	f.box("top")
	f.box("elsewhere", boxRole(shelf.BoxRoleViewer, "vic"))
	f.box("shared", inBox("top"), boxRole(shelf.BoxRoleViewer, "vic"))
	for i := range 200 {
		f.box(shelf.BoxID(fmt.Sprint("other", i)), inBox("top"))
	}
	if equal(t, "vic", f.boxes("vic", shelf.BoxWhereParent("top")), "shared"); f.read("box/other") || f.read("life box/elsewhere") {
		t.Errorf("vic read %q", f.spy.reads)
	}
	if got := f.boxes("ann", shelf.BoxWhereParent("top")); len(got) != 201 || !slices.IsSorted(got) {
		t.Errorf("ann lists %q", got)
	}
}

func TestWhereTellsNothingOfARegisterThatIsWithheld(t *testing.T) {
	f := newShelf(t)
	f.box("top", boxRole(shelf.BoxRoleGuest, "gil"))
	f.box("child", inBox("top"), boxRole(shelf.BoxRoleGuest, "gil"))
	all := []shelf.BoxID{"child", "top"}
	equal(t, "without the option", f.boxes("gil"), all...)
	for _, parent := range []shelf.BoxID{"top", ""} {
		equal(t, "listed", f.boxes("gil", shelf.BoxWhereParent(parent)))
		equal(t, "by an action", f.boxes("gil", shelf.BoxWhereParent(parent), shelf.BoxActionDust))
		equal(t, "filtered", f.filter("gil", all, shelf.BoxWhereParent(parent)))
	}
}

func TestWhereTellsNothingThroughALongChain(t *testing.T) {
	f := shelfOn(t, antidotetest.New())
	f.must("ann", func(tx *shelf.Tx) (err error) {
		// From the bottom up, since a move is refused under too long a chain.
		for i := 0; i < 1100 && err == nil; i++ {
			_, err = tx.CreateBoxWithID(shelf.BoxID(fmt.Sprint(i)))
			if i > 0 {
				err = errors.Join(err, inBox(fmt.Sprint(i))(tx.Box(shelf.BoxID(fmt.Sprint(i-1)))))
			}
		}
		return err
	})
	f.box("seen", boxRole(shelf.BoxRoleViewer, "eve"))
	equal(t, "under its parent", f.boxes("eve", shelf.BoxWhereParent("1")))
	f.must("eve", func(tx *shelf.Tx) error {
		boxes, err := tx.FilterBox([]shelf.BoxID{"0", "seen"})
		wantError(t, "the filter", err, runtime.ErrLimit)
		equal(t, "what could be judged", idsOf(boxes), "seen")
		return nil
	})
}
