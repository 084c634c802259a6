package sqlstore

import (
	"context"
	"database/sql"
	"fmt"
	"iter"

	"github.com/acgregate/acgen/runtime/crdt"
)

// Item is an object and its value, as the store has them. docs/storage.md describes the buckets and keys.
type Item struct {
	Object crdt.Object
	Value  crdt.Value
}

// All yields every object that has been written, from one snapshot and with no access control. It stops after
// an error. It holds one of the database's connections until the loop ends.
func (s *Store) All(ctx context.Context) iter.Seq2[Item, error] {
	return func(yield func(Item, error) bool) {
		if err := s.each(ctx, func(item Item) bool { return yield(item, nil) }); err != nil {
			yield(Item{}, failure(ctx, "listing", err))
		}
	}
}

func (s *Store) each(ctx context.Context, visit func(Item) bool) error {
	from, err := s.takeSnapshot(ctx)
	if err != nil {
		return err
	}
	defer from.release(ctx)
	rows, err := from.sql.QueryContext(ctx, `SELECT id, name_rest, type, state FROM acgen_objects ORDER BY id`)
	if err != nil {
		return err
	}
	defer rows.Close()
	for rows.Next() {
		item, err := scanItem(rows)
		if err != nil || !visit(item) {
			return err
		}
	}
	return rows.Err()
}

func scanItem(rows *sql.Rows) (item Item, err error) {
	var id, rest, state string
	var kind crdt.Type
	if err := rows.Scan(&id, &rest, &kind, &state); err != nil {
		return item, err
	}
	if item.Object, err = parseName(id, rest); err != nil {
		return item, err
	}
	item.Object.Type = kind
	o := object{name: nameOf(item.Object)}
	if err := o.load(kind, 0, state); err != nil {
		return item, err
	}
	if item.Value, err = o.state.Value(kind); err != nil {
		return item, fmt.Errorf("object %q: %w", o.name, err)
	}
	return item, nil
}
