package bulk

import (
	"context"

	"github.com/acgregate/acgen/internal/stored"
	"github.com/acgregate/acgen/runtime"
)

// inBatches has work go through all the items, up to most in a transaction, and hands on what each has committed.
// On Antidote a large transaction shares an index with nearly every write of a busy application, and would never
// commit. So each conflict halves the batch, and each success doubles it again.
func inBatches[C, Item, Result any](ctx context.Context, client *runtime.Client[C], writing bool, items []Item, most int,
	work func(*stored.Tx, []Item) (Result, error), done func([]Item, Result),
) error {
	transaction := stored.View[C]
	if writing {
		transaction = stored.Update[C]
	}
	for size := most; len(items) > 0; size = min(2*size, most) {
		var result Result
		retry := false
		if err := transaction(ctx, client, func(tx *stored.Tx) (err error) {
			if size = min(size, len(items)); retry && !tx.Scans() {
				size = (size + 1) / 2
			}
			retry = true
			result, err = work(tx, items[:size])
			return err
		}); err != nil {
			return err
		}
		done(items[:size], result)
		items = items[size:]
	}
	return nil
}
