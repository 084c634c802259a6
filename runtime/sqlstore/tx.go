package sqlstore

import (
	"context"
	"errors"
	"fmt"

	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/internal/wire"
)

// A tx implements runtime.StoreTx.
type tx struct {
	store *Store
	// snapshot is nil once the transaction has ended.
	snapshot *snapshot
	// objects holds, by name, all that has been read, with the transaction's writes applied.
	objects map[string]*object
	written []*object
	// failed is the error of an update, after which nothing is committed.
	failed error
}

func (t *tx) usable(ctx context.Context) error {
	if t.snapshot == nil {
		return runtime.ErrTxDone
	}
	return ctx.Err()
}

// find returns the objects, after reading those that are new to the transaction.
func (t *tx) find(ctx context.Context, wanted []crdt.Object) ([]*object, error) {
	if t.objects == nil {
		t.objects = make(map[string]*object, len(wanted))
	}
	found := make([]*object, len(wanted))
	var missing []*object
	for i, o := range wanted {
		name := nameOf(o)
		if found[i] = t.objects[name]; found[i] == nil {
			found[i] = &object{name: name}
			t.objects[name] = found[i]
			missing = append(missing, found[i])
		}
	}
	if len(missing) == 0 {
		return found, nil
	}
	if t.store.dialect == sqlite {
		// Here a read in a snapshot waits for nothing, and watching the context would start a goroutine for each.
		ctx = context.WithoutCancel(ctx)
	}
	_, err := t.store.load(ctx, t.snapshot.sql.StmtContext(ctx, t.store.read), missing)
	if err != nil {
		for _, o := range missing { // or a later read would take them for unset
			delete(t.objects, o.name)
		}
	}
	return found, err
}

func (t *tx) Read(ctx context.Context, objects []crdt.Object) ([]crdt.Value, error) {
	values, err := t.read(ctx, objects)
	if err != nil {
		return nil, failure(ctx, "read", err)
	}
	return values, nil
}

func (t *tx) read(ctx context.Context, objects []crdt.Object) ([]crdt.Value, error) {
	if err := errors.Join(t.usable(ctx), wire.CheckObjects(objects)); err != nil {
		return nil, err
	}
	found, err := t.find(ctx, objects)
	if err != nil {
		return nil, err
	}
	return valuesOf(found, objects)
}

func (t *tx) Update(ctx context.Context, updates []crdt.Update) error {
	if err := t.update(ctx, updates); err != nil {
		t.failed = err
		return failure(ctx, "update", err)
	}
	return nil
}

func (t *tx) update(ctx context.Context, updates []crdt.Update) error {
	if err := errors.Join(t.usable(ctx), wire.CheckUpdates(updates)); err != nil {
		return err
	}
	objects := make([]crdt.Object, len(updates))
	for i, u := range updates {
		objects[i] = u.Object
	}
	found, err := t.find(ctx, objects)
	if err != nil {
		return err
	}
	for i, o := range found {
		if err := o.fits(objects[i]); err != nil {
			return err
		}
		if !o.written {
			t.written = append(t.written, o)
		}
		o.apply(updates[i])
	}
	return nil
}

func (t *tx) Commit(ctx context.Context) (runtime.Clock, error) {
	latest, err := t.commit(ctx)
	if err != nil {
		return nil, failure(ctx, "commit", err)
	}
	return latest.clock(), nil
}

func (t *tx) commit(ctx context.Context) (head, error) {
	err, ending := t.usable(ctx), *t
	// Ending the snapshot first means that a transaction never needs two connections.
	t.end(ctx)
	switch {
	case err != nil:
		return head{}, err
	case ending.failed != nil:
		return head{}, fmt.Errorf("an update has failed: %w", ending.failed)
	case len(ending.written) == 0:
		return ending.snapshot.head, nil
	}
	return t.store.commit(ctx, ending.snapshot.head, ending.written)
}

func (t *tx) Abort(ctx context.Context) error {
	t.end(ctx)
	return nil
}

func (t *tx) end(ctx context.Context) {
	if t.snapshot != nil {
		t.snapshot.release(ctx)
		*t = tx{store: t.store}
	}
}
