package forecast

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/acgregate/acgen/runtime/crdt"
)

var first = []crdt.Object{{Key: "first"}}

// call makes a call that goes on to need some objects, and returns what was forecast for it.
func call(table *Table, user string, needs ...crdt.Object) []crdt.Object {
	c := Call{Table: table}
	defer c.End()
	c.About(Topic{User: user})
	c.FollowsReference()
	forecast := c.Read(first)
	c.About(Topic{User: "too late"})
	c.Needed(needs...)
	return forecast
}

func TestACallIsForecastByItsLastRun(t *testing.T) {
	table, team := &Table{}, crdt.Object{Key: "team"}
	if call(table, "ann", team) != nil || call(table, "bob") != nil || !slices.Equal(call(table, "ann"), []crdt.Object{team}) {
		t.Errorf("the table holds %v", table.byCall)
	}
}

func TestTheTableIsLeftAloneUntilAReferenceIsFollowed(t *testing.T) {
	c := Call{Table: &Table{}, View: &View{}}
	c.Table.mu.Lock() // a look into it would hang
	if allocations := testing.AllocsPerRun(10, func() {
		c.Read(first)
		c.Read(first)
		c.End()
		c.View.End(c.Table)
	}); allocations > 0 {
		t.Errorf("%v allocations", allocations)
	}
}

// view makes a first call, and then one for each letter. It returns the letters that came with the first.
func view(table *Table, letters string) (brought string) {
	c := Call{Table: table, View: &View{}}
	c.FollowsReference()
	for _, object := range c.Read(first) {
		brought += object.Key
	}
	for _, letter := range letters {
		if c.End(); strings.ContainsRune(brought, letter) {
			c.Needed(crdt.Object{Key: string(letter)})
		} else {
			c.Read([]crdt.Object{{Key: string(letter)}})
		}
	}
	c.End()
	c.View.End(table)
	return brought
}

func TestAViewIsForecastWhileItNeedsNothingNew(t *testing.T) {
	table := &Table{}
	for i, run := range [][2]string{
		{"ab", ""}, {"ab", ""}, {"ab", "ab"}, {"ac", "ab"}, {"ad", ""}, {"da", ""}, {"a", "da"}, {"", "a"}, {"a", ""},
	} {
		if got := view(table, run[0]); got != run[1] {
			t.Errorf("run %d is brought %q, want %q", i, got, run[1])
		}
	}
}

func TestAWriterGetsNothingOfAViewsOtherCalls(t *testing.T) {
	table := &Table{}
	for range 3 {
		view(table, "ab")
	}
	if got := call(table, ""); got != nil {
		t.Errorf("it is brought %v", got)
	}
}

func TestTheTableIsBounded(t *testing.T) {
	table := &Table{}
	call(table, "many", make([]crdt.Object, maxObjects+1)...)
	if call(table, "long", crdt.Object{Key: strings.Repeat("x", maxBytes+1)}); len(table.byCall) > 0 {
		t.Error("a large forecast is kept")
	}
	if long := make([]crdt.Object, 1000); len(appendSome(appendSome(first, long), long)) != maxObjects+1 {
		t.Error("a list goes on growing when it is too long to be kept")
	}
	for i := range maxCalls + 10 {
		call(table, fmt.Sprint(i), first...)
	}
	if len(table.byCall) != maxCalls {
		t.Errorf("%d calls are kept", len(table.byCall))
	}
}
