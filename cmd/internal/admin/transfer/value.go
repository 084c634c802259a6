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
		for _, op := range opsFor(item.Value) {
			updates = append(updates, crdt.Update{Object: item.Object, Op: op})
		}
	}
	return updates
}

// opsFor returns the operations that give an empty CRDT a value which is not empty. There are several only for a
// register with several values. On one replica that must be a map's entry, where they stay apart within one update.
func opsFor(v crdt.Value) (ops []crdt.Op) {
	switch t := v.Type; {
	case t.IsCounter():
		return []crdt.Op{crdt.Increment(v.Count)}
	case t.IsFlag():
		return []crdt.Op{crdt.SetFlag(true)}
	case t.IsSet():
		return []crdt.Op{crdt.Add(v.Strings)}
	case t.IsRegister():
		for _, s := range v.Strings {
			ops = append(ops, crdt.Assign(s))
		}
		return ops
	}
	var update crdt.MapUpdate
	for _, e := range v.Entries {
		for _, op := range opsFor(e.Value) {
			update.Updates = append(update.Updates, crdt.EntryUpdate{Key: crdt.MapKey{Key: e.Key, Type: e.Value.Type}, Op: op})
		}
	}
	return []crdt.Op{update}
}
