package sqlstore

import (
	"context"
	"crypto/rand"
	"database/sql"
	"errors"
	"fmt"
	"maps"
	"os"
	"slices"

	"github.com/acgregate/acgen/runtime"
)

// tablesVersion counts changes to the tables and to what they hold. Every later version must keep
// the column acgen_store.version, which is how this release knows to keep out.
const tablesVersion = 1

const (
	selectHead  = `SELECT version, id, commits FROM acgen_store`
	countCommit = `UPDATE acgen_store SET commits = commits + 1 RETURNING version, id, commits`
)

// head is the one row of acgen_store.
type head struct {
	// id is random, so that the clocks of different stores are never taken for each other.
	id      string
	commits uint64
}

// scan fills in the head. Every transaction does so, and thereby notices an upgrade by another process.
func (h *head) scan(row *sql.Row) error {
	var version int
	if err := row.Scan(&version, &h.id, &h.commits); err != nil {
		return fmt.Errorf("table acgen_store: %w", err)
	}
	return checkVersion(version)
}

func checkVersion(version int) error {
	if version > tablesVersion {
		return fmt.Errorf("%w: they are of version %d, and this program reads up to version %d", ErrNewerVersion, version, tablesVersion)
	}
	return nil
}

func (h head) clock() runtime.Clock { return runtime.Clock{h.id: h.commits} }

func (h head) covers(clock runtime.Clock) error {
	for id, commits := range clock {
		switch {
		case id != h.id && commits > 0:
			return fmt.Errorf("the clock %q comes from another store than %q: start with a new client",
				slices.Sorted(maps.Keys(clock)), h.id)
		case commits > h.commits:
			return fmt.Errorf("the client has seen commit %d, but the database ends at commit %d: "+
				"it is a replica that lags, or it was restored from a backup and needs a new client", commits, h.commits)
		}
	}
	return nil
}

// setUp looks before it writes, so that a database that it refuses stays as it was,
// and so that only the first start needs the right to create tables.
func (s *Store) setUp(ctx context.Context, create bool) error {
	var exists bool
	if err := s.db.QueryRowContext(ctx, s.dialect.hasTables).Scan(&exists); err != nil {
		return err
	}
	if exists {
		var version int
		if err := s.db.QueryRowContext(ctx, `SELECT version FROM acgen_store`).Scan(&version); err != nil {
			return fmt.Errorf("table acgen_store: %w", err)
		}
		if err := checkVersion(version); err != nil {
			return err
		}
	} else if !create {
		return ErrNoStore
	}
	if s.dialect == sqlite {
		if err := useWriteAheadLog(ctx, s.db); err != nil {
			return err
		}
	}
	if exists {
		return nil
	}
	return s.createTables(ctx)
}

func (s *Store) createTables(ctx context.Context) error {
	t, err := s.db.BeginTx(ctx, readCommitted)
	if err != nil {
		return err
	}
	defer func() { _ = t.Rollback() }()
	for _, statement := range s.dialect.create {
		if _, err := t.ExecContext(ctx, statement); err != nil {
			return err
		}
	}
	const insertHead = `INSERT INTO acgen_store VALUES (1, $1, $2, 0) ON CONFLICT DO NOTHING`
	if _, err := t.ExecContext(ctx, insertHead, tablesVersion, "sql/"+rand.Text()); err != nil {
		return err
	}
	return t.Commit()
}

// useWriteAheadLog is what lets readers work beside a writer. The setting stays with the file.
func useWriteAheadLog(ctx context.Context, db *sql.DB) error {
	var file, mode string
	if err := db.QueryRowContext(ctx, `SELECT file FROM pragma_database_list WHERE name = 'main'`).Scan(&file); err != nil {
		return err
	}
	// SQLite refuses any other stray file, but takes one of a single byte for empty and overwrites it.
	// On some file systems it also writes such a file itself, with an S.
	if info, err := os.Stat(file); err == nil && info.Size() == 1 {
		if content, _ := os.ReadFile(file); string(content) != "S" {
			return errors.New("file is not a database")
		}
	}
	if err := db.QueryRowContext(ctx, `PRAGMA journal_mode = WAL`).Scan(&mode); err != nil {
		return err
	}
	if mode != "wal" {
		return errors.New("SQLite needs the name of a file on a local disk: this database cannot have a write-ahead log")
	}
	return nil
}
