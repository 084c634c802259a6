package stored

import (
	"errors"
	"fmt"
	"maps"

	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/route"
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

// Object is what a store holds of one object, under the stored names.
type Object struct {
	Type *runtime.LayerDefinition
	IDs  []string
	// Life is the object's own, and Within the highest among the created objects that it lies within.
	Life, Within Life
	Data         crdt.Value
	// Roles says, by user and role, whether the role is held or only contested.
	Roles map[string]map[string]bool
}

// ContainerIDs returns the ids of a container of the object with the inner ids.
func ContainerIDs(c runtime.Container, inner []string) []string {
	ids := make([]string, len(c.IDs))
	for i, link := range c.IDs {
		if ids[i] = link.Text; link.Kind == route.ID {
			ids[i] = inner[link.Index]
		}
	}
	return ids
}

// mortals returns the names of the created objects that o lies within, and last its own if it is a created one.
func (o *Object) mortals() (names []crdt.Object) {
	d := o.Type.Declaration()
	for _, c := range d.Within {
		names = append(names, c.Definition.Object(ContainerIDs(c, o.IDs)...))
	}
	if d.Created {
		names = append(names, o.Type.Object(o.IDs...))
	}
	return names
}

// Find returns the named objects without their Data and Roles.
func (t *Tx) Find(names []crdt.Object) ([]Object, error) {
	var all []crdt.Object
	objects, mortals := make([]Object, len(names)), make([][]crdt.Object, len(names))
	for i, name := range names {
		o := &objects[i]
		if o.Type = t.Match(name); o.Type != nil {
			o.IDs, _ = o.Type.IDs(name)
		}
		if o.Type == nil || o.Type.Object(o.IDs...) != name {
			return nil, fmt.Errorf("the policy declares no %s %q in bucket %q", name.Type, name.Key, name.Bucket)
		}
		mortals[i] = o.mortals()
		all = append(all, mortals[i]...)
	}
	known := make(map[crdt.Object]Life, len(all))
	for _, name := range all {
		known[name] = Uncreated
	}
	err := t.Lives(all, func(name crdt.Object, live, destroyed bool) {
		if known[name] = Disputed; live {
			known[name] = Live
		} else if destroyed {
			known[name] = Destroyed
		}
	})
	for i := range objects {
		for _, name := range mortals[i] {
			if o := &objects[i]; name == names[i] {
				o.Life = known[name]
			} else {
				o.Within = max(o.Within, known[name])
			}
		}
	}
	return objects, err
}

// ReadData returns the named objects without their Roles. Their data comes in one message.
func (t *Tx) ReadData(names []crdt.Object) ([]Object, error) {
	objects, err := t.Find(names)
	if err != nil || len(names) == 0 {
		return nil, err
	}
	values, err := t.Data(names)
	for i := range values {
		objects[i].Data = values[i]
	}
	return objects, err
}

// Read returns the named objects whole.
func (t *Tx) Read(names []crdt.Object) ([]Object, error) {
	objects, err := t.ReadData(names)
	for i := 0; err == nil && i < len(objects); i++ {
		err = t.ReadRoles(&objects[i])
	}
	return objects, err
}

// ReadRoles completes an object that ReadData has returned.
func (t *Tx) ReadRoles(o *Object) (err error) {
	var users []string
	if name := o.Type.Object(o.IDs...); t.Scans() { // This also finds roles that were never indexed.
		err = t.eachRow(roles+name.Bucket, join(name.Key), func(row crdt.Object) error {
			_, user := Cut(row.Key)
			users = append(users, user)
			return nil
		})
	} else if o.Life == Uncreated && o.Data.Empty() {
		return nil // The holders are dear to read, and an import meets mostly unused ids.
	}
	if err == nil {
		o.Roles, err = t.Roles(o.Type, o.IDs, users)
	}
	return err
}

// Write gives an object, as Read has returned it in this Update, the Data, Roles and Life of next, and keeps the indexes.
// The operations must turn the old Data into the new. The client's hook is told only if this destroys the object.
func (t *Tx) Write(old, next Object, ops []crdt.Op) error {
	if next.Life != Destroyed && (next.Life != Live || old.Life > Uncreated) {
		return errors.New("a write can only destroy an object or make an unused id live")
	}
	users := map[string]map[string]bool{}
	maps.Copy(users, old.Roles)
	maps.Copy(users, next.Roles)
	for user := range users {
		if !maps.Equal(old.Roles[user], next.Roles[user]) {
			t.SetRoles(old.Type, old.IDs, user, old.Roles[user], next.Roles[user])
		}
	}
	switch err := t.SetData(old.Type, old.IDs, &old.Data, &next.Data, ops); {
	case err != nil || !old.Type.Declaration().Created || next.Life == old.Life:
		return err
	case next.Life == Live:
		return t.Enliven(old.Type, old.IDs)
	}
	t.Bury(old.Type, old.IDs, old.Life != Uncreated && old.Within != Destroyed)
	return nil
}
