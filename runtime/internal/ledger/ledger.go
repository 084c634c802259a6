// Package ledger keeps an application's objects in one transaction: their data, their lives and the roles on them,
// with the indexes in step. It judges nothing, and carries out whatever it is told.
package ledger

import (
	"maps"
	"slices"
	"sync"

	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/internal/cache"
	"github.com/acgregate/acgen/runtime/internal/layout"
	"github.com/acgregate/acgen/runtime/route"
)

// Ledger is the objects that a transaction has met.
type Ledger struct {
	*cache.Cache
	// User is the acting user.
	User string
	// Stamped is the client's record of the buckets in which it has seen its stamp.
	Stamped *sync.Map
	// stamping is set once this transaction has added a stamp, which may never be committed.
	stamping bool
	objects  map[name]*Object
}

type name struct{ bucket, key string }

// Object is one of an application's objects.
type Object struct {
	Type *Type
	IDs  []string
	// Name is what the application calls it, and Serial counts the ledger's objects from 0.
	Name   crdt.Object
	Serial int
	Data   *cache.Slot

	ledger *Ledger
	// life is nil unless the object is a created one.
	life *cache.Slot
	// roles is the permission set that was last asked for, which is that of rolesOf.
	roles   *cache.Slot
	rolesOf string
	// containers are those of Type.Within.
	containers []*Object
}

// Misuse is what the runtime panics with when a procedure misuses it. Unlike other panics it is safe to quote.
type Misuse string

// Met returns an object that Object has returned before, under whatever type, or else nil.
func (l *Ledger) Met(object crdt.Object) *Object { return l.objects[name{object.Bucket, object.Key}] }

// Objects returns all that Object has returned.
func (l *Ledger) Objects() []*Object { return slices.Collect(maps.Values(l.objects)) }

// Object returns the one Object with these ids, none of which is empty. It reads nothing.
func (l *Ledger) Object(t *Type, ids []string) *Object {
	if len(ids) != t.Key.IDs() {
		panic(Misuse("a look-up of " + t.Name + " has the wrong number of ids"))
	}
	var buffer [256]byte
	key := t.Key.Append(buffer[:0], ids)
	o := l.objects[name{t.Bucket, string(key)}]
	if o == nil {
		o = l.meet(t, slices.Clone(ids), string(key))
	}
	if o.Type != t {
		// Two views of one object could read it under the wrong type.
		panic(Misuse(t.Name + " and " + o.Type.Name + " define the same key"))
	}
	return o
}

func (l *Ledger) meet(t *Type, ids []string, key string) *Object {
	o := &Object{Type: t, IDs: ids, Name: crdt.Object{Bucket: t.Bucket, Key: key, Type: t.Data.Key.Type}, ledger: l}
	for _, c := range t.Within {
		outer := make([]string, len(c.IDs))
		for i, link := range c.IDs {
			if outer[i] = link.Text; link.Kind == route.ID {
				outer[i] = ids[link.Index]
			}
		}
		o.containers = append(o.containers, l.Object(c.Type, outer))
	}
	if container := l.Met(o.Name); container != nil {
		return container // it has the same key, which the caller refuses
	}
	o.Data, o.Serial = l.Slot(layout.Data(o.Name)), len(l.objects)
	if o.Data.Shape = t.Data; t.Created {
		o.life = l.Slot(layout.Life(o.Name))
	}
	if l.objects == nil {
		l.objects = map[name]*Object{}
	}
	l.objects[name{t.Bucket, key}] = o
	return o
}

// at returns the object that an index names by its key, or nil if the key does not fit the type.
func (l *Ledger) at(t *Type, key string) *Object {
	if ids, ok := t.Key.Split(key); ok {
		return l.Object(t, ids)
	}
	return nil
}
