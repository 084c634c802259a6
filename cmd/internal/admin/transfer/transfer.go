// Package transfer copies an SQL store into another store.
//
// It keeps no record of how far it has come. It reads each object at the destination first, writes it if it is
// empty there, and passes over it if it is already the same. So a copy resumes by running again, and a commit
// whose outcome was lost is never applied twice.
package transfer

import (
	"context"
	"errors"
	"fmt"
	"reflect"

	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/sqlstore"
)

// A batch is one transaction. Its size in bytes stays well below what one of Antidote's messages may hold.
const (
	batchObjects = 500
	batchBytes   = 1 << 20
)

// Counts says what a pass over a store has found so far. Objects that hold nothing are not counted.
type Counts struct {
	// Copied objects were empty at the destination, and Same ones were there already.
	Copied, Same int
}

// Job is one copy.
type Job struct {
	From *sqlstore.Store
	To   runtime.Store
	// Progress is told of each batch.
	Progress func(stage string, so Counts)

	clock runtime.Clock
}

// Copy copies and then verifies. A dry run writes nothing, and counts what it would copy.
func (j *Job) Copy(ctx context.Context, dryRun bool) (Counts, error) {
	if err := j.findStrangers(ctx); err != nil {
		return Counts{}, fmt.Errorf("the destination is neither empty nor an unfinished copy of this store: %w", err)
	}
	counts, err := j.pass(ctx, "copying", j.From, j.To, func(tx runtime.StoreTx, missing []sqlstore.Item) error {
		if dryRun {
			return nil
		}
		return tx.Update(ctx, updatesFor(missing))
	})
	if errors.Is(err, errDiffers) {
		err = fmt.Errorf("the destination was not empty, or the source has changed since the copy began: %w", err)
	}
	if err != nil || dryRun {
		return counts, err
	}
	if _, err = j.pass(ctx, "verifying", j.From, j.To, refuse); err == nil {
		err = j.findStrangers(ctx)
	}
	if errors.Is(err, errDiffers) {
		err = fmt.Errorf("the copy is not exact, as happens when an application writes to either store meanwhile: %w", err)
	}
	return counts, err
}

var errDiffers = errors.New("the stores differ")

func differs(o crdt.Object) error {
	return fmt.Errorf("%w on %q in bucket %q", errDiffers, o.Key, o.Bucket)
}

func refuse(_ runtime.StoreTx, missing []sqlstore.Item) error { return differs(missing[0].Object) }

// findStrangers looks for objects at the destination that the source lacks. Antidote cannot list its own.
func (j *Job) findStrangers(ctx context.Context) error {
	to, listable := j.To.(*sqlstore.Store)
	if !listable {
		return nil
	}
	reverse := Job{Progress: j.Progress} // with a clock of its own
	_, err := reverse.pass(ctx, "checking the destination", to, j.From, refuse)
	return err
}

// pass compares all that one store holds with another, and hands what that one lacks to fill.
func (j *Job) pass(ctx context.Context, stage string, from *sqlstore.Store, to runtime.Store, fill filler) (counts Counts, err error) {
	var batch []sqlstore.Item
	bytes := 0
	flush := func() error {
		if len(batch) == 0 {
			return nil
		}
		err := j.compare(ctx, to, batch, fill, &counts)
		batch, bytes = batch[:0], 0
		j.Progress(stage, counts)
		return err
	}
	for item, err := range from.All(ctx) {
		if err != nil {
			return counts, err
		}
		if item.Value = essence(item.Value); item.Value.Type == crdt.MVRegister && len(item.Value.Strings) > 1 {
			return counts, fmt.Errorf("%q has been imported with several values, which a copy cannot write: settle it with `acadmin assign`", item.Object.Key)
		}
		batch, bytes = append(batch, item), bytes+len(item.Object.Bucket)+len(item.Object.Key)+size(item.Value)
		if len(batch) >= batchObjects || bytes >= batchBytes {
			if err := flush(); err != nil {
				return counts, err
			}
		}
	}
	err = flush()
	return counts, err
}

type filler func(tx runtime.StoreTx, missing []sqlstore.Item) error

func (j *Job) compare(ctx context.Context, to runtime.Store, batch []sqlstore.Item, fill filler, counts *Counts) error {
	tx, err := to.Begin(ctx, j.clock)
	if err != nil {
		return err
	}
	defer func() { _ = tx.Abort(ctx) }()
	objects := make([]crdt.Object, len(batch))
	for i, item := range batch {
		objects[i] = item.Object
	}
	there, err := tx.Read(ctx, objects)
	if err != nil {
		return err
	}
	var missing []sqlstore.Item
	same := 0
	for i, item := range batch {
		switch value := essence(there[i]); {
		case value.Empty() && item.Value.Empty():
		case value.Empty():
			missing = append(missing, item)
		case reflect.DeepEqual(value, item.Value):
			same++
		default:
			return differs(item.Object)
		}
	}
	if len(missing) > 0 {
		if err := fill(tx, missing); err != nil {
			return err
		}
	}
	clock, err := tx.Commit(ctx)
	if err == nil {
		j.clock, counts.Copied, counts.Same = clock, counts.Copied+len(missing), counts.Same+same
	}
	return err
}
