package runtime

import (
	"errors"
	"fmt"

	"github.com/acgregate/acgen/runtime/crdt"
)

var errNoEffect = errors.New("the operation has no effect")

// split appends the effects of op at p. Its error says why op is malformed.
func (p place) split(op crdt.Op, effects Effects) (Effects, error) {
	switch op := op.(type) {
	case crdt.MapUpdate:
		if p.key.Type.IsMap() {
			return p.splitMap(op, effects)
		}
	case crdt.Reset:
		return p.splitDelete(effects)
	case crdt.Increment, crdt.Add, crdt.Remove, crdt.Assign, crdt.SetFlag:
		if op.Fits(p.key.Type) {
			return p.splitLeaf(op, effects)
		}
	default:
		// That leaves nil, and pointers to or wrappers of the operations.
		return nil, fmt.Errorf("%T is not an operation", op)
	}
	return nil, fmt.Errorf("%T does not fit %s, a %s", op, p.effect(0).place(), p.key.Type)
}

func (p place) splitLeaf(op crdt.Op, effects Effects) (Effects, error) {
	before := len(effects)
	emit := func(verb Verb, number int64, values ...string) {
		for _, value := range values {
			effects = append(effects, Effect{Verb: verb, Target: p.target, Keys: p.keys, Value: value, Int: number})
		}
	}
	switch op := op.(type) {
	case crdt.Add:
		emit(Add, 0, op...)
	case crdt.Remove:
		emit(Remove, 0, op...)
	case crdt.Increment:
		if op != 0 {
			emit(Increment, int64(op), "")
		}
	case crdt.SetFlag:
		if op {
			emit(Enable, 0, "")
		} else {
			emit(Disable, 0, "")
		}
	case crdt.Assign:
		var number Int
		if p.ofInt {
			if number = parseInt(string(op)); number.is != single {
				return nil, fmt.Errorf("%s holds only decimal integers", p.effect(0).place())
			}
		}
		emit(Assign, number.one, string(op))
	}
	if len(effects) == before {
		return nil, errNoEffect
	}
	return effects, nil
}

func (p place) splitDelete(effects Effects) (Effects, error) {
	if !p.deletable {
		// Antidote would report success and keep the data.
		return nil, fmt.Errorf("%s cannot be deleted: it is, or holds, a register, counter or gmap, or is in a gmap", p.effect(0).place())
	}
	return append(effects, p.effect(Delete)), nil
}

func (p place) splitMap(op crdt.MapUpdate, effects Effects) (Effects, error) {
	count := len(op.Updates) + len(op.Deletes)
	if count == 0 {
		return nil, errNoEffect
	}
	seen := make(map[string]bool, count)
	for i := range count {
		entry := crdt.EntryUpdate{Op: crdt.Reset{}}
		if i < len(op.Updates) {
			entry = op.Updates[i]
		} else {
			entry.Key = op.Deletes[i-len(op.Updates)]
		}
		if seen[entry.Key.Key] {
			return nil, fmt.Errorf("the key %q occurs twice in one update", entry.Key.Key)
		}
		seen[entry.Key.Key] = true
		child, err := p.step(entry.Key)
		if err != nil {
			return nil, err
		}
		if effects, err = child.split(entry.Op, effects); err != nil {
			return nil, err
		}
	}
	return effects, nil
}
