package sqlstore

import (
	"context"
	"database/sql"
	"fmt"
	"iter"

	"github.com/acgregate/acgen/runtime/crdt"
)

// A snapshot is a transaction of the database that only reads, and so never waits for a writer or holds one up.
type snapshot struct {
	head
	sql *sql.Tx
	// abandon rolls it back without waiting.
	abandon context.CancelFunc
}

var readOnly = &sql.TxOptions{Isolation: sql.LevelRepeatableRead, ReadOnly: true}

func (s *Store) takeSnapshot(ctx context.Context) (*snapshot, error) {
	taken := new(snapshot)
	return taken, whileBusy(ctx, func() (err error) {
		if err := ctx.Err(); err != nil {
			return err
		}
		// database/sql ends a transaction with its context, but ctx is only for this call.
		lasting, abandon := context.WithCancel(context.WithoutCancel(ctx))
		stop := context.AfterFunc(ctx, abandon)
		taken.abandon = abandon
		if taken.sql, err = s.db.BeginTx(lasting, readOnly); err == nil {
			// The first read is what fixes the snapshot.
			err = taken.scan(taken.sql.StmtContext(ctx, s.head).QueryRowContext(ctx))
		}
		if !stop() {
			err = ctx.Err()
		}
		if err != nil {
			abandon()
		}
		return err
	})
}

// release gives the connection back. A failure loses nothing, and database/sql then closes the connection.
func (s *snapshot) release(ctx context.Context) {
	defer s.abandon()
	if ctx.Err() == nil {
		defer context.AfterFunc(ctx, s.abandon)()
		_ = s.sql.Rollback()
	}
}

// load reads objects with one statement. Those that the database lacks stay unset.
func (s *Store) load(ctx context.Context, from *snapshot, objects []*object) error {
	ids := make([]string, len(objects))
	for i, o := range objects {
		ids[i] = idOf(o.name)
	}
	rows, err := from.sql.StmtContext(ctx, s.read).QueryContext(ctx, s.dialect.ids(ids))
	if err != nil {
		return err
	}
	defer rows.Close()
	var index, kind, version int64
	var state string
	for rows.Next() {
		if err := rows.Scan(&index, &kind, &version, &state); err != nil {
			return err
		}
		if err := objects[index].load(crdt.Type(kind), version, state); err != nil {
			return err
		}
	}
	return rows.Err()
}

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
