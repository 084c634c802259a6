package main

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"strings"

	_ "github.com/jackc/pgx/v5/stdlib" // the driver "pgx"
	_ "modernc.org/sqlite"             // the driver "sqlite"

	"github.com/acgregate/acgen/runtime/sqlstore"
)

// A row's key is also its object's id. A ticket's queue is kept twice: here for sorting, and in the spec for the rules.
const tables = `
CREATE TABLE IF NOT EXISTS orgs    (id %[1]s, name TEXT NOT NULL);
CREATE TABLE IF NOT EXISTS teams   (id %[1]s, name TEXT NOT NULL);
CREATE TABLE IF NOT EXISTS queues  (id %[1]s, name TEXT NOT NULL);
CREATE TABLE IF NOT EXISTS tickets (id %[1]s, queue BIGINT NOT NULL, status TEXT NOT NULL, title TEXT NOT NULL);
CREATE INDEX IF NOT EXISTS tickets_by_queue ON tickets (queue, status, id)`

// open makes the desk's tables and acgen's in one database, if they are missing.
func open(ctx context.Context, source string) (*sql.DB, *sqlstore.Store, error) {
	// Without AUTOINCREMENT, SQLite would use a deleted row's key again.
	driver, key := "sqlite", "INTEGER PRIMARY KEY AUTOINCREMENT"
	if strings.HasPrefix(source, "postgres://") || strings.HasPrefix(source, "postgresql://") {
		driver, key = "pgx", "BIGINT GENERATED ALWAYS AS IDENTITY PRIMARY KEY"
	}
	db, err := sql.Open(driver, source)
	if err != nil {
		return nil, nil, err
	}
	db.SetMaxOpenConns(20)
	db.SetMaxIdleConns(20)
	store, err := sqlstore.Open(ctx, db)
	if err == nil {
		_, err = db.ExecContext(ctx, fmt.Sprintf(tables, key))
	}
	if err != nil {
		return nil, nil, errors.Join(err, db.Close())
	}
	return db, store, nil
}
