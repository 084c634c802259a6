package runtime

import (
	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/internal/layout"
)

// Destroy ends the life of a created object for good, whatever is done to it concurrently.
// It takes all roles on it away, and wipes its data as far as the types allow.
func (t *Tx[C]) Destroy(object crdt.Object) error {
	return t.writing(func() error {
		r := request{object, Effects{{Verb: Destroy}}}
		l, err := t.findCreated(r)
		if err == nil {
			err = t.checkLive(r, l)
		}
		if err != nil {
			return t.report(r, nil, err)
		}
		rule, err := t.judge(r, t.withoutOp(r, l))
		if t.report(r, rule, err) != nil {
			return err
		}
		t.want(&l.data)
		if err := l.dropAllRoles(); err != nil {
			return err
		}
		if err := t.need(&l.data); err != nil {
			return err
		}
		if op := l.def.root.wipe(&l.data.value); op != nil {
			if err := l.writeData(op, Effects{{Verb: Delete}}); err != nil {
				return err
			}
		}
		shard, id := l.catalogueSlot()
		t.write(shard, crdt.Remove{id})
		t.write(l.life, crdt.Add{layout.Destroyed})
		t.layers.forgetRoles()
		return nil
	})
}

func (l *Layer) dropAllRoles() error {
	users, err := l.snapshot.entries(layout.Holders(l.object))
	if err != nil {
		return err
	}
	for _, user := range users {
		l.wantStanding(user)
	}
	for _, user := range users {
		old, err := l.standingOf(user)
		if err != nil {
			return err
		}
		l.storeRoles(user, old.stored, nil, changesTo(nil, l.def.roles, &old.effective, user))
	}
	return nil
}

// wipe returns the operation that leaves least of a value, or nil if there is nothing to do.
// A counter stays: Antidote cannot reset one.
func (n *node) wipe(v *crdt.Value) crdt.Op {
	switch {
	case n.resettable:
		return crdt.Reset{}
	case n.key.Type.IsRegister():
		return crdt.Assign("")
	}
	var update crdt.MapUpdate
	for i := range v.Entries {
		entry := &v.Entries[i]
		key, child := crdt.MapKey{Key: entry.Key, Type: entry.Value.Type}, n.lookup(entry.Key)
		if child.deletable {
			update.Deletes = append(update.Deletes, key)
		} else if op := child.wipe(&entry.Value); op != nil {
			update.Updates = append(update.Updates, crdt.EntryUpdate{Key: key, Op: op})
		}
	}
	if len(update.Deletes)+len(update.Updates) == 0 {
		return nil
	}
	return update
}
