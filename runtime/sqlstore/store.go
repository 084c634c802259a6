// Package sqlstore keeps an application's objects and roles in SQLite or PostgreSQL.
//
// The application imports the driver and opens the database, and Open does the rest:
//
//	import _ "modernc.org/sqlite"
//
//	db, err := sql.Open("sqlite", "app.db")
//	...
//	store, err := sqlstore.Open(ctx, db)
//	...
//	client := notes.NewClient(store)
//
// For PostgreSQL, import github.com/jackc/pgx/v5/stdlib and call sql.Open("pgx", url).
//
// Any number of processes may share a store. A transaction reads from a fixed snapshot and keeps its writes in
// memory. Its commit stores them all at once, unless another transaction has changed anything that it read:
// then it stores nothing and returns runtime.ErrConflict. A transaction that keeps losing is retried with locks.
// [SQL] lets the application's own statements share a transaction.
package sqlstore

import (
	"context"
	"database/sql"

	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/internal/attempt"
)

func init() {
	attempt.Cheap = func(store any) bool {
		s, ok := store.(*Store)
		if ok {
			_, ok = s.engine.(*sqlite)
		}
		// With a limited pool, the application may need the connection that a transaction would hold.
		return ok && s.db.Stats().MaxOpenConnections == 0
	}
}

// Store is a runtime.Store in an SQL database. It is safe for concurrent use, and works until the database is closed.
type Store struct {
	db     *sql.DB
	engine engine
	// version is that of the tables when they were opened.
	version  int
	readOnly bool
	*queries
}

// An engine is what differs between the two databases.
type engine interface {
	// find reports whether the store's tables exist.
	find(ctx context.Context, db *sql.DB) (bool, error)
	dialect(version int) dialect
	// lists returns the arguments of a read.
	lists(lists ...[]*object) []any
	// begin fixes the snapshot.
	begin(ctx context.Context, t *tx) error
	// run runs a statement of the application's.
	run(ctx context.Context, t *tx, verbs []string, statement func() error) error
	// write stores the transaction's changes, and brings its head up to date.
	write(ctx context.Context, t *tx) error
	// commit is write and the commit, if all that the transaction has read is still true.
	commit(ctx context.Context, t *tx) error
}

// Open returns the store in db. It first creates its tables if they are missing, or upgrades those of an earlier
// release. Their names start with "acgen_".
//
// On SQLite it switches the file to write-ahead logging, and has db keep up to 64 idle connections.
func Open(ctx context.Context, db *sql.DB) (*Store, error) { return (&Store{db: db}).open(ctx, true) }

// OpenExisting is like Open, but if the tables are missing it changes nothing and returns ErrNoStore.
func OpenExisting(ctx context.Context, db *sql.DB) (*Store, error) {
	return (&Store{db: db}).open(ctx, false)
}

// OpenReadOnly is like OpenExisting, but the store refuses every write. It reads the tables of an earlier release
// as they are, so the servers of that release go on working.
func OpenReadOnly(ctx context.Context, db *sql.DB) (*Store, error) {
	return (&Store{db: db, readOnly: true}).open(ctx, false)
}

func (s *Store) open(ctx context.Context, create bool) (*Store, error) {
	if err := whileBusy(ctx, func() error { return s.setUp(ctx, create) }); err != nil {
		return nil, failure(ctx, "open", err)
	}
	return s, nil
}

// Begin implements runtime.Store. A snapshot holds every commit so far, so a clock that it does not cover is an error.
func (s *Store) Begin(ctx context.Context, after runtime.Clock) (runtime.StoreTx, error) {
	t, err := s.begin(ctx, after)
	if err != nil {
		return nil, failure(ctx, "begin", err)
	}
	return t, nil
}
