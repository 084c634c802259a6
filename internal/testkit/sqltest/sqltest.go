// Package sqltest opens empty SQL databases for tests: SQLite always, and PostgreSQL if POSTGRES_URL is set.
// It is apart from storetest so that only the tests that need the drivers link them.
package sqltest

import (
	"database/sql"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"

	_ "github.com/jackc/pgx/v5/stdlib" // the driver "pgx"
	_ "modernc.org/sqlite"             // the driver "sqlite"

	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/sqlstore"
)

// Kind is a kind of database. Its value is the name of its driver.
type Kind string

// The kinds of database.
const (
	SQLite   Kind = "sqlite"
	Postgres Kind = "pgx"
)

// Kinds returns the kinds of database that are at hand.
func Kinds() []Kind {
	if os.Getenv("POSTGRES_URL") == "" {
		return []Kind{SQLite}
	}
	return []Kind{SQLite, Postgres}
}

// Each runs a test once for each kind of database at hand.
func Each(t *testing.T, test func(*testing.T, Kind)) {
	for _, kind := range Kinds() {
		t.Run(string(kind), func(t *testing.T) { test(t, kind) })
	}
}

// Source returns the file name or the URL of an empty database, which is removed when the test ends.
func (k Kind) Source(t testing.TB) string {
	t.Helper()
	if k == SQLite {
		return filepath.Join(t.TempDir(), "store.db")
	}
	server := os.Getenv("POSTGRES_URL")
	if server == "" {
		t.Skip("POSTGRES_URL is not set")
	}
	source, err := url.Parse(server)
	storetest.Must(t, err)
	db, schema := k.Connect(t, server), "test_"+strings.ToLower(storetest.FreshName())
	_, err = db.Exec("CREATE SCHEMA " + schema)
	storetest.Must(t, err)
	t.Cleanup(func() {
		_, err := db.Exec("DROP SCHEMA " + schema + " CASCADE")
		storetest.Must(t, err)
	})
	query := source.Query()
	query.Set("search_path", schema)
	source.RawQuery = query.Encode()
	return source.String()
}

// Connect opens a database until the test ends.
func (k Kind) Connect(t testing.TB, source string) *sql.DB {
	t.Helper()
	db, err := sql.Open(string(k), source)
	storetest.Must(t, err)
	if k == Postgres {
		db.SetMaxOpenConns(32)
		db.SetMaxIdleConns(32)
	}
	t.Cleanup(func() { db.Close() })
	return db
}

// OpenAt returns the store in a database, until the test ends.
func (k Kind) OpenAt(t testing.TB, source string) *sqlstore.Store {
	t.Helper()
	store, err := sqlstore.Open(t.Context(), k.Connect(t, source))
	storetest.Must(t, err)
	return store
}

// Open returns an empty store, which is removed when the test ends.
func (k Kind) Open(t testing.TB) runtime.Store {
	t.Helper()
	return k.OpenAt(t, k.Source(t))
}
