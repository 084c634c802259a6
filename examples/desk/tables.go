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
CREATE INDEX IF NOT EXISTS tickets_by_queue ON tickets (queue, status, id)`

// database is SQLite or PostgreSQL, with the desk's tables and acgen's.
type database struct {
	*sql.DB
	store    *sqlstore.Store
	postgres bool
}

// list makes one parameter of any number of ids.
func (db database) list(ids []string) any {
	if db.postgres {
		return ids
	}
	list, _ := json.Marshal(ids) // Texts cannot fail.
	return string(list)
}

// idsAmong selects the ids of the tickets whose column is in a list, and that meet the rest of a query.
// A LIMIT in that may count for each value apart, so the caller has to repeat it.
func (db database) idsAmong(column string, parameter int, rest string) string {
	query := `SELECT id FROM (SELECT id FROM tickets WHERE %[1]s IN (SELECT value FROM json_each($%[2]d)) AND %[3]s)`
	if db.postgres {
		// It would otherwise go through all tickets from the newest. The inner SELECT has one plan serve all lengths of list.
		query = `SELECT id FROM unnest((SELECT $%[2]d::bigint[])) AS list (value),
			LATERAL (SELECT id FROM tickets WHERE %[1]s = value AND %[3]s) AS part`
	}
	return fmt.Sprintf(query, column, parameter, rest)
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
