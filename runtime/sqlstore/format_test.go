package sqlstore_test

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/acgregate/acgen/internal/testkit/sqltest"
	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/runtime/crdt"
)

// everyType returns updates that leave one entry of each type in a map, and one object with a long name.
func everyType() []crdt.Update {
	doc := crdt.Object{Bucket: "data:docs", Key: "doc/d", Type: crdt.Map}
	on := func(kind crdt.Type, op crdt.Op) crdt.Update { return storetest.OnField(doc, kind.String(), kind, op) }
	return []crdt.Update{
		on(crdt.Counter, crdt.Increment(-3)), on(crdt.FatCounter, crdt.Increment(300)),
		on(crdt.Set, crdt.Add{"a", "b"}), on(crdt.RWSet, crdt.Add{"a"}), on(crdt.RWSet, crdt.Remove{"b"}),
		on(crdt.Register, crdt.Assign("r")), on(crdt.MVRegister, crdt.Assign("m")),
		on(crdt.Flag, crdt.SetFlag(false)), on(crdt.EWFlag, crdt.SetFlag(true)),
		on(crdt.GMap, crdt.At([]crdt.MapKey{{Key: "k", Type: crdt.Set}}, crdt.Add{"x"})),
		{Object: counter(strings.Repeat("k", 260)), Op: crdt.Increment(1)},
	}
}

// What a release has stored must open in every later one, so testdata/version1.sql never changes.
func TestVersion1StillOpens(t *testing.T) {
	recorded, err := os.ReadFile("testdata/version1.sql")
	storetest.Must(t, err)
	old, fresh := sqltest.SQLite.Source(t), sqltest.SQLite.Source(t)
	run(t, sqltest.SQLite, old, string(recorded))
	storetest.Must(t, try(t.Context(), sqltest.SQLite.OpenAt(t, fresh), everyType()...))

	var contents [2]string
	for i, file := range []string{old, fresh} {
		store := sqltest.SQLite.OpenAt(t, file)
		storetest.Must(t, try(t.Context(), store, everyType()...))
		for item, err := range store.All(t.Context()) {
			storetest.Must(t, err)
			contents[i] += fmt.Sprintln(item)
		}
	}
	if contents[0] != contents[1] || contents[0] == "" {
		t.Errorf("the recorded store holds\n%s\nand a new one\n%s", contents[0], contents[1])
	}
}
