package wire_test

import (
	"fmt"
	"testing"

	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/internal/wire"
)

// largeReply is a map of a few fields, one of which is a set of 400 members.
func largeReply(t testing.TB) ([]byte, []crdt.Object) {
	members := crdt.Value{Type: crdt.Set}
	for i := range 400 {
		members.Strings = append(members.Strings, fmt.Sprintf("student%03d", i))
	}
	value := crdt.Value{Type: crdt.Map, Entries: []crdt.Entry{
		{Key: "members", Value: members},
		{Key: "open", Value: crdt.Value{Type: crdt.Flag, Enabled: true}},
		{Key: "title", Value: crdt.Value{Type: crdt.Register, Strings: []string{"Algebra"}}},
		{Key: "visits", Value: crdt.Value{Type: crdt.Counter, Count: 7}},
	}}
	return encode(t, wire.CodeReadReply, wire.EncodeValues([]crdt.Value{value}))[5:], []crdt.Object{{Type: crdt.Map}}
}

func TestMembersOfASetCostNoAllocationEach(t *testing.T) {
	body, objects := largeReply(t)
	allocations := testing.AllocsPerRun(10, func() {
		if values, err := wire.DecodeValues(body, objects); err != nil || len(values[0].Entries[0].Value.Strings) != 400 {
			t.Fatal(values, err)
		}
	})
	if allocations > 12 {
		t.Errorf("%v allocations", allocations)
	}
}

func BenchmarkDecodeValues(b *testing.B) {
	body, objects := largeReply(b)
	b.ReportAllocs()
	for b.Loop() {
		if _, err := wire.DecodeValues(body, objects); err != nil {
			b.Fatal(err)
		}
	}
}
