package bulk

import (
	"slices"

	"github.com/acgregate/acgen/runtime/crdt"
)

// maxPiece bounds the elements and entries of one operation. Antidote works out a large operation again at every
// read, while it remembers the result of several small ones.
const maxPiece = 1000

// opsBetween returns the operations that turn a CRDT's value from old into next. What no store can take out of a map
// is left blank. They depend on old, so working them out again after a commit that was lost doubles nothing.
func opsBetween(old, next *crdt.Value) (ops []crdt.Op) {
	switch t := old.Type; {
	case t.IsMap():
		return mapOpsBetween(old, next)
	case old.Count == next.Count && old.Enabled == next.Enabled && slices.Equal(slices.Compact(slices.Clone(old.Strings)), next.Strings):
	case next.Empty() && t.Resettable():
		return []crdt.Op{crdt.Reset{}}
	case t.IsCounter():
		// The difference may not fit into 64 bits, and nor may the negative of the old count.
		for _, amount := range []int64{-(old.Count / 2), old.Count/2 - old.Count, next.Count} {
			if amount != 0 {
				ops = append(ops, crdt.Increment(amount))
			}
		}
	case t.IsFlag():
		return []crdt.Op{crdt.SetFlag(true)}
	case t.IsSet():
		for piece := range slices.Chunk(without(old.Strings, next.Strings), maxPiece) {
			ops = append(ops, crdt.Remove(piece))
		}
		for piece := range slices.Chunk(without(next.Strings, old.Strings), maxPiece) {
			ops = append(ops, crdt.Add(piece))
		}
	case next.Empty() && !slices.Equal(old.Strings, []string{""}):
		return []crdt.Op{crdt.Assign("")}
	default:
		for _, text := range next.Strings {
			ops = append(ops, crdt.Assign(text))
		}
	}
	return ops
}

func without(all, sorted []string) []string {
	return slices.DeleteFunc(slices.Clone(all), func(element string) bool {
		_, found := slices.BinarySearch(sorted, element)
		return found
	})
}

func mapOpsBetween(old, next *crdt.Value) []crdt.Op {
	var p packer
	for i := range old.Entries {
		switch e, t := &old.Entries[i], old.Entries[i].Value.Type; {
		case next.Entry(e.Key, t) != nil:
		case old.Type == crdt.Map && t.Resettable() && !t.IsMap(): // even if it is empty, as a disabled flag is
			p.makeRoom(1)
			p.open.Deletes = append(p.open.Deletes, crdt.MapKey{Key: e.Key, Type: t})
		default:
			p.update(e, opsBetween(&e.Value, &crdt.Value{Type: t}))
		}
	}
	for i := range next.Entries {
		e := &next.Entries[i]
		before := old.Entry(e.Key, e.Value.Type)
		if before == nil {
			before = &crdt.Value{Type: e.Value.Type}
		}
		p.update(e, opsBetween(before, &e.Value))
	}
	p.close()
	return p.ops
}

// packer fills map updates up to maxPiece.
type packer struct {
	ops    []crdt.Op
	open   crdt.MapUpdate
	weight int
}

func (p *packer) update(e *crdt.Entry, ops []crdt.Op) {
	for i, op := range ops {
		switch {
		case i == 0:
			p.makeRoom(weigh(op))
		case !e.Value.Type.IsRegister(): // A register's values stay apart only within one update.
			p.close()
			p.makeRoom(weigh(op))
		}
		p.open.Updates = append(p.open.Updates, crdt.EntryUpdate{Key: crdt.MapKey{Key: e.Key, Type: e.Value.Type}, Op: op})
	}
}

func (p *packer) makeRoom(weight int) {
	if p.weight+weight > maxPiece {
		p.close()
	}
	p.weight += weight
}

func (p *packer) close() {
	if p.weight > 0 {
		p.ops, p.open, p.weight = append(p.ops, p.open), crdt.MapUpdate{}, 0
	}
}

func weigh(op crdt.Op) (weight int) {
	switch op := op.(type) {
	case crdt.Add:
		return len(op)
	case crdt.Remove:
		return len(op)
	case crdt.MapUpdate:
		for _, inner := range op.Updates {
			weight += weigh(inner.Op)
		}
		return weight + len(op.Deletes)
	}
	return 1
}
