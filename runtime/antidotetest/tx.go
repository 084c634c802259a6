package antidotetest

import (
	"context"
	"errors"
	"fmt"

	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/internal/crdtstate"
	"github.com/acgregate/acgen/runtime/internal/wire"
)

var (
	errEnded     = errors.New("the transaction has ended")
	errRestarted = errors.New("the replica has restarted")
	errEmptyRead = errors.New("no objects: Antidote would never answer")
)

// A tx implements runtime.StoreTx.
type tx struct {
	replica  *Replica
	run      *run
	snapshot []uint64
	states   *crdtstate.Tree[*crdtstate.State] // the snapshot with the writes applied
	writes   []write
	mistyped []*object // written under the wrong type
	ended    bool
}

func (t *tx) usable(ctx context.Context) error {
	if t.ended {
		return errEnded
	}
	if t.run.Err() != nil {
		return errRestarted
	}
	return ctx.Err()
}

func (t *tx) Read(ctx context.Context, objects []crdt.Object) ([]crdt.Value, error) {
	err := errors.Join(t.usable(ctx), wire.CheckObjects(objects))
	if err == nil && len(objects) == 0 {
		err = errEmptyRead
	}
	values := make([]crdt.Value, len(objects))
	for i := 0; err == nil && i < len(objects); i++ {
		values[i], err = t.read(objects[i])
	}
	if err != nil {
		return nil, fmt.Errorf("antidotetest: read: %w", err)
	}
	return values, nil
}

func (t *tx) read(o crdt.Object) (crdt.Value, error) {
	if o.Bucket == wire.SentinelBucket && o.Type == crdt.MVRegister {
		return crdt.Value{Type: o.Type}, t.replica.probe(o)
	}
	found, err := t.replica.cluster.find(o, false)
	if err != nil {
		return crdt.Value{}, err
	}
	return t.states.Get(found.key).Value(o.Type)
}

func (t *tx) Update(ctx context.Context, updates []crdt.Update) error {
	err := errors.Join(t.usable(ctx), wire.CheckUpdates(updates))
	for i := 0; err == nil && i < len(updates); i++ {
		err = t.update(updates[i])
	}
	if err != nil {
		return fmt.Errorf("antidotetest: update: %w", err)
	}
	return nil
}

func (t *tx) update(u crdt.Update) error {
	found, err := t.replica.cluster.find(u.Object, true)
	if err != nil {
		return err
	}
	if found.firstType != u.Object.Type {
		t.mistyped = append(t.mistyped, found)
		return nil
	}
	state := t.states.Get(found.key)
	effect := t.replica.writer.Prepare(u.Object.Type, u.Op, state)
	t.states = t.states.With(found.key, effect(state))
	t.writes = append(t.writes, write{found, effect})
	return nil
}

func (t *tx) Commit(ctx context.Context) (clock runtime.Clock, err error) {
	t.replica.cluster.change(func() {
		t.replica.cluster.await(ctx, func() bool { return len(t.writes) == 0 || !t.replica.loading })
		if err = t.usable(ctx); err == nil {
			clock, err = t.commit()
		}
		t.end()
	})
	if err != nil {
		return nil, fmt.Errorf("antidotetest: commit: %w", err)
	}
	return clock, nil
}

func (t *tx) commit() (runtime.Clock, error) {
	r, here := t.replica, t.replica.writer.Replica
	for _, w := range t.writes {
		if last := w.object.lastWrite; last != nil && last[here] > t.snapshot[here] {
			return nil, runtime.ErrConflict
		}
	}
	for _, o := range t.mistyped {
		o.destroyed = true
	}
	clock := make(runtime.Clock, len(t.snapshot))
	for i, time := range t.snapshot {
		if time > 0 && r.hears(i) {
			clock[r.cluster.replicas[i].id] = time
		}
	}
	if len(t.writes) == 0 {
		return clock, nil
	}
	r.cluster.publish(&commit{origin: here, snapshot: t.snapshot, writes: t.writes})
	for _, w := range t.writes {
		if w.object.lastWrite == nil {
			w.object.lastWrite = make([]uint64, len(t.snapshot))
		}
		w.object.lastWrite[here] = r.clock[here]
	}
	clock[r.id] = r.clock[here]
	return clock, nil
}

func (t *tx) Abort(context.Context) error {
	t.replica.cluster.change(t.end)
	return nil
}

func (t *tx) end() {
	if !t.ended {
		t.replica.open--
		*t = tx{replica: t.replica, ended: true}
	}
}
