package ledger

import (
	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/internal/layout"
)

// Containers returns the created objects that o lies within.
func (o *Object) Containers() []*Object { return o.containers }

// Rewrite carries out operations that turn the data from old into next. They need not fit the declared shape.
func (o *Object) Rewrite(old, next *crdt.Value, ops []crdt.Op) error {
	for _, f := range o.Type.Indexed {
		o.indexValues(f, f.Values(old), crdt.Remove{o.Name.Key})
		o.indexValues(f, f.Values(next), crdt.Add{o.Name.Key})
	}
	for _, op := range ops {
		o.ledger.Write(o.Data, op)
	}
	if next.Empty() {
		return nil
	}
	return o.ledger.stamp(o.Type)
}

// SetRoles replaces all of a user's roles.
func (o *Object) SetRoles(user string, old, roles layout.Roles) {
	o.store(user, old, roles, nil, o.Type.Exclusive)
	for _, role := range o.Type.Exclusive {
		if _, has := roles[o.Type.StoredName(role)]; has {
			o.ledger.Write(o.exclusives(role, user), crdt.Add{o.Name.Key})
		}
	}
}

// Bury marks a created object as destroyed, and moves it from the catalogue to the graves.
func (o *Object) Bury() {
	l := o.ledger
	l.Write(o.catalogue(), crdt.Remove{o.IDs[len(o.IDs)-1]})
	l.Write(l.Slot(layout.Graves(o.Type.Bucket, o.Type.Pattern).Shard(o.Name.Key)), crdt.Add{o.Name.Key})
	l.Write(o.life, crdt.Add{layout.Destroyed})
}
