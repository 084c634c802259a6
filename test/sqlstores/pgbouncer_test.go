package sqlstores

import (
	"net/url"
	"os"
	"strings"
	"testing"

	"github.com/acgregate/acgen/internal/testkit/long"
	"github.com/acgregate/acgen/internal/testkit/sqltest"
	"github.com/acgregate/acgen/internal/testkit/storetest"
)

// pooled returns the URL of an empty database behind PgBouncer. It is no mere schema, since PgBouncer passes on no search_path.
func pooled(t *testing.T, mode string) string {
	t.Helper()
	if os.Getenv("PGBOUNCER_URL") == "" || os.Getenv("POSTGRES_URL") == "" {
		t.Skip("PGBOUNCER_URL or POSTGRES_URL is not set")
	}
	source, err := url.Parse(os.Getenv("PGBOUNCER_URL"))
	storetest.Must(t, err)
	db, name := sqltest.Postgres.Connect(t, os.Getenv("POSTGRES_URL")), "test_"+strings.ToLower(storetest.FreshName())
	_, err = db.Exec("CREATE DATABASE " + name)
	storetest.Must(t, err)
	t.Cleanup(func() {
		_, err := db.Exec("DROP DATABASE " + name + " WITH (FORCE)")
		storetest.Must(t, err)
	})
	query := source.Query()
	query.Set("default_query_exec_mode", mode)
	source.Path, source.RawQuery = name, query.Encode()
	return source.String()
}

// The pooler has fewer connections than the servers, and hands each transaction another.
func TestBehindPgBouncer(t *testing.T) {
	for _, mode := range []string{"exec", "cache_describe", "simple_protocol"}[:long.Count(1, 3)] {
		t.Run(mode, func(t *testing.T) {
			source := pooled(t, mode)
			checkHistories(t, setUp(t, local(t, sqltest.Postgres, source)), local(t, sqltest.Postgres, source))
		})
	}
}
