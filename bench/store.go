package main

import (
	"database/sql"
	"fmt"

	_ "github.com/jackc/pgx/v5/stdlib"
	_ "modernc.org/sqlite"

	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/antidote"
	"github.com/acgregate/acgen/runtime/antidotetest"
	"github.com/acgregate/acgen/runtime/sqlstore"
)

type storeFlags struct {
	Antidote string `xor:"store" placeholder:"ADDR" help:"The Antidote server to fill with benchmark data. Without a store, the in-memory one is used."`
	SQLite   string `xor:"store" name:"sqlite" placeholder:"FILE" help:"The SQLite file to fill with benchmark data."`
	Postgres string `xor:"store" placeholder:"URL" help:"The PostgreSQL database to fill with benchmark data."`
}

// with runs a measurement on the store, and says which store that is.
func (f storeFlags) with(s *session, measure func(runtime.Store) error) error {
	switch {
	case f.SQLite != "":
		return withSQL(s, "SQLite", "sqlite", f.SQLite, measure)
	case f.Postgres != "":
		return withSQL(s, "PostgreSQL", "pgx", f.Postgres, measure)
	case f.Antidote == "":
		fmt.Fprint(s.out, "On the in-memory store: the counts hold for Antidote, the times do not.\n\n")
		return measure(antidotetest.New())
	}
	store, err := antidote.Dial(s.ctx, f.Antidote)
	if err != nil {
		return err
	}
	defer store.Close()
	fmt.Fprintf(s.out, "On Antidote at %s.\n\n", f.Antidote)
	return measure(store)
}

func withSQL(s *session, name, driver, source string, measure func(runtime.Store) error) error {
	db, err := sql.Open(driver, source)
	if err != nil {
		return err
	}
	defer db.Close()
	const connections = 32
	db.SetMaxOpenConns(connections)
	db.SetMaxIdleConns(connections)
	store, err := sqlstore.Open(s.ctx, db)
	if err != nil {
		return err
	}
	fmt.Fprintf(s.out, "On %s.\n\n", name)
	return measure(store)
}
