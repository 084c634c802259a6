package crdtstate

import (
	"slices"

	"github.com/acgregate/acgen/runtime/crdt"
)

// Effect is an operation as it travels between replicas. Concurrent effects commute.
// Its writer must apply it before anyone else does, and the others in causal order.
type Effect func(*State) *State

// Writer turns operations into effects for one replica.
type Writer struct {
	Replica int
	// Now returns a time later than any it has returned to any replica.
	Now func() uint64
}

// Prepare returns the effect of op on a CRDT of type t that the writer sees in the given state.
// The operation must fit the type at every depth.
func (w Writer) Prepare(t crdt.Type, op crdt.Op, state *State) Effect {
	seen := state.copy()
	switch op := op.(type) {
	case crdt.Increment:
		if t == crdt.FatCounter {
			return w.fatIncrement(int64(op))
		}
		return increment(int64(op))
	case crdt.Add:
		if t == crdt.MVRegister { // These are its concurrent values. Antidote has no such operation.
			var values marks
			for _, text := range op {
				values = append(values, mark{time: w.Now(), text: text})
			}
			return overwrite(seen.marks, values)
		}
		return overwriteMembers(op, seen.members, w.vote(true, false))
	case crdt.Remove:
		return overwriteMembers(op, seen.members, w.vote(false, t == crdt.RWSet))
	case crdt.SetFlag:
		return overwrite(seen.marks, w.vote(bool(op), t == crdt.Flag))
	case crdt.Assign:
		written := mark{time: w.Now(), text: string(op)}
		if t == crdt.Register {
			return keepLatest(written)
		}
		return overwrite(seen.marks, marks{written})
	case crdt.MapUpdate:
		return w.updateMap(t, op, seen.entries)
	default:
		return w.reset(t, seen)
	}
}

// vote returns the marks left by an add or enable (yes) or by a remove or disable.
func (w Writer) vote(yes, noWins bool) marks {
	if !yes && !noWins {
		return nil
	}
	return marks{{time: w.Now(), veto: !yes}}
}

func (w Writer) reset(t crdt.Type, seen State) Effect {
	switch {
	case t == crdt.FatCounter:
		return fatReset(seen.runs)
	case t.IsSet():
		var elements []string
		seen.members.Each(func(key Key, _ marks) { elements = append(elements, key.Text) })
		return overwriteMembers(elements, seen.members, nil)
	case t == crdt.Map:
		var all crdt.MapUpdate
		seen.entries.Each(func(key Key, _ *State) {
			all.Deletes = append(all.Deletes, crdt.MapKey{Key: key.Text, Type: crdt.Type(key.Number)})
		})
		return w.updateMap(t, all, seen.entries)
	default:
		return overwrite(seen.marks, nil)
	}
}

func keepLatest(written mark) Effect {
	return func(s *State) *State {
		if s != nil && s.marks[0].time > written.time {
			return s
		}
		return &State{marks: marks{written}}
	}
}

func overwrite(seen, fresh marks) Effect {
	return func(s *State) *State { return &State{marks: s.copy().marks.replace(seen, fresh)} }
}

func overwriteMembers(elements []string, seen *Tree[marks], fresh marks) Effect {
	elements = slices.Compact(slices.Sorted(slices.Values(elements)))
	seenMarks := make([]marks, len(elements))
	for i, element := range elements {
		seenMarks[i] = seen.Get(Key{Text: element})
	}
	return func(s *State) *State {
		members := s.copy().members
		for i, element := range elements {
			key := Key{Text: element}
			if left := members.Get(key).replace(seenMarks[i], fresh); len(left) > 0 {
				members = members.With(key, left)
			} else {
				members = members.Without(key)
			}
		}
		return &State{members: members}
	}
}

// updateMap prepares every part of op against the same state, as Antidote does:
// a delete does not undo an update that comes in the same operation.
func (w Writer) updateMap(t crdt.Type, op crdt.MapUpdate, seen *Tree[*State]) Effect {
	type part struct {
		key    Key
		effect Effect
	}
	parts := make([]part, 0, len(op.Updates)+len(op.Deletes))
	add := func(entry crdt.MapKey, op crdt.Op) {
		key := Key{entry.Key, int(entry.Type)}
		parts = append(parts, part{key, w.Prepare(entry.Type, op, seen.Get(key))})
	}
	for _, update := range op.Updates {
		add(update.Key, update.Op)
	}
	for _, entry := range op.Deletes {
		if entry.Type.Resettable() { // Antidote silently keeps the others
			add(entry, crdt.Reset{})
		}
	}
	return func(s *State) *State {
		entries := s.copy().entries
		for _, p := range parts {
			if entry := p.effect(entries.Get(p.key)); t == crdt.Map && entry.vacant(crdt.Type(p.key.Number)) {
				entries = entries.Without(p.key)
			} else {
				entries = entries.With(p.key, entry)
			}
		}
		return &State{entries: entries}
	}
}
