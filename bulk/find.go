package bulk

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/acgregate/acgen/internal/stored"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/crdt"
)

// Search says which objects to go through. The zero value stands for all that can be found.
type Search struct {
	// Types, unless it is empty, has the names of the only types that count.
	Types []string
	// Also names objects that Antidote may not find by itself.
	Also []crdt.Object
}

// Missed says what a search could not go through.
type Missed struct {
	// ByIndexes is set on a store that cannot list its keys. There no index leads to roles from before the indexes,
	// to most objects that an earlier release has destroyed, or to the ordinary objects of the Unlisted types.
	ByIndexes bool
	Unlisted  []string
	// Unknown counts, on an SQL store, the objects of types that the spec does not declare.
	Unknown int
}

// Object names an object as the spec does.
type Object struct {
	Type string
	IDs  []string
}

func nameOf(o *stored.Object) Object { return Object{o.Type.Declaration().Name, o.IDs} }

// List visits the live objects, from one snapshot. An ordinary object counts if it holds data or a role.
// The snapshot takes one of an SQL database's connections until the call ends.
func List[C any](ctx context.Context, client *runtime.Client[C], search Search, visit func(Object) error) (Missed, error) {
	return eachObject(ctx, client, search, func(_ *stored.Tx, t *objectType, o *stored.Object) error {
		if lifeOf(o) != stored.Live || !t.Created && t.record(o, ignore).empty() {
			return nil
		}
		return visit(nameOf(o))
	})
}

func lifeOf(o *stored.Object) stored.Life { return max(o.Life, o.Within) }

// eachObject visits each object once, whatever its life. It spares reading the roles on the destroyed.
func eachObject[C any](ctx context.Context, client *runtime.Client[C], search Search, visit func(*stored.Tx, *objectType, *stored.Object) error) (Missed, error) {
	f := finder{Search: search}
	err := stored.View(ctx, client, func(tx *stored.Tx) error {
		return f.run(tx, func(names []crdt.Object) error {
			objects, err := tx.ReadData(names)
			for i := 0; err == nil && i < len(objects); i++ {
				o := &objects[i]
				if lifeOf(o) != stored.Destroyed {
					err = tx.ReadRoles(o)
				}
				if err == nil {
					err = visit(tx, f.types.of(o.Type), o)
				}
			}
			return err
		})
	})
	return f.missed, err
}

// finder gathers the names of objects into pages, each name once.
type finder struct {
	Search
	types  objectTypes
	missed Missed
	// dropped counts the rows of each object whose type the spec does not declare.
	dropped map[crdt.Object]int

	visit func([]crdt.Object) error
	seen  map[digest]struct{}
	page  []crdt.Object
}

const pageObjects = 64

// digest stands for an object in little memory.
type digest [16]byte

func digestOf(o crdt.Object) digest {
	sum := sha256.Sum256(fmt.Appendf(nil, "%d:%s%s", len(o.Bucket), o.Bucket, o.Key))
	return digest(sum[:])
}

func (f *finder) run(tx *stored.Tx, visit func([]crdt.Object) error) error {
	f.types, f.visit, f.seen, f.missed.ByIndexes = typesOf(tx), visit, map[digest]struct{}{}, !tx.Scans()
	f.dropped = map[crdt.Object]int{}
	for _, name := range f.Types {
		if f.types[name] == nil {
			return errors.New(unknown("the spec has no object", name, maps.Keys(f.types)))
		}
	}
	also, err := tx.Find(f.Also)
	if err != nil {
		return err
	}
	if err := tx.Names(func(name crdt.Object) error { return f.add(tx.Match(name), name) }); err != nil {
		return err
	}
	for i, o := range also {
		if err := f.add(o.Type, f.Also[i]); err != nil {
			return err
		}
	}
	for _, name := range slices.Sorted(maps.Keys(f.types)) {
		switch t := f.types[name]; {
		case !f.missed.ByIndexes || !f.wants(t) || t.Created || t.fixedBy != nil:
		case len(t.idNames) > 0:
			f.missed.Unlisted = append(f.missed.Unlisted, name)
		default:
			if err := f.add(t.definition, t.definition.Object()); err != nil {
				return err
			}
		}
	}
	return visit(f.page)
}

func (f *finder) wants(t *objectType) bool {
	return len(f.Types) == 0 || slices.Contains(f.Types, t.Name)
}

func (f *finder) isNew(name crdt.Object) bool {
	before := len(f.seen)
	f.seen[digestOf(name)] = struct{}{}
	return len(f.seen) > before
}

func (f *finder) add(definition *runtime.LayerDefinition, name crdt.Object) error {
	if definition == nil {
		if len(f.Types) == 0 {
			f.dropped[name]++
			f.missed.Unknown = len(f.dropped)
		}
		return nil
	}
	t := f.types.of(definition)
	if name.Type = t.Data.Type; f.wants(t) && f.isNew(name) {
		if f.page = append(f.page, name); len(f.page) == pageObjects {
			if err := f.visit(f.page); err != nil {
				return err
			}
			f.page = f.page[:0]
		}
	}
	for i := 0; f.missed.ByIndexes && i < len(t.fixes); i++ {
		outer, _ := definition.IDs(name)
		if err := f.add(t.fixes[i].definition, t.fixes[i].within(outer)); err != nil {
			return err
		}
	}
	return nil
}
