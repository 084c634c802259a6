package runtime

import (
	"slices"

	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/internal/shape"
	"github.com/acgregate/acgen/runtime/internal/value"
)

// Update runs operations in order, if all of them are allowed. Each is judged on what the earlier ones leave.
func (t *Tx[C]) Update(updates ...crdt.Update) error {
	return t.writing(func() (err error) {
		for i := 0; err == nil && i < len(updates); i++ {
			err = t.update(updates[i].Object, updates[i].Op)
		}
		return err
	})
}

// update is one guarded write: find the object, take the operation apart, judge it, tell the hook, and carry it out.
func (t *Tx[C]) update(object crdt.Object, op crdt.Op) error {
	whole := request{object, Effects{{Verb: Update}}}
	l, err := t.locate(whole)
	if err != nil {
		return t.report(whole, nil, err)
	}
	effects, err := effectsOf(l.object.Type.Data, op)
	if err != nil {
		return t.report(whole, nil, t.malformed(whole, err.Error()))
	}
	r := request{object, effects}
	t.ledger.WantStamp(l.object.Type)
	rule, err := t.judge(r, func() Decision {
		return t.procedure.DecideUpdate(t.User(), object, op, effects, t.context, &l.security)
	})
	if err == nil {
		err = t.refuseLoop(r, l, op)
	}
	if t.report(r, rule, err) != nil {
		return err
	}
	return l.object.Write(op)
}

// effectsOf takes an operation apart. Its error says why the operation is malformed.
func effectsOf(data *shape.Node, op crdt.Op) (effects Effects, err error) {
	err = shape.Place{Node: data}.Split(op, func(p shape.Place, leaf crdt.Op) {
		e, values := Effect{Verb: Delete, Target: p.Target, Keys: p.Keys}, []string{""}
		switch leaf := leaf.(type) {
		case crdt.Add:
			e.Verb, values = Add, leaf
		case crdt.Remove:
			e.Verb, values = Remove, leaf
		case crdt.Increment:
			e.Verb, e.Int = Increment, int64(leaf)
		case crdt.SetFlag:
			if e.Verb = Disable; leaf {
				e.Verb = Enable
			}
		case crdt.Assign:
			if e.Verb, values[0] = Assign, string(leaf); p.OfInt {
				e.Int, _ = value.Int(string(leaf))
			}
		}
		for _, e.Value = range values {
			effects = append(effects, e)
		}
	})
	return effects, err
}

// refuseLoop refuses an operation that would make an object its own ancestor.
// Another replica's concurrent move can still do that, which is why conditions must cope with loops.
func (t *Tx[C]) refuseLoop(r request, l *Layer, op crdt.Op) error {
	for _, parent := range l.def.declaration.Parents {
		i := slices.IndexFunc(r.effects, func(e Effect) bool { return e.Verb == Assign && slices.Contains(parent.Registers, e.Target) })
		if i < 0 {
			continue
		}
		var closes Truth
		if _, err := t.decide(r, func() Decision { closes = l.isAtOrAbove(l.parentAfter(parent, op)); return Decision{} }); err != nil {
			return err
		}
		if closes == True {
			return t.malformed(request{r.object, r.effects[i:]}, "it would make the "+l.object.Type.Name+" its own ancestor")
		}
	}
	return nil
}

func (l *Layer) parentAfter(parent Parent, op crdt.Op) *Layer {
	if l.Data(l.object.Name.Type).of == 0 {
		return unknownLayer
	}
	defer value.ApplyForNow(&l.data.Value, op)(&l.data.Value)
	return l.Lookup(l.def, parent.IDs(l)...)
}

func (l *Layer) isAtOrAbove(below *Layer) Truth {
	if below == l {
		return True
	}
	// No let has an empty name.
	return l.security.Solve(below, "", l.object.Name.Key, func() Truth {
		found := False
		for _, parent := range l.def.declaration.Parents {
			found = found.or(l.isAtOrAbove(below.Lookup(l.def, parent.IDs(below)...)))
		}
		return found
	})
}
