package main

import (
	"context"
	"database/sql"
	"encoding/json"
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
CREATE INDEX IF NOT EXISTS tickets_by_queue ON tickets (queue, status, id);
CREATE INDEX IF NOT EXISTS tickets_by_status ON tickets (status, id, queue)`

// database is SQLite or PostgreSQL, with the desk's tables and acgen's.
type database struct {
	*sql.DB
	store    *sqlstore.Store
	postgres bool
}

// among returns a test for being one of the ids, and the value of its parameter. So one statement serves any number of ids.
func (db database) among(ids []string, parameter int) (test string, value any) {
	if db.postgres {
		// The SELECT hides the length of the list, for which PostgreSQL would plan each call anew.
		return fmt.Sprintf("= ANY ((SELECT $%d::bigint[])::bigint[])", parameter), ids
	}
	list, _ := json.Marshal(ids) // Texts cannot fail.
	return fmt.Sprintf("IN (SELECT value FROM json_each($%d))", parameter), string(list)
}

// open makes the tables if they are missing.
func open(ctx context.Context, source string) (db database, err error) {
	// Without AUTOINCREMENT, SQLite would use a deleted row's key again.
	driver, key := "sqlite", "INTEGER PRIMARY KEY AUTOINCREMENT"
	if db.postgres = strings.HasPrefix(source, "postgres://") || strings.HasPrefix(source, "postgresql://"); db.postgres {
		driver, key = "pgx", "BIGINT GENERATED ALWAYS AS IDENTITY PRIMARY KEY"
	}
	if db.DB, err = sql.Open(driver, source); err != nil {
		return db, err
	}
	db.SetMaxOpenConns(20)
	db.SetMaxIdleConns(20)
	if db.store, err = sqlstore.Open(ctx, db.DB); err == nil {
		_, err = db.ExecContext(ctx, fmt.Sprintf(tables, key))
	}
	if err != nil {
		return db, errors.Join(err, db.Close())
	}
	return db, nil
}
