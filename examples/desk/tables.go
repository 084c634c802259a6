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
// The index holds all that a page shows, so the rows that it passes over are never fetched.
const tables = `
CREATE TABLE IF NOT EXISTS orgs    (id %[1]s, name TEXT NOT NULL);
CREATE TABLE IF NOT EXISTS teams   (id %[1]s, name TEXT NOT NULL);
CREATE TABLE IF NOT EXISTS queues  (id %[1]s, name TEXT NOT NULL);
CREATE TABLE IF NOT EXISTS tickets (id %[1]s, queue BIGINT NOT NULL, status TEXT NOT NULL, title TEXT NOT NULL);
CREATE INDEX IF NOT EXISTS tickets_for_pages ON tickets (queue, status, id, title)`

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

// among selects from the tickets whose column is in a list, and that meet a condition. It looks up each value
// by itself, where both databases would rather go through all tickets from the newest.
func (db database) among(shown, column string, parameter int, condition, orderAndLimit string) string {
	from := `SELECT ` + shown + ` FROM `
	if db.postgres {
		// The SELECT around the parameter hides the length of the list, so that one plan serves all.
		return fmt.Sprintf(from+`unnest((SELECT $%d::bigint[])) AS list (value),
			LATERAL (`+from+`tickets WHERE %s = value AND %s%s) AS part%[4]s`, parameter, column, condition, orderAndLimit)
	}
	table := "tickets"
	if column == "queue" {
		table += " INDEXED BY tickets_for_pages"
	}
	return fmt.Sprintf(from+`%s WHERE %s IN (SELECT value FROM json_each($%d)) AND %s%s`, table, column, parameter, condition, orderAndLimit)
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
