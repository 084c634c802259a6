package sqlstore

import (
	"cmp"
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"slices"
	"time"

	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/internal/attempt"
	"github.com/acgregate/acgen/runtime/internal/layout"
	"github.com/acgregate/acgen/runtime/internal/wire"
)

// A tx implements runtime.StoreTx.
type tx struct {
	session
	store *Store
	link  *attempt.Link
	began time.Time
	// seen is the head of the snapshot. On PostgreSQL it comes with the first read.
	seen head
	// after is what the next head must cover.
	after runtime.Clock
	// locked is set if the transaction took its locks before its snapshot, and shared once the application
	// has run a statement in it. Either one has to commit in the database's transaction that it read in.
	locked, shared bool

	// objects holds all that has been read or written, unless the link promises only reads.
	objects map[identity]*object
	written []*object
	erases  bool
	// queryOnly is set once SQLite has been told to refuse writes.
	queryOnly bool
	// failed is the error of a write or of the head, which every later call returns.
	failed error
	ended  bool
}

type identity struct {
	name  string
	index bool
}

func (s *Store) begin(ctx context.Context, after runtime.Clock) (*tx, error) {
	link := attempt.From(ctx)
	for tries := 1; ; tries++ {
		t := &tx{store: s, link: link, after: after, locked: link.LockFirst && !link.Lapsed}
		if t.lease = minLease; !locksAll(link.Locks) {
			t.lease = min(minLease+2*link.Slowest, maxLease)
		}
		err := t.connect(ctx, s)
		if err == nil {
			err = s.engine.begin(ctx, t)
		}
		if err == nil {
			if link.Open, t.began = t, time.Now(); t.locked {
				t.startLease()
			}
			return t, nil
		}
		t.close(ctx, err)
		// Each connection of the pool may have died while it was idle.
		if t.locked && errors.Is(err, runtime.ErrConflict) {
			link.LockFirst = false
		} else if !errors.Is(err, driver.ErrBadConn) || tries > s.db.Stats().Idle+maxBadConnections {
			return nil, err
		}
	}
}

const (
	maxBadConnections = 3
	// A lease is how long an attempt may be idle with its locks. It is longer for work that has shown itself
	// to be slow, unless that locks the whole store.
	minLease, maxLease = 5 * time.Second, 25 * time.Second
)

func (t *tx) usable(ctx context.Context) error {
	if t.ended {
		return runtime.ErrTxDone
	}
	return cmp.Or(ctx.Err(), t.failed)
}

// ready is usable for a call that reads no objects, with which the head would come.
func (t *tx) ready(ctx context.Context) error {
	if err := t.usable(ctx); err != nil || t.seen.id != "" {
		return err
	}
	return t.loadHead(ctx)
}

// find returns the transaction's one copy of each object.
func (t *tx) find(wanted []crdt.Object) []*object {
	found := t.store.newObjects(wanted)
	if t.link.ReadOnly {
		return found
	}
	if t.objects == nil {
		t.objects = make(map[identity]*object, len(wanted))
	}
	for i, o := range found {
		if known := t.objects[identity{o.name, o.index}]; known != nil {
			found[i] = known
		} else {
			t.objects[identity{o.name, o.index}] = o
		}
	}
	return found
}

// load reads those of the objects that have not been read.
func (t *tx) load(ctx context.Context, objects []*object) error {
	missing := slices.DeleteFunc(slices.Clone(objects), func(o *object) bool { return o.loaded })
	if len(missing) == 0 {
		return nil
	}
	// A statement of the application's may have changed what the tables' names lead to.
	if t.seen.id != "" && !t.shared {
		return t.store.load(ctx, t.query, nil, missing)
	}
	return t.loadHead(ctx, missing...)
}

func (t *tx) loadHead(ctx context.Context, with ...*object) error {
	var found head
	if t.seen.id != "" {
		t.after = t.seen.clock()
	}
	err := t.store.load(ctx, t.query, &found, with)
	if err = cmp.Or(err, found.covers(t.after)); err != nil {
		t.failed = err
		return err
	}
	t.seen = found
	return nil
}

func (t *tx) Read(ctx context.Context, objects []crdt.Object) ([]crdt.Value, error) {
	return t.read(ctx, objects, false)
}

func (t *tx) read(ctx context.Context, objects []crdt.Object, inexact bool) ([]crdt.Value, error) {
	if err := cmp.Or(t.usable(ctx), wire.CheckObjects(objects)); err != nil {
		return nil, failure(ctx, "read", err)
	}
	found := t.find(objects)
	if err := asConflict(t.load(ctx, found)); err != nil {
		t.link.Lost = errors.Is(err, runtime.ErrConflict)
		return nil, failure(ctx, "read", err)
	}
	values, err := valuesOf(found, objects, inexact)
	return values, failure(ctx, "read", err)
}

// NoHolders reports whether it is sure that an object which is not live has no holders. It looks once, from the shard "0"
// to past all digits. The commit checks only the object's life, since nobody can become a holder before that changes.
func (t *tx) NoHolders(ctx context.Context, object crdt.Object) (none bool, err error) {
	life, start := t.objects[identity{name: nameOf(layout.Life(object))}], nameOf(layout.Holders(object).Shard(""))
	if life == nil || !life.loaded || len(start) >= maxID || t.store.version == 1 {
		return false, nil
	}
	err = asConflict(t.query(ctx, func(rows *sql.Rows) error { return rows.Scan(&none) }, noEntries, []byte(start), []byte(start[:len(start)-1]+":")))
	t.link.Lost = errors.Is(err, runtime.ErrConflict)
	return none, failure(ctx, "read", err)
}

func (t *tx) Update(ctx context.Context, updates []crdt.Update) error {
	err := wire.CheckUpdates(updates)
	if err == nil {
		err = t.update(ctx, updates)
	}
	t.failed = cmp.Or(t.failed, err)
	return failure(ctx, "update", err)
}

func (t *tx) update(ctx context.Context, updates []crdt.Update) error {
	if err := t.usable(ctx); err != nil {
		return err
	}
	if t.link.ReadOnly {
		return errReadOnly
	}
	objects := make([]crdt.Object, len(updates))
	for i, u := range updates {
		objects[i] = u.Object
	}
	found := t.find(objects)
	var needed []*object
	for i, o := range found {
		if !o.blind(updates[i].Op) {
			needed = append(needed, o)
		}
	}
	if err := t.load(ctx, needed); err != nil {
		return asConflict(err)
	}
	for i, o := range found {
		if o.next == nil && o.edits == nil {
			t.written = append(t.written, o)
		}
		if err := o.apply(updates[i]); err != nil {
			return err
		}
	}
	return nil
}

func (t *tx) Commit(ctx context.Context) (runtime.Clock, error) {
	defer t.end(ctx)
	t.noteTime()
	err := t.ready(ctx)
	if err == nil && t.store.readOnly && len(t.written) > 0 {
		err = errReadOnly
	}
	if err == nil && (len(t.written) > 0 || t.shared && !t.link.ReadOnly) {
		err = t.store.engine.commit(ctx, t)
	}
	if err != nil {
		return nil, failure(ctx, "commit", t.noteConflict(err))
	}
	return t.seen.clock(), nil
}

// noteConflict lets the next attempt learn from this one. Most conflicts are chance, so one more try without
// locks is cheapest. But with the application's statements, a busy database alone can be the cause.
func (t *tx) noteConflict(err error, moreLocks ...int64) error {
	if errors.Is(err, runtime.ErrConflict) {
		t.link.Conflicts++
		t.link.Locks = t.locks(slices.Concat(moreLocks, t.link.Locks, []int64{gate})...)
		t.link.LockFirst = t.link.Conflicts > 1 || t.shared
	}
	return err
}

func (t *tx) noteTime() {
	if !t.locked {
		t.link.Slowest = max(t.link.Slowest, time.Since(t.began))
	}
}

func (t *tx) Abort(ctx context.Context) error {
	t.end(ctx)
	return nil
}

func (t *tx) end(ctx context.Context) {
	if !t.ended {
		t.link.Lapsed = t.close(ctx, runtime.ErrTxDone) || t.link.Lapsed
		t.ended, t.link.Open, t.objects, t.written = true, nil, nil, nil
	}
}
