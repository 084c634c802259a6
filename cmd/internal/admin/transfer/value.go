package transfer

import (
	"slices"

	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/sqlstore"
)

// essence returns an object's value without what means nothing, so that two stores' values can be compared.
func essence(v crdt.Value) crdt.Value {
	if v.Type == crdt.Register && slices.Equal(v.Strings, []string{""}) { // as one that was never assigned reads
		v.Strings = nil
	}
	return withoutEmptyEntries(v)
}

func withoutEmptyEntries(v crdt.Value) crdt.Value {
	kept := crdt.Value{Type: v.Type, Enabled: v.Enabled, Count: v.Count, Strings: append([]string(nil), v.Strings...)}
	for _, e := range v.Entries {
		if !e.Value.Empty() {
			kept.Entries = append(kept.Entries, crdt.Entry{Key: e.Key, Value: withoutEmptyEntries(e.Value)})
		}
	}
	return kept
}

// size estimates a value's bytes in a message.
func size(v crdt.Value) int {
	const framing = 16
	n := framing
	for _, s := range v.Strings {
		n += framing + len(s)
	}
	for _, e := range v.Entries {
		n += len(e.Key) + size(e.Value)
	}
	return n
}

func updatesFor(items []sqlstore.Item) (updates []crdt.Update) {
	for _, item := range items {
		for _, p := range piecesFor(item.Value) {
			for _, op := range p.ops {
				updates = append(updates, crdt.Update{Object: item.Object, Op: op})
			}
		}
	}
	return updates
}

// maxPiece bounds the elements and entries of one operation. Antidote works out a large operation again at every
// read, in time that grows with its square, while it remembers the result of several small ones.
const maxPiece = 1000

// A piece is a part of one update, and what that weighs. It has several operations only for a register with several
// values. On one replica that must be a map's entry, where they stay apart within one update.
type piece struct {
	ops    []crdt.Op
	weight int
}

// piecesFor returns what gives an empty CRDT a value which is not empty.
func piecesFor(v crdt.Value) (pieces []piece) {
	switch t := v.Type; {
	case t.IsCounter():
		return []piece{{[]crdt.Op{crdt.Increment(v.Count)}, 1}}
	case t.IsFlag():
		return []piece{{[]crdt.Op{crdt.SetFlag(true)}, 1}}
	case t.IsSet():
		for elements := range slices.Chunk(v.Strings, maxPiece) {
			pieces = append(pieces, piece{[]crdt.Op{crdt.Add(elements)}, len(elements)})
		}
		return pieces
	case t.IsRegister():
		whole := piece{weight: 1}
		for _, s := range v.Strings {
			whole.ops = append(whole.ops, crdt.Assign(s))
		}
		return []piece{whole}
	}
	var update crdt.MapUpdate
	weight := 0
	for _, e := range v.Entries {
		for i, inner := range piecesFor(e.Value) {
			if i > 0 || weight+inner.weight > maxPiece {
				pieces, update, weight = append(pieces, piece{[]crdt.Op{update}, weight}), crdt.MapUpdate{}, 0
			}
			for _, op := range inner.ops {
				update.Updates = append(update.Updates, crdt.EntryUpdate{Key: crdt.MapKey{Key: e.Key, Type: e.Value.Type}, Op: op})
			}
			weight += inner.weight
		}
	}
	return append(pieces, piece{[]crdt.Op{update}, weight})
}
