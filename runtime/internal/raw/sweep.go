package raw

import (
	"errors"
	"slices"

	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/internal/layout"
	"github.com/acgregate/acgen/runtime/internal/sweep"
)

// Erasable returns the stored buckets that Sweep goes through.
func (t *Tx) Erasable() []string { return t.buckets(layout.ErasableBuckets) }

// Sweep goes through a few rows of a store that Scans. It erases those that hold nothing, and the data, roles and index entries
// of the dead objects, which it names by bucket and key. It returns how many rows change, and where to go on, or "" at the end.
func (t *Tx) Sweep(bucket, from string, dead func(crdt.Object) bool) (rows int, next string, err error) {
	page, err := t.sql.Scan(t.ctx, sweep.Range{Bucket: bucket, From: from}, pageSize)
	if len(page) == pageSize {
		next = sweep.After(page[pageSize-1].Object.Key)
	}
	var erased []crdt.Object
	for _, item := range page {
		gone := slices.DeleteFunc(slices.Clone(item.Value.Strings), func(e string) bool { return !dead(layout.Owner(item.Object, e)) })
		whole := layout.Vacant(item.Object, &item.Value) || dead(layout.Owner(item.Object, "")) || len(gone) > 0 && len(gone) == len(item.Value.Strings)
		if whole && !layout.IsIndex(item.Object) { // An index goes with its last entry, and others may be adding to it.
			erased = append(erased, item.Object)
		} else if len(gone) > 0 {
			t.writes.Write(t.writes.Slot(item.Object), crdt.Remove(gone))
			rows++
		}
	}
	return rows + len(erased), next, errors.Join(err, t.sql.Erase(t.ctx, erased))
}
