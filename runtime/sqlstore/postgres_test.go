package sqlstore_test

import (
	"errors"
	"net/url"
	"strings"
	"testing"

	"github.com/acgregate/acgen/internal/testkit/sqltest"
	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/sqlstore"
)

func TestOnlyTheFirstSchemaIsUsed(t *testing.T) {
	pg := sqltest.Postgres
	production, staging := pg.Source(t), pg.Source(t)
	schemaOf := func(source string) string {
		parsed, err := url.Parse(source)
		storetest.Must(t, err)
		return parsed.Query().Get("search_path")
	}
	behind := func(first string) string {
		return strings.Replace(production, "search_path=", "search_path="+first+",", 1)
	}
	live := pg.OpenAt(t, production)

	_, err := sqlstore.Open(t.Context(), pg.Connect(t, behind(schemaOf(staging))))
	wantError(t, err, "leads to the store in "+schemaOf(production))
	if _, err := sqlstore.OpenExisting(t.Context(), pg.Connect(t, staging)); !errors.Is(err, sqlstore.ErrNoStore) {
		t.Errorf("the refusal has left a store: %v", err)
	}
	_, err = sqlstore.Open(t.Context(), pg.Connect(t, behind("misspelt")))
	wantError(t, err, "does not exist")

	pg.OpenAt(t, staging)
	storetest.Must(t, try(t.Context(), pg.OpenAt(t, behind(schemaOf(staging))), addOne))
	wantCount(t, pg.OpenAt(t, staging), addOne.Object, 1)
	wantCount(t, live, addOne.Object, 0)
	wantCount(t, pg.OpenAt(t, behind("%22$user%22")), addOne.Object, 0)
}

func TestCommitsShareNoRowAndTheirNumbersAreTidied(t *testing.T) {
	source := sqltest.Postgres.Source(t) + "&synchronous_commit=off"
	store, db := sqltest.Postgres.OpenAt(t, source), sqltest.Postgres.Connect(t, source)
	holder, err := db.Begin()
	storetest.Must(t, err)
	defer func() { _ = holder.Rollback() }()
	_, err = holder.Exec(`SELECT FROM acgen_store FOR UPDATE`)
	storetest.Must(t, err)
	for range 260 {
		storetest.Must(t, try(t.Context(), store, addOne))
	}
	var numbers int
	if err := db.QueryRow(`SELECT count(*) FROM acgen_commits`).Scan(&numbers); err != nil || numbers != 32+4 {
		t.Errorf("%d numbers are kept (%v)", numbers, err)
	}
}

func TestDeadIdleConnectionsAreReplaced(t *testing.T) {
	source := sqltest.Postgres.Source(t)
	name := storetest.FreshName()
	store := sqltest.Postgres.OpenAt(t, source+"&application_name="+name)
	for _, tx := range []runtime.StoreTx{storetest.Begin(t, store, nil), storetest.Begin(t, store, nil), storetest.Begin(t, store, nil)} {
		storetest.Commit(t, tx)
	}
	run(t, sqltest.Postgres, source, `SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE application_name = $1`, name)
	storetest.Must(t, try(t.Context(), store, addOne))
}
