package forecast

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/acgregate/acgen/runtime/crdt"
)

func newTable() *Table {
	table := &Table{}
	(&Trail{Table: table}).FollowsReference()
	return table
}

// run makes one call for each list of keys, whose first goes in a message of its own.
// It returns what was forecast for the first call.
func run(trail Trail, calls ...string) (forecast string) {
	defer trail.End()
	for n, keys := range calls {
		for i, key := range strings.Fields(keys) {
			trail.Needs(crdt.Object{Key: key}, slices.Values([]crdt.Object{{Key: key}}))
			if expected := trail.Expect(); n == 0 && i == 0 {
				for _, object := range slices.Concat(expected...) {
					forecast += object.Key
				}
			}
		}
		trail.EndCall()
	}
	return forecast
}

func TestACallIsForecastByItsLastRun(t *testing.T) {
	table := newTable()
	ann, bob := Trail{Table: table, Topic: Topic{User: "ann"}}, Trail{Table: table, Topic: Topic{User: "bob"}}
	got := []string{run(ann, "a b"), run(bob, "a"), run(ann, "a c"), run(ann, "a"), run(ann, "a")}
	if want := []string{"", "", "ab", "ac", "a"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestTheNextCallIsForecastWhileItStaysTheSame(t *testing.T) {
	view := Trail{Table: newTable(), Across: true}
	for i, step := range []struct{ calls, want string }{
		{"a,b c,d", ""}, {"a,b c,d", ""}, {"a,b c,e", "abcd"}, {"a,f", "abc"}, {"a,g", "a"}, {"a,g", "a"}, {"a", "ag"}, {"a,g", "a"},
	} {
		if got := run(view, strings.Split(step.calls, ",")...); got != step.want {
			t.Errorf("run %d is forecast as %q, want %q", i, got, step.want)
		}
	}
}

func TestAWriterGetsOnlyItsOwnCallsForecast(t *testing.T) {
	table := newTable()
	for range 3 {
		run(Trail{Table: table, Across: true}, "a b", "c")
	}
	if got := run(Trail{Table: table}, "a b", "c"); got != "ab" {
		t.Errorf("got %q", got)
	}
}

func TestTheTableIsLeftAloneUntilAReferenceIsFollowed(t *testing.T) {
	table := &Table{}
	table.mu.Lock() // a look into it would hang
	trail := Trail{Table: table, Across: true}
	if allocations := testing.AllocsPerRun(10, func() {
		for range 2 {
			trail.Needs(crdt.Object{}, nil)
			trail.Expect()
		}
		trail.EndCall()
		trail.End()
	}); allocations > 0 {
		t.Errorf("%v allocations", allocations)
	}
}

func TestTheTableIsBounded(t *testing.T) {
	trail := Trail{Table: newTable()}
	run(trail, "single")
	run(trail, strings.Repeat("many ", maxObjects+1))
	if run(trail, "long "+strings.Repeat("x", maxBytes)); len(trail.Table.calls) > 0 {
		t.Error("a forecast is kept that saves nothing, or is large")
	}
	for i := range maxCalls + 10 {
		run(trail, fmt.Sprint(i, " b"))
	}
	if len(trail.Table.calls) != maxCalls {
		t.Errorf("%d calls are kept", len(trail.Table.calls))
	}
}

// Transactions that run at once can leave calls that name each other as the next.
func TestAForecastEndsInALoop(t *testing.T) {
	view := Trail{Table: newTable(), Across: true}
	run(view, "a z", "b")
	for name, c := range view.Table.calls {
		view.Table.calls[name] = call{c.needed, name, true}
	}
	if got := run(view, "a"); got != strings.Repeat("az", 1+maxAhead) {
		t.Errorf("got %q", got)
	}
}
