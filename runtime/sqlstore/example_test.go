package sqlstore_test

import (
	"context"
	"database/sql"
	"log"
	"os"

	_ "github.com/jackc/pgx/v5/stdlib"
	_ "modernc.org/sqlite"

	"github.com/acgregate/acgen/generated/stats"
	"github.com/acgregate/acgen/runtime/sqlstore"
)

func ExampleOpen_sqlite() {
	ctx := context.Background()
	db, err := sql.Open("sqlite", "app.db")
	if err != nil {
		log.Fatal(err)
	}
	store, err := sqlstore.Open(ctx, db)
	if err != nil {
		log.Fatal(err)
	}
	defer db.Close()
	serve(stats.NewClient(store))
}

func ExampleOpen_postgres() {
	ctx := context.Background()
	db, err := sql.Open("pgx", os.Getenv("POSTGRES_URL"))
	if err != nil {
		log.Fatal(err)
	}
	db.SetMaxOpenConns(20)
	db.SetMaxIdleConns(20)
	store, err := sqlstore.Open(ctx, db)
	if err != nil {
		log.Fatal(err)
	}
	defer db.Close()
	serve(stats.NewClient(store))
}

// serve stands for the rest of an application.
func serve(*stats.Client) {}
