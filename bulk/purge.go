package bulk

import (
	"context"
	"slices"

	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/trusted"
)

// Destroy ends the life of a created object, as a user's Destroy does, and the client's hook is told of it. It also takes
// an object that two replicas have created. The error matches runtime.ErrNotFound if there is none to destroy.
func Destroy[C any](ctx context.Context, client *runtime.Client[C], object crdt.Object) error {
	return trusted.Update(ctx, client, func(tx *trusted.Tx) error {
		found, err := tx.Read([]crdt.Object{object})
		if err != nil {
			return err
		}
		o := &found[0]
		if d := o.Type.Declaration(); !d.Created || o.Life == trusted.Uncreated || lifeOf(o) == trusted.Destroyed {
			return &runtime.Denial{Object: object, Effect: runtime.Effect{Verb: runtime.Destroy}, Reason: runtime.NotFound, Detail: "there is no such " + d.Name + " to destroy"}
		}
		return tx.Write(*o, trusted.Object{Life: trusted.Destroyed}, opsBetween(&o.Data, &crdt.Value{}))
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
	Missed
}

// Purge erases what the destroyed objects, and the objects within them, have left behind. Only the marks of their ids
// stay. It works in small transactions beside a running application. After an error, call it again.
func Purge[C any](ctx context.Context, client *runtime.Client[C], options PurgeOptions) (Purged, error) {
	p := purger{PurgeOptions: options, destroyed: map[crdt.Object]bool{}}
	if err := trusted.View(ctx, client, p.findDead); err != nil {
		return p.done, err
	}
	for names := range slices.Chunk(p.dead, pageObjects) {
		var erased int
		if err := transaction[C](!p.DryRun)(ctx, client, func(tx *trusted.Tx) (err error) { erased, err = p.erase(tx, names); return err }); err != nil {
			return p.done, err
		}
		p.done.Objects += erased
		p.report()
	}
	for next := new(trusted.Cursor); next != nil && !p.DryRun; p.report() {
		at, rows := *next, 0
		if err := trusted.Update(ctx, client, func(tx *trusted.Tx) (err error) { rows, next, err = tx.Sweep(at, p.isDead); return err }); err != nil {
			return p.done, err
		}
		p.done.Rows += rows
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
	seen      int
	done      Purged
}

func (p *purger) report() {
	if p.Progress != nil {
		p.Progress(p.seen, p.done)
	}
}

func (p *purger) findDead(tx *trusted.Tx) error {
	types := typesOf(tx)
	for _, t := range types {
		if len(t.Within) > 0 {
			p.contained = append(p.contained, t)
		}
	}
	f := finder{Search: Search{Also: p.Also}}
	err := f.run(tx, func(names []crdt.Object) error {
		objects, err := tx.Lives(names)
		for i := 0; err == nil && i < len(objects); i++ {
			if lifeOf(&objects[i]) == trusted.Destroyed {
				p.dead = append(p.dead, names[i])
			}
			if objects[i].Life == trusted.Destroyed {
				p.destroyed[untyped(names[i])] = true
			}
		}
		p.seen += len(names)
		p.report()
		return err
	})
	p.done.Missed = f.missed
	// Nothing else ever dies.
	p.done.Unlisted = slices.DeleteFunc(p.done.Unlisted, func(name string) bool { return len(types[name].Within) == 0 })
	return err
}

func untyped(name crdt.Object) crdt.Object { return crdt.Object{Bucket: name.Bucket, Key: name.Key} }

// isDead goes by the key, since an index may name an object of which nothing else is left.
func (p *purger) isDead(name crdt.Object) bool {
	return p.destroyed[name] || slices.ContainsFunc(p.contained, func(t *objectType) bool {
		ids, ok := t.definition.IDs(name)
		return ok && slices.ContainsFunc(t.Within, func(c runtime.Container) bool {
			return p.destroyed[untyped(c.Definition.Object(containerIDs(c, ids)...))]
		})
	})
}

// erase also marks a created object within a destroyed one as destroyed itself. Otherwise a spec that no longer
// places it there would bring it back, without its bans.
func (p *purger) erase(tx *trusted.Tx, names []crdt.Object) (erased int, err error) {
	objects, err := tx.Read(names)
	for i := 0; err == nil && i < len(objects); i++ {
		o := &objects[i]
		ops, unmarked := opsBetween(&o.Data, &crdt.Value{}), o.Type.Declaration().Created && o.Life != trusted.Destroyed
		// The keys in a map can go only with the row.
		if len(ops) == 0 && len(o.Roles) == 0 && !unmarked && (!tx.Scans() || len(o.Data.Entries) == 0) {
			continue
		}
		if erased++; !p.DryRun {
			err = tx.Write(*o, trusted.Object{Life: trusted.Destroyed}, ops)
		}
	}
	return erased, err
}
