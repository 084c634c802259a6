package crdtstate_test

import (
	"testing"

	"github.com/acgregate/acgen/internal/testkit/storecontract"
	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/internal/crdtstate"
)

func TestDecodeUndoesAppendAndSurvivesDamage(t *testing.T) {
	g, states := storecontract.NewGenerator(1), map[crdt.Object]*crdtstate.State{}
	objects := g.Objects(60)
	var time uint64
	writer := crdtstate.Writer{Now: func() uint64 { time++; return time }}
	for range 10 {
		for _, u := range g.Updates(objects) {
			kind, state := u.Object.Type, states[u.Object]
			encoded := writer.Prepare(kind, u.Op, state)(state).Append(nil, kind)
			decoded, err := crdtstate.Decode(string(encoded), kind)
			if err != nil || string(decoded.Append(nil, kind)) != string(encoded) {
				t.Fatalf("%v %q does not come back: %v", kind, encoded, err)
			}
			states[u.Object] = decoded
			for _, damaged := range []string{string(encoded[:g.IntN(len(encoded))]), string(encoded) + "\x00"} {
				if _, err := crdtstate.Decode(damaged, kind); err == nil {
					t.Fatalf("%v %q decodes, though the whole is %q", kind, damaged, encoded)
				}
			}
			// Other damage may go unnoticed, but must not panic.
			encoded[g.IntN(len(encoded))] = byte(g.IntN(256))
			if state, err := crdtstate.Decode(string(encoded), kind); err == nil {
				_, _ = writer.Prepare(kind, u.Op, state)(state).Value(kind)
			}
		}
	}
}
