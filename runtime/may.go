package runtime

import (
	"errors"
	"slices"

	"github.com/acgregate/acgen/runtime/crdt"
)

// May reports whether all that try does with this transaction would be allowed, and writes none of it.
// Within try each step sees the earlier ones, as it would in earnest. A refusal dooms nothing.
func (t *Tx[C]) May(try func() error) (bool, error) {
	if t.ended != nil {
		return false, t.ended
	}
	outer, asked, mark := t.question, &question{}, len(t.pretence.writes)
	t.question = asked
	defer func() {
		t.question = outer
		if t.pretence.undo(mark) {
			clear(t.memos)
			t.layers.forgetRoles()
		}
	}()
	err := try()
	if errors.Is(err, ErrDenied) {
		asked.refused, err = true, nil
	}
	if err == nil {
		err = asked.failure
	}
	return err == nil && !asked.refused, err
}

// question is how the calls inside one May went, whether or not try passes their errors on.
type question struct {
	refused bool
	failure error
}

// pretence holds the writes that May has tried. They are never sent; the objects that have been read show them.
type pretence struct {
	writes []pretended
	// real holds what those objects truly are.
	real map[*slot]crdt.Value
}

type pretended struct {
	object *slot
	op     crdt.Op
}

func (p *pretence) write(object *slot, op crdt.Op) {
	p.writes = append(p.writes, pretended{object, op})
	if object.loaded {
		p.show(object, op)
	}
}

// replay has an object that holds its true value show all that was tried on it.
func (p *pretence) replay(object *slot) {
	for _, w := range p.writes {
		if w.object == object {
			p.show(object, w.op)
		}
	}
}

func (p *pretence) show(object *slot, op crdt.Op) {
	if _, saved := p.real[object]; !saved {
		if p.real == nil {
			p.real = map[*slot]crdt.Value{}
		}
		p.real[object], object.value = object.value, deepCopy(object.value)
	}
	apply(&object.value, op)
}

// undo takes back all but the first few writes, and reports whether there were any to take back.
func (p *pretence) undo(keep int) bool {
	if len(p.writes) == keep {
		return false
	}
	shown := p.real
	p.writes, p.real = p.writes[:keep], nil
	for object, value := range shown {
		object.value = value
		p.replay(object)
	}
	return true
}

func deepCopy(v crdt.Value) crdt.Value {
	v.Strings, v.Entries = slices.Clone(v.Strings), slices.Clone(v.Entries)
	for i := range v.Entries {
		v.Entries[i].Value = deepCopy(v.Entries[i].Value)
	}
	return v
}
