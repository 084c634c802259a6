package trusted

import (
	"errors"
	"slices"

	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/internal/layout"
	"github.com/acgregate/acgen/runtime/internal/sweep"
)

// Cursor says how far a sweep has come. The zero value is the start.
type Cursor struct {
	bucket int
	from   string
}

// Sweep goes through a few rows. It erases those that hold nothing, and the data, roles and index entries of the dead
// objects, which it names by bucket and key. It returns how many rows change, and where to go on, or nil at the end.
func (t *Tx) Sweep(at Cursor, dead func(crdt.Object) bool) (rows int, next *Cursor, err error) {
	buckets := t.buckets(layout.ErasableBuckets)
	if t.writes == nil {
		return 0, nil, errors.New("only an Update writes")
	} else if !t.Scans() || at.bucket >= len(buckets) {
		return 0, nil, nil
	}
	page, err := t.sql.Scan(t.ctx, sweep.Range{Bucket: buckets[at.bucket], From: at.from}, pageSize)
	if next = (&Cursor{bucket: at.bucket + 1}); len(page) == pageSize {
		next = &Cursor{at.bucket, sweep.After(page[pageSize-1].Object.Key)}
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
