package shape

import (
	"fmt"
	"reflect"
	"strings"
	"testing"

	"github.com/acgregate/acgen/runtime/crdt"
)

type declared Declared[declared]

func compiled(d declared) (*Node, error) {
	return Compile(d, func(d declared) Declared[declared] { return Declared[declared](d) })
}

var (
	tags  = crdt.MapKey{Key: "t", Type: crdt.Set}
	title = crdt.MapKey{Key: "title", Type: crdt.Register}
	marks = crdt.MapKey{Key: "marks", Type: crdt.Map}
	ann   = crdt.MapKey{Key: "ann", Type: crdt.MVRegister}
)

func document(t *testing.T) *Node {
	n, err := compiled(declared{Type: crdt.Map, Fields: []declared{
		{Name: "title", Type: crdt.Register}, {Name: "tags", Key: "t", Type: crdt.Set},
		{Name: "marks", Type: crdt.Map, Entry: &declared{Type: crdt.MVRegister, OfInt: true}},
	}})
	if err != nil {
		t.Fatal(err)
	}
	return n
}

func at(op crdt.Op, path ...crdt.MapKey) crdt.Op { return crdt.At(path, op) }

func TestSplit(t *testing.T) {
	for want, op := range map[string]crdt.Op{
		`marks["ann"] crdt.Assign;tags crdt.Reset;`: crdt.MapUpdate{
			Updates: []crdt.EntryUpdate{{Key: marks, Op: at(crdt.Assign("7"), ann)}}, Deletes: []crdt.MapKey{tags},
		},
		`the key "t" occurs twice`:                 crdt.MapUpdate{Deletes: []crdt.MapKey{tags, tags}},
		`marks["ann"] holds only decimal integers`: at(crdt.Assign("07"), marks, ann),
		`crdt.Assign does not fit tags, a set`:     at(crdt.Assign("x"), tags),
		`crdt.MapUpdate does not fit tags, a set`:  at(crdt.Add{"x"}, tags, tags),
		`title cannot be deleted`:                  crdt.MapUpdate{Deletes: []crdt.MapKey{title}},
		`the data cannot be deleted`:               crdt.Reset{},
		`no field "ann" is declared`:               at(crdt.Assign("x"), ann),
		`"t" is a set, not a rwset`:                at(crdt.Add{"x"}, crdt.MapKey{Key: "t", Type: crdt.RWSet}),
		`the operation has no effect`:              at(crdt.Add{}, tags),
		`*crdt.Reset is not an operation`:          at(&crdt.Reset{}, tags),
	} {
		var got strings.Builder
		err := Place{Node: document(t)}.Split(op, func(p Place, leaf crdt.Op) { fmt.Fprintf(&got, "%s %T;", Spell(p.Target, p.Keys), leaf) })
		if err == nil && got.String() != want || err != nil && !strings.HasPrefix(err.Error(), want) {
			t.Errorf("got %q and %v, want %s", &got, err, want)
		}
	}
}

func TestPruneAndWipe(t *testing.T) {
	entry := func(key string, t crdt.Type) crdt.Entry { return crdt.Entry{Key: key, Value: crdt.Value{Type: t}} }
	v := crdt.Value{Type: crdt.Map, Entries: []crdt.Entry{entry("old", crdt.Set), entry("t", crdt.Set), entry("t", crdt.RWSet), entry("title", crdt.Register)}}
	document(t).Prune(&v)
	want := crdt.MapUpdate{Updates: []crdt.EntryUpdate{{Key: title, Op: crdt.Assign("")}}, Deletes: []crdt.MapKey{tags}}
	if got := document(t).Wipe(&v); !reflect.DeepEqual(got, want) {
		t.Errorf("got %v", got)
	}
}

func TestAShapeThatHoldsItselfIsAnError(t *testing.T) {
	endless := declared{Type: crdt.Map}
	endless.Entry = &endless
	if _, err := compiled(endless); err == nil {
		t.Error("it compiles")
	}
}
