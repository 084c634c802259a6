package bulk

import (
	"context"
	"maps"
	"slices"

	"github.com/acgregate/acgen/internal/stored"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/crdt"
)

// Destroy ends the life of a created object, as a user's Destroy does, and the client's hook is told of it. It also takes
// an object that two replicas have created. The error matches runtime.ErrNotFound if there is none to destroy.
func Destroy[C any](ctx context.Context, client *runtime.Client[C], object crdt.Object) error {
	return stored.Update(ctx, client, func(tx *stored.Tx) error {
		found, err := tx.Read([]crdt.Object{object})
		if err != nil {
			return err
		}
		o := &found[0]
		if d := o.Type.Declaration(); !d.Created || o.Life == stored.Uncreated || lifeOf(o) == stored.Destroyed {
			return &runtime.Denial{Object: object, Effect: runtime.Effect{Verb: runtime.Destroy}, Reason: runtime.NotFound, Detail: "there is no such " + d.Name + " to destroy"}
		}
		return tx.Write(*o, stored.Object{Life: stored.Destroyed}, opsBetween(&o.Data, &crdt.Value{}))
	})
}

// PurgeOptions are the settings of Purge.
type PurgeOptions struct {
	// Also names destroyed objects, or objects within them, that Antidote may not find by itself.
	Also []crdt.Object
	// DryRun counts the objects, but changes nothing.
	DryRun bool
	// Progress, if set, is told from time to time how many objects have been looked at, and what has been done.
	Progress func(seen int, so Purged)
}

// Purged says what a purge did, and what it could not look at.
type Purged struct {
	// Objects counts those that had left something, and Rows what was then dropped or shortened in an SQL store.
	Objects, Rows int
	// Orphans are left as they are.
	Orphans []Orphan
	Missed
}

// Purge erases what the destroyed objects, and the objects within them, have left behind. Only the marks of their ids
// stay. It works in small transactions beside a running application. After an error, call it again.
func Purge[C any](ctx context.Context, client *runtime.Client[C], options PurgeOptions) (Purged, error) {
	p := purger{PurgeOptions: options, destroyed: map[crdt.Object]bool{}}
	if err := stored.View(ctx, client, p.findDead); err != nil {
		return p.done, err
	}
	if err := inBatches(ctx, client, !p.DryRun, p.dead, pageObjects, p.erase, func(_ []crdt.Object, erased int) {
		p.done.Objects += erased
		p.report()
	}); err != nil {
		return p.done, err
	}
	for _, bucket := range p.swept {
		for from, more := "", true; more; p.report() {
			var rows int
			var next string
			if err := stored.Update(ctx, client, func(tx *stored.Tx) (err error) { rows, next, err = tx.Sweep(bucket, from, p.isDead); return err }); err != nil {
				return p.done, err
			}
			p.done.Rows, from, more = p.done.Rows+rows, next, next != ""
		}
	}
	return p.done, nil
}

type purger struct {
	PurgeOptions
	// dead holds what is destroyed or lies within something that is. That is final, so it holds in later snapshots too.
	dead []crdt.Object
	// destroyed has those that are so themselves, without their Type, and contained the types that lie within others.
	destroyed map[crdt.Object]bool
	contained []*objectType
	// swept has the stored buckets whose rows are gone through at the end.
	swept []string
	seen  int
	done  Purged
}

func (p *purger) report() {
	if p.Progress != nil {
		p.Progress(p.seen, p.done)
	}
}

func (p *purger) findDead(tx *stored.Tx) error {
	if tx.Scans() && !p.DryRun {
		p.swept = tx.Erasable()
	}
	f := finder{Search: Search{Also: p.Also}}
	if err := f.run(tx, func(names []crdt.Object) error { return p.sort(tx, f.types, names) }); err != nil {
		return err
	}
	for _, t := range f.types {
		if len(t.Within) > 0 {
			p.contained = append(p.contained, t)
		}
	}
	p.done.Missed = f.missed
	p.done.Unlisted = slices.DeleteFunc(p.done.Unlisted, func(name string) bool { return !f.types[name].mortal() && !f.types[name].canBeOrphaned() })
	// The mark of a destroyed object needs no spec. What lay within it, only the spec could tell.
	for names := range slices.Chunk(slices.Collect(maps.Keys(f.dropped)), pageObjects) {
		if err := tx.Lives(names, func(name crdt.Object, _, destroyed bool) {
			if !destroyed {
				return
			}
			p.destroyed[name] = true
			if p.done.Unknown--; f.dropped[name] > 1 {
				p.done.Objects++
			}
		}); err != nil {
			return err
		}
	}
	return nil
}

// sort notes which of some objects are dead, and which are orphans.
func (p *purger) sort(tx *stored.Tx, types objectTypes, names []crdt.Object) error {
	objects, err := tx.Find(names)
	if err != nil {
		return err
	}
	var layered []crdt.Object
	for i := range objects {
		if o := &objects[i]; lifeOf(o) == stored.Destroyed {
			p.dead = append(p.dead, names[i])
		} else if lifeOf(o) == stored.Live && types.of(o.Type).canBeOrphaned() {
			layered = append(layered, names[i])
		}
		if objects[i].Life == stored.Destroyed {
			p.destroyed[untyped(names[i])] = true
		}
	}
	orphans, err := findOrphans(tx, layered)
	p.done.Orphans, p.seen = append(p.done.Orphans, orphans...), p.seen+len(names)
	p.report()
	return err
}

func untyped(name crdt.Object) crdt.Object { return crdt.Object{Bucket: name.Bucket, Key: name.Key} }

// isDead goes by the key, since an index may name an object of which nothing else is left.
func (p *purger) isDead(name crdt.Object) bool {
	return p.destroyed[name] || slices.ContainsFunc(p.contained, func(t *objectType) bool {
		ids, ok := t.definition.IDs(name)
		return ok && slices.ContainsFunc(t.Within, func(c runtime.Container) bool {
			return p.destroyed[untyped(c.Definition.Object(stored.ContainerIDs(c, ids)...))]
		})
	})
}

// erase also marks a created object within a destroyed one as destroyed itself. Otherwise a spec that no longer
// places it there would bring it back, without its bans.
func (p *purger) erase(tx *stored.Tx, names []crdt.Object) (erased int, err error) {
	objects, err := tx.Read(names)
	for i := 0; err == nil && i < len(objects); i++ {
		o := &objects[i]
		ops, unmarked := opsBetween(&o.Data, &crdt.Value{}), o.Type.Declaration().Created && o.Life != stored.Destroyed
		// The keys in a map can go only with the row.
		if len(ops) == 0 && len(o.Roles) == 0 && !unmarked && (!tx.Scans() || len(o.Data.Entries) == 0) {
			continue
		}
		if erased++; !p.DryRun {
			err = tx.Write(*o, stored.Object{Life: stored.Destroyed}, ops)
		}
	}
	return erased, err
}
