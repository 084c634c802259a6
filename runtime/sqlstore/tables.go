package sqlstore

import (
	"context"
	"crypto/rand"
	"database/sql"
	"fmt"
	"strings"

	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/internal/attempt"
	"github.com/acgregate/acgen/runtime/internal/layout"
)

// tablesVersion counts changes to the tables, to what they hold and to acgen_commit. Every later version must keep
// the tables and columns of those before it, by which earlier releases know to keep out.
const tablesVersion = 2

const (
	createHead = `CREATE TABLE IF NOT EXISTS acgen_store (
		only_row INTEGER PRIMARY KEY CHECK (only_row = 1), version INTEGER NOT NULL, id TEXT NOT NULL, commits BIGINT NOT NULL);`
	createObjects = `CREATE TABLE IF NOT EXISTS acgen_objects (
		id BLOB NOT NULL PRIMARY KEY, name_rest BLOB NOT NULL, type INTEGER NOT NULL, version BIGINT NOT NULL, state BLOB NOT NULL);`
	createEntries = `CREATE TABLE acgen_entries (
		set_id BLOB NOT NULL, hash BLOB NOT NULL, name_rest BLOB NOT NULL, entry BLOB NOT NULL, PRIMARY KEY (set_id, hash))`
)

// detect asks the database what it is, which also works through a driver that wraps another.
func detect(ctx context.Context, db *sql.DB) (engine, error) {
	var version string
	err := db.QueryRowContext(ctx, `SELECT version()`).Scan(&version)
	switch {
	case err == nil && strings.HasPrefix(version, "PostgreSQL"):
		return new(postgres), nil
	case err == nil:
		return nil, fmt.Errorf("the database is neither SQLite nor PostgreSQL, but %q", version)
	case strings.Contains(err.Error(), "no such function"):
		return &sqlite{turn: make(chan struct{}, 1)}, db.QueryRowContext(ctx, `SELECT sqlite_version()`).Scan(&version)
	}
	return nil, err
}

// setUp looks before it writes, so that a database that it refuses stays as it was,
// and so that only a start that changes the tables needs the right to.
func (s *Store) setUp(ctx context.Context, create bool) (err error) {
	if s.engine, err = detect(ctx, s.db); err != nil {
		return err
	}
	s.version, s.queries = 0, new(queries)
	exists, err := s.engine.find(ctx, s.db)
	if err == nil && exists {
		err = s.readVersion(s.db.QueryRowContext(ctx, `SELECT version FROM acgen_store`))
	} else if err == nil && !create {
		err = ErrNoStore
	}
	_, onSQLite := s.engine.(*sqlite)
	if err == nil && onSQLite {
		err = setUpFile(ctx, s.db)
	}
	if err != nil {
		return err
	}
	if s.version < tablesVersion && !s.readOnly {
		if err := s.upgrade(ctx); err != nil {
			return fmt.Errorf("setting up version %d of the tables: %w", tablesVersion, err)
		}
	}
	d := s.engine.dialect(s.version)
	s.queries = d.queries()
	s.prepared = map[string]*sql.Stmt{}
	for _, text := range d.frequent {
		if s.prepared[text], err = s.db.PrepareContext(ctx, text); err != nil {
			return err
		}
	}
	return nil
}

func (s *Store) readVersion(row *sql.Row) error {
	if err := row.Scan(&s.version); err != nil {
		return fmt.Errorf("table acgen_store: %w", err)
	}
	return checkVersion(s.version, min(s.version, tablesVersion))
}

// upgrade makes the tables of version 1 if they are missing, and takes them to version 2, in one transaction.
func (s *Store) upgrade(ctx context.Context) (err error) {
	t, d := &tx{store: s, link: new(attempt.Link)}, s.engine.dialect(tablesVersion)
	defer t.close(ctx, nil)
	if err := t.connect(ctx, s); err != nil {
		return err
	}
	if err := t.beginTx(ctx, &sql.TxOptions{Isolation: sql.LevelReadCommitted}); err != nil {
		return err
	}
	if err := t.exec(ctx, d.version1+`INSERT INTO acgen_store VALUES (1, 1, 'sql/`+rand.Text()+`', 0) ON CONFLICT DO NOTHING`); err != nil {
		return err
	}
	// Another process may have been quicker.
	if err := s.readVersion(t.conn.QueryRowContext(ctx, `SELECT version FROM acgen_store`)); err != nil || s.version == tablesVersion {
		return err
	}
	var commits int64
	if err = t.exec(ctx, d.version2); err == nil {
		err = t.conn.QueryRowContext(ctx, `UPDATE acgen_store SET version = 2 RETURNING commits`).Scan(&commits)
	}
	for from := []byte{}; err == nil && from != nil; {
		from, err = t.splitIndexes(ctx, from)
	}
	// If those writes counted, an old backup could come to cover a clock that it lacks.
	if err == nil {
		err = t.exec(ctx, fmt.Sprint(`UPDATE acgen_store SET commits = `, commits, d.renumber))
	}
	if err != nil {
		return err
	}
	s.version = tablesVersion
	return t.open.Commit()
}

// splitIndexes turns a page of the index sets of version 1 into rows. It returns where the next starts, or nil.
func (t *tx) splitIndexes(ctx context.Context, from []byte) (next []byte, err error) {
	sets, err := t.rows(ctx, scanObjects+fmt.Sprintf(`WHERE id > $1 AND type = %d ORDER BY id LIMIT 200`, crdt.Set), from)
	if err != nil || len(sets) == 0 {
		return nil, err
	}
	t.written = nil
	for _, old := range sets {
		item, err := old.item()
		if err != nil {
			return nil, err
		}
		if layout.IsIndex(item.Object) {
			split := &object{name: old.name, index: true}
			split.edit(item.Value.Strings, true)
			t.written = append(t.written, split, &object{name: old.name, next: new(draft)})
		}
	}
	if len(t.written) > 0 {
		err = t.store.engine.write(ctx, t)
	}
	return idOf(sets[len(sets)-1].name), err
}
