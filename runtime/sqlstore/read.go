package sqlstore

import (
	"cmp"
	"context"
	"database/sql"
	"slices"

	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/internal/layout"
	"github.com/acgregate/acgen/runtime/internal/wire"
)

// A dialect holds an engine's SQL for one version of the tables.
type dialect struct {
	// version1 locks out other upgrades and makes what is missing of the first version. version2 adds to it.
	version1, version2 string
	// renumber has the next commit follow the column commits.
	renumber string
	// head, objects and indexes give rows of a place, a type, a version and a state. A place counts from 0 in the
	// list of objects, and down from -2 in the list of indexes. The head is at -1.
	head, objects, indexes string
	// entries gives the state of the index whose id is w.id.
	entries string
	// frequent is what is worth preparing.
	frequent []string
}

// noEntries has an order so that PostgreSQL uses the index, however few rows it has seen.
const noEntries = `SELECT (SELECT 1 FROM acgen_entries WHERE set_id >= $1 AND set_id < $2 ORDER BY set_id LIMIT 1) IS NULL`

// queries are made of a dialect once, and not for every read.
type queries struct {
	head, scanIndexes string
	// read is chosen by whether the head is wanted, and whether any index is.
	read map[[2]bool]string
	// prepared is empty on PostgreSQL, where a pooler may run each transaction in another session.
	prepared map[string]*sql.Stmt
}

func (d dialect) queries() *queries {
	const and = " UNION ALL "
	return &queries{
		head: d.head,
		scanIndexes: `SELECT id, (SELECT name_rest FROM acgen_entries WHERE set_id = w.id LIMIT 1), 0, ` + d.entries +
			` FROM (SELECT DISTINCT set_id AS id FROM acgen_entries WHERE set_id >= $1 AND set_id < $2 ORDER BY 1 LIMIT $3) w ORDER BY 1`,
		read: map[[2]bool]string{
			{false, false}: d.objects,
			{false, true}:  d.objects + and + d.indexes,
			{true, false}:  d.head + and + d.objects,
			{true, true}:   d.head + and + d.objects + and + d.indexes,
		},
	}
}

// A querier runs a query and has scan look at each row.
type querier func(ctx context.Context, scan func(*sql.Rows) error, text string, args ...any) error

func eachRow(rows *sql.Rows, scan func(*sql.Rows) error) error {
	defer rows.Close()
	for rows.Next() {
		if err := scan(rows); err != nil {
			return err
		}
	}
	return rows.Err()
}

// query is the querier for a statement that is a transaction of its own.
func (s *Store) query(ctx context.Context, scan func(*sql.Rows) error, text string, args ...any) (err error) {
	var rows *sql.Rows
	if prepared := s.prepared[text]; prepared != nil {
		rows, err = prepared.QueryContext(ctx, args...)
	} else {
		rows, err = s.db.QueryContext(ctx, text, args...)
	}
	if err != nil {
		return err
	}
	return eachRow(rows, scan)
}

// load reads objects with one statement, and the head too unless h is nil.
func (s *Store) load(ctx context.Context, query querier, h *head, all []*object) error {
	isIndex := func(o *object) bool { return o.index }
	objects, indexes, text, args := all, []*object(nil), s.head, []any(nil)
	if slices.ContainsFunc(all, isIndex) {
		objects = slices.DeleteFunc(slices.Clone(all), isIndex)
		indexes = slices.DeleteFunc(slices.Clone(all), func(o *object) bool { return !o.index })
		text, args = s.read[[2]bool{h != nil, true}], s.engine.lists(objects, indexes)
	} else if len(all) > 0 {
		text, args = s.read[[2]bool{h != nil, false}], s.engine.lists(objects)
	}
	var place, kind, version int64
	var state sql.NullString
	err := query(ctx, func(rows *sql.Rows) error {
		switch err := rows.Scan(&place, &kind, &version, &state); {
		case err != nil:
			return err
		case place >= 0:
			objects[place].stored = row{crdt.Type(kind), version, state.String}
		case place == -1:
			*h = parseHead(state.String, uint64(version))
			return checkVersion(int(kind), s.version)
		case state.Valid:
			indexes[-2-place].stored = row{kind: crdt.Set, state: state.String}
		}
		return nil
	}, text, args...)
	for _, o := range all {
		o.loaded = err == nil
	}
	return err
}

// newObjects returns the objects as they are before they have been read.
func (s *Store) newObjects(wanted []crdt.Object) []*object {
	block, objects := make([]object, len(wanted)), make([]*object, len(wanted))
	for i, o := range wanted {
		block[i].name, block[i].index = nameOf(o), s.version > 1 && layout.IsIndex(o)
		objects[i] = &block[i]
	}
	return objects
}

func valuesOf(found []*object, as []crdt.Object, inexact bool) (values []crdt.Value, err error) {
	values = make([]crdt.Value, len(as))
	for i, o := range as {
		if values[i], err = found[i].value(o); err != nil && (!inexact || !values[i].Inexact) {
			return nil, err
		}
	}
	return values, nil
}

// ReadStatic implements runtime.StaticReader with a single statement.
func (s *Store) ReadStatic(ctx context.Context, after runtime.Clock, objects []crdt.Object) (values []crdt.Value, _ runtime.Clock, err error) {
	var seen head
	err = whileBusy(ctx, func() error {
		found := s.newObjects(objects)
		if err := s.load(ctx, s.query, &seen, found); err != nil {
			return err
		}
		if err := cmp.Or(wire.CheckObjects(objects), seen.covers(after)); err != nil {
			return err
		}
		values, err = valuesOf(found, objects, false)
		return err
	})
	if err != nil {
		return nil, nil, failure(ctx, "read", err)
	}
	return values, seen.clock(), nil
}
