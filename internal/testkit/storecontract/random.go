package storecontract

import (
	"math/rand/v2"
	"slices"
	"strconv"

	"github.com/acgregate/acgen/runtime/crdt"
)

var allTypes = []crdt.Type{
	crdt.Counter, crdt.Set, crdt.Register, crdt.MVRegister, crdt.GMap,
	crdt.RWSet, crdt.Map, crdt.FatCounter, crdt.EWFlag, crdt.Flag,
}

// Generator makes random histories: objects of every type, and operations on them.
type Generator struct{ *rand.Rand }

// NewGenerator returns a generator that always gives the same histories for one seed.
func NewGenerator(seed uint64) Generator { return Generator{rand.New(rand.NewPCG(seed, 0))} }

func (g Generator) text() string { return string(rune('a' + g.IntN(3))) }

func (g Generator) texts() (texts []string) {
	for range g.IntN(4) {
		texts = append(texts, g.text())
	}
	return texts
}

// Objects returns one object for each of n histories. Half are maps, which have the most cases.
func (g Generator) Objects(n int) []crdt.Object {
	objects := make([]crdt.Object, n)
	for i := range objects {
		objects[i] = crdt.Object{Bucket: "b", Key: strconv.Itoa(i), Type: crdt.Map}
		if i%2 == 0 {
			objects[i].Type = allTypes[i/2%len(allTypes)]
		}
	}
	return objects
}

// key draws from a few keys for each history, so that operations meet on them.
func (g Generator) key(history, depth int) crdt.MapKey {
	n := g.IntN(3)
	if n == 0 && depth < 2 {
		return crdt.MapKey{Key: "m", Type: crdt.Map}
	}
	return crdt.MapKey{Key: "k", Type: allTypes[(history/2+3*n+depth)%len(allTypes)]}
}

func (g Generator) op(kind crdt.Type, history, depth int) crdt.Op {
	switch {
	case kind.Resettable() && g.IntN(5) == 0:
		return crdt.Reset{}
	case kind.IsCounter():
		return crdt.Increment(g.IntN(21) - 10)
	case kind.IsSet() && g.IntN(2) == 0:
		return crdt.Add(g.texts())
	case kind.IsSet():
		return crdt.Remove(g.texts())
	case kind.IsRegister():
		return crdt.Assign(g.text())
	case kind.IsFlag():
		return crdt.SetFlag(g.IntN(2) == 0)
	}
	var update crdt.MapUpdate
	for range g.IntN(max(1, 4-depth)) {
		key := g.key(history, depth)
		if !key.Type.Resettable() || key.Type == crdt.Map {
			// Antidote settles two assignments to one register in one operation by the microsecond
			// that each falls in, so either may win.
			if slices.ContainsFunc(update.Updates, func(u crdt.EntryUpdate) bool { return u.Key == key }) {
				continue
			}
		}
		update.Updates = append(update.Updates, crdt.EntryUpdate{Key: key, Op: g.op(key.Type, history, depth+1)})
	}
	for kind == crdt.Map && g.IntN(3) == 0 {
		update.Deletes = append(update.Deletes, g.key(history, depth))
	}
	return update
}

// Updates returns up to two operations on each of the objects that Objects gave.
func (g Generator) Updates(objects []crdt.Object) (updates []crdt.Update) {
	for i, o := range objects {
		for range g.IntN(3) {
			updates = append(updates, crdt.Update{Object: o, Op: g.op(o.Type, i, 0)})
		}
	}
	return updates
}
