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
// A store is one replica, which any number of processes may share. A transaction reads from a fixed snapshot and
// keeps its writes in memory. Its commit stores them all at once, unless another transaction has written one of
// the same objects since the snapshot was taken: then it stores nothing and returns runtime.ErrConflict.
package sqlstore

import (
	"context"
	"database/sql"
	"errors"
	"fmt"

	"github.com/acgregate/acgen/runtime"
)

var (
	// ErrNoStore reports that OpenExisting found none of this package's tables in the database.
	ErrNoStore = errors.New("the database holds no store")
	// ErrNewerVersion reports tables that a later release has set up or upgraded.
	ErrNewerVersion = errors.New("the store's tables belong to a newer release")
)

// Store is a runtime.Store in an SQL database. It is safe for concurrent use, and works until the database is closed.
type Store struct {
	db      *sql.DB
	dialect *dialect

	head, read, readStatic, write, count *sql.Stmt
	// turn lines up this process's commits on SQLite, which would otherwise poll for the file's lock.
	turn chan struct{}
}

// Open returns the store in db, and first creates its tables if they are missing. Their names start with "acgen_".
//
// On SQLite it switches the file to write-ahead logging, and has db keep up to 64 idle connections.
func Open(ctx context.Context, db *sql.DB) (*Store, error) { return open(ctx, db, true) }

// OpenExisting is like Open, but if the tables are missing it changes nothing and returns ErrNoStore.
func OpenExisting(ctx context.Context, db *sql.DB) (*Store, error) { return open(ctx, db, false) }

func open(ctx context.Context, db *sql.DB, create bool) (*Store, error) {
	s := &Store{db: db}
	err := whileBusy(ctx, func() (err error) {
		if s.dialect, err = detect(ctx, db); err != nil {
			return err
		}
		if err := s.setUp(ctx, create); err != nil {
			return err
		}
		return s.prepare(ctx)
	})
	if err != nil {
		return nil, failure(ctx, "open", err)
	}
	if s.dialect == sqlite {
		s.turn = make(chan struct{}, 1)
		db.SetMaxIdleConns(64) // with the default of 2, a busy program opens the file anew for most transactions
	}
	return s, nil
}

func (s *Store) prepare(ctx context.Context) (err error) {
	prepare := func(query string) (stmt *sql.Stmt) {
		if err == nil {
			stmt, err = s.db.PrepareContext(ctx, query)
		}
		return stmt
	}
	s.head, s.read, s.write, s.count = prepare(selectHead), prepare(s.dialect.read), prepare(s.dialect.write), prepare(countCommit)
	s.readStatic = prepare(s.dialect.headAsObject + " UNION ALL " + s.dialect.read)
	return err
}

// Begin implements runtime.Store. A snapshot holds every commit so far, so there is never anything to wait for:
// a clock that it does not cover is an error.
func (s *Store) Begin(ctx context.Context, after runtime.Clock) (runtime.StoreTx, error) {
	snapshot, err := s.takeSnapshot(ctx)
	if err == nil {
		if err = snapshot.covers(after); err != nil {
			snapshot.release(ctx)
		}
	}
	if err != nil {
		return nil, failure(ctx, "begin", err)
	}
	return &tx{store: s, snapshot: snapshot}, nil
}

// failure wraps the error of a call. It names an ended context, which drivers report in ways of their own.
func failure(ctx context.Context, call string, err error) error {
	if ended := ctx.Err(); ended != nil && !errors.Is(err, ended) {
		err = fmt.Errorf("%w: %w", ended, err)
	}
	return fmt.Errorf("sqlstore: %s: %w", call, err)
}
