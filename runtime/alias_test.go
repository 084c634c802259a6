package runtime_test

import (
	"fmt"
	"testing"

	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/typed"
)

// A path of three keys has room for a fourth, which two paths that go on from it must not share.

var nested = runtime.Define(runtime.Declaration{Name: "Nested", Bucket: "nested", Key: "nested", Data: func() runtime.Shape {
	shape := runtime.Shape{Type: crdt.Set}
	for range 4 {
		entry := shape
		shape = runtime.Shape{Type: crdt.Map, Entry: &entry}
	}
	return shape
}()})

// listing allows every update of nested, and lists its effects.
type listing struct {
	runtime.DecisionProcedure[struct{}]
	effects *[]string
}

func (listing) RequestedPolicies(string, crdt.Object) *runtime.LayerDefinition { return nested }

func (l listing) DecideUpdate(_ string, _ crdt.Object, _ crdt.Op, effects runtime.Effects, _ struct{}, _ *runtime.SecurityLayers) runtime.Decision {
	for _, e := range effects {
		*l.effects = append(*l.effects, fmt.Sprint(e.Keys))
	}
	return runtime.Allow(nil)
}

func TestSiblingEntriesKeepTheirOwnKeys(t *testing.T) {
	var judged []string
	client := runtime.NewClient(storetest.Open(t), listing{effects: &judged})
	storetest.Must(t, client.Transact(t.Context(), "ann", struct{}{}, func(tx *runtime.Tx[struct{}]) error {
		parent := typed.Object(tx, nested.Object()).Entry("a", crdt.Map).Entry("b", crdt.Map).Entry("c", crdt.Map)
		x, y := parent.Entry("x", crdt.Set).Locate().Path[3:], parent.Entry("y", crdt.Set).Locate().Path[3:]
		equal(t, "the last key of the first sibling", x, key("x", crdt.Set))
		both := crdt.MapUpdate{Updates: []crdt.EntryUpdate{{Key: x[0], Op: crdt.Add{"1"}}, {Key: y[0], Op: crdt.Add{"2"}}}}
		return tx.Update(crdt.Update{Object: nested.Object(), Op: crdt.At(parent.Locate().Path, both)})
	}))
	equal(t, "keys judged", judged, "[a b c x]", "[a b c y]")
}
