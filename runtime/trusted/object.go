package trusted

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/internal/layout"
	"github.com/acgregate/acgen/runtime/internal/ledger"
	"github.com/acgregate/acgen/runtime/internal/sweep"
)

// Life says whether requests can reach an object. The later ones are further from it.
type Life uint8

// An ordinary object is always Live. A Disputed one was created on two replicas at once, and is live for neither.
const (
	Live Life = iota
	Uncreated
	Disputed
	Destroyed
)

// Object is what a store holds of one object, under the stored names, whether or not the policy declares it.
type Object struct {
	Type *runtime.LayerDefinition
	IDs  []string
	// Life is the object's own, and Within the highest among the created objects that it lies within.
	Life, Within Life
	Data         crdt.Value
	// Roles says, by user and role, whether the role is held or only contested.
	Roles map[string]map[string]bool
}

func (t *Tx) object(l *ledger.Ledger, o *Object) *ledger.Object {
	return l.Object(t.in.Types[slices.Index(t.in.Definitions, o.Type)], o.IDs)
}

// Lives returns the named objects without their Data and Roles.
func (t *Tx) Lives(names []crdt.Object) ([]Object, error) {
	l, objects := t.ledger(), make([]Object, len(names))
	for i, name := range names {
		o := &objects[i]
		if o.Type = t.in.Schema.Match(name); o.Type != nil {
			o.IDs, _ = o.Type.IDs(name)
		}
		if o.Type == nil || o.Type.Object(o.IDs...) != name {
			return nil, fmt.Errorf("the policy declares no %s %q in bucket %q", name.Type, name.Key, name.Bucket)
		}
		for _, c := range append(slices.Clip(t.object(l, o).Containers()), t.object(l, o)) {
			if c.Type.Created {
				l.Want(l.Slot(layout.Life(c.Name)))
			}
		}
	}
	err := l.Fetch()
	for i := range objects {
		o := t.object(l, &objects[i])
		objects[i].Life = lifeOf(l, o)
		for _, c := range o.Containers() {
			objects[i].Within = max(objects[i].Within, lifeOf(l, c))
		}
	}
	return objects, err
}

func lifeOf(l *ledger.Ledger, o *ledger.Object) Life {
	switch marks := l.Slot(layout.Life(o.Name)).Value.Strings; {
	case !o.Type.Created, layout.Live(marks):
		return Live
	case len(marks) == 0:
		return Uncreated
	case slices.Contains(marks, layout.Destroyed):
		return Destroyed
	}
	return Disputed
}

// Read returns the named objects whole. Their data comes in one message.
func (t *Tx) Read(names []crdt.Object) ([]Object, error) {
	objects, err := t.Lives(names)
	if err != nil || len(names) == 0 {
		return nil, err
	}
	l, stored := t.ledger(), make([]crdt.Object, len(names))
	for i, name := range names {
		stored[i] = layout.Data(name)
	}
	data, err := l.Store.Read(t.ctx, stored) // The ledger would drop what is not declared.
	for i := 0; err == nil && i < len(objects); i++ {
		objects[i].Data, objects[i].Roles = data[i], map[string]map[string]bool{}
		err = t.readRoles(l, &objects[i])
	}
	return objects, err
}

func (t *Tx) readRoles(l *ledger.Ledger, into *Object) (err error) {
	var users []string
	o := t.object(l, into)
	if t.Scans() { // This also finds roles that were never indexed.
		err = t.scan(layout.Permissions(o.Name, ""), func(item sweep.Item) error {
			_, user := layout.Cut(item.Object.Key)
			users = append(users, user)
			return nil
		})
	} else if into.Life != Uncreated || !into.Data.Empty() {
		users, err = o.Holders()
	}
	return cmp.Or(err, ledger.EachStanding([]*ledger.Object{o}, users, func(_ *ledger.Object, user string, s ledger.Standing) error {
		for _, role := range s.Contested { // An exclusive role can be so without a mark.
			s.Stored[o.Type.StoredName(role)] = false
		}
		if len(s.Stored) > 0 {
			into.Roles[user] = s.Stored
		}
		return nil
	}))
}

// Write gives an object, as Read has returned it in this Update, the Data, Roles and Life of next, and keeps the indexes.
// The operations must turn the old Data into the new. The client's hook is told only if this destroys the object.
func (t *Tx) Write(old, next Object, ops []crdt.Op) error {
	if t.writes == nil || next.Life != Destroyed && (next.Life != Live || old.Life > Uncreated) {
		return errors.New("only an Update writes, and it can only destroy an object or make an unused id live")
	}
	o, users := t.object(t.writes, &old), maps.Clone(old.Roles)
	maps.Copy(users, next.Roles)
	for user := range users {
		if !maps.Equal(old.Roles[user], next.Roles[user]) {
			o.SetRoles(user, old.Roles[user], next.Roles[user])
		}
	}
	switch err := o.Rewrite(&old.Data, &next.Data, ops); {
	case err != nil || !o.Type.Created || next.Life == old.Life:
		return err
	case next.Life == Live:
		return o.Enliven(true)
	case old.Life != Uncreated && old.Within != Destroyed:
		t.in.Destroyed(o.Name)
	}
	o.Bury()
	return nil
}
