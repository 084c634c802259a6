package sqlstore

import (
	"context"
	"database/sql"
	"errors"

	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/internal/wire"
)

// load reads objects with one statement, and the head too if the statement gives it. Objects that the database lacks stay unset.
func (s *Store) load(ctx context.Context, query *sql.Stmt, objects []*object) (h head, err error) {
	ids := make([]string, len(objects))
	for i, o := range objects {
		ids[i] = idOf(o.name)
	}
	rows, err := query.QueryContext(ctx, s.dialect.ids(ids))
	if err != nil {
		return h, err
	}
	defer rows.Close()
	var index, kind, version int64
	var state string
	for rows.Next() {
		switch err = rows.Scan(&index, &kind, &version, &state); {
		case err != nil:
		case index < 0:
			h, err = head{id: state, commits: uint64(version)}, checkVersion(int(kind))
		default:
			err = objects[index].load(crdt.Type(kind), version, state)
		}
		if err != nil {
			return h, err
		}
	}
	return h, rows.Err()
}

func valuesOf(found []*object, as []crdt.Object) (values []crdt.Value, err error) {
	values = make([]crdt.Value, len(as))
	for i, o := range as {
		if err := found[i].fits(o); err != nil {
			return nil, err
		}
		if values[i], err = found[i].state.Value(o.Type); err != nil {
			return nil, err
		}
	}
	return values, nil
}

// ReadStatic implements runtime.StaticReader with a single statement.
func (s *Store) ReadStatic(ctx context.Context, after runtime.Clock, objects []crdt.Object) ([]crdt.Value, runtime.Clock, error) {
	found := make([]*object, len(objects))
	for i, o := range objects {
		found[i] = &object{name: nameOf(o)}
	}
	var seen head
	var values []crdt.Value
	err := whileBusy(ctx, func() (err error) {
		if seen, err = s.load(ctx, s.readStatic, found); err != nil {
			return err
		}
		if seen.id == "" {
			return errors.New("table acgen_store is empty")
		}
		if err := errors.Join(wire.CheckObjects(objects), seen.covers(after)); err != nil {
			return err
		}
		values, err = valuesOf(found, objects)
		return err
	})
	if err != nil {
		return nil, nil, failure(ctx, "read", err)
	}
	return values, seen.clock(), nil
}
