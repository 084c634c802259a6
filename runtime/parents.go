package runtime

import (
	"slices"

	"github.com/acgregate/acgen/runtime/crdt"
)

// Parent is a layer of an object's own type, such as the folder that a folder lies in.
type Parent struct {
	// Registers are those that IDs reads, each named as the Target of an Effect.
	Registers []string
	// IDs returns the parent's ids. It reads nothing but self.
	IDs func(self *Layer) []Text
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
			return t.malformed(request{r.object, r.effects[i:]}, "it would make the "+l.def.name+" its own ancestor")
		}
	}
	return nil
}

func (l *Layer) parentAfter(parent Parent, op crdt.Op) *Layer {
	if l.Data(l.object.Type).of == 0 {
		return unknownLayer
	}
	defer applyForNow(&l.data.value, op)(&l.data.value)
	return l.Lookup(l.def, parent.IDs(l)...)
}

func (l *Layer) isAtOrAbove(below *Layer) Truth {
	if below == l {
		return True
	}
	// No let has an empty name.
	return l.security.Solve(below, "", l.object.Key, func() Truth {
		found := False
		for _, parent := range l.def.declaration.Parents {
			found = found.or(l.isAtOrAbove(below.Lookup(l.def, parent.IDs(below)...)))
		}
		return found
	})
}
