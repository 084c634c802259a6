package raw

import (
	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/internal/layout"
	"github.com/acgregate/acgen/runtime/internal/sweep"
)

// Scan visits the first few rows of a stored bucket whose keys have a prefix and are not below from. The store must be one that Scans.
func (t *Tx) Scan(bucket, prefix, from string, few int, visit func(crdt.Object, crdt.Value)) error {
	page, err := t.sql.Scan(t.ctx, sweep.Range{Bucket: bucket, Prefix: prefix, From: from}, few)
	for _, item := range page {
		visit(item.Object, item.Value)
	}
	return err
}

// Erase drops rows, in a store that Scans.
func (t *Tx) Erase(rows []crdt.Object) error { return t.sql.Erase(t.ctx, rows) }

// IsIndex reports whether a row is a set to which others add without reading it.
func (*Tx) IsIndex(row crdt.Object) bool { return layout.IsIndex(row) }

// Remove takes elements out of a row that is a set.
func (t *Tx) Remove(row crdt.Object, elements []string) {
	t.writes.Write(t.writes.Slot(row), crdt.Remove(elements))
}
