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

func TestCallsOfOneReadLeaveTheTableAlone(t *testing.T) {
	table := &Table{}
	table.mu.Lock() // a look into it would hang
	if allocations := testing.AllocsPerRun(10, func() { call(table, "ann") }); allocations > 0 {
		t.Errorf("%v allocations", allocations)
	}
}

func TestTheTableIsBounded(t *testing.T) {
	table := &Table{}
	call(table, "many", make([]crdt.Object, maxObjects+1)...)
	if call(table, "long", crdt.Object{Key: strings.Repeat("x", maxBytes+1)}); len(table.byCall) > 0 {
		t.Error("a large forecast is kept")
	}
	for i := range maxCalls + 10 {
		call(table, fmt.Sprint(i), first...)
	}
	if len(table.byCall) != maxCalls {
		t.Errorf("%d calls are kept", len(table.byCall))
	}
}
