package app

import (
	"context"
	"database/sql"
	"encoding/json"
	"os"
	"sync"

	_ "github.com/jackc/pgx/v5/stdlib" // the driver "pgx"
	_ "modernc.org/sqlite"             // the driver "sqlite"

	"github.com/acgregate/acgen/runtime/sqlstore"
)

// The IDs of the two responses with which Main begins.
const (
	Opening = -1
	Opened  = -2
)

// Main opens the store that $APP_DRIVER and $APP_SOURCE name. Then it serves requests from standard input, in JSON, until that ends.
func Main() {
	ctx, in, out := context.Background(), json.NewDecoder(os.Stdin), json.NewEncoder(os.Stdout)
	var writing sync.Mutex
	respond := func(response Response) {
		writing.Lock()
		defer writing.Unlock()
		_ = out.Encode(response)
	}
	respond(Response{ID: Opening})
	var store *sqlstore.Store
	db, err := sql.Open(os.Getenv("APP_DRIVER"), os.Getenv("APP_SOURCE"))
	if err == nil {
		db.SetMaxOpenConns(16)
		db.SetMaxIdleConns(16)
		store, err = sqlstore.Open(ctx, db)
	}
	opened := Response{ID: Opened}
	opened.fail(err)
	respond(opened)
	for app := New(store); err == nil; {
		var request Request
		if err = in.Decode(&request); err == nil {
			go func() { respond(app.Do(ctx, request)) }()
		}
	}
}
