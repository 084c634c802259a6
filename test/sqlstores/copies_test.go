package sqlstores

import (
	"bytes"
	"net/url"
	"os/exec"
	"strings"
	"testing"

	"github.com/acgregate/acgen/internal/testkit/sqltest"
	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/test/sqlstores/app"
)

// backUp copies a database as the manual advises, and returns the source of the restored copy.
func backUp(t *testing.T, kind sqltest.Kind, source string) string {
	t.Helper()
	restored := kind.Source(t)
	if kind == sqltest.SQLite {
		_, err := kind.Connect(t, source).Exec("VACUUM INTO ?", restored)
		storetest.Must(t, err)
		return restored
	}
	server, from := splitSchema(t, source)
	_, to := splitSchema(t, restored)
	script := strings.ReplaceAll(postgresTool(t, "", "pg_dump", "--schema", from, server), from, to)
	postgresTool(t, "DROP SCHEMA "+to+";\n"+script, "psql", "--no-psqlrc", "--single-transaction", "--set", "ON_ERROR_STOP=1", server)
	return restored
}

func splitSchema(t *testing.T, source string) (server, schema string) {
	t.Helper()
	parsed, err := url.Parse(source)
	storetest.Must(t, err)
	query := parsed.Query()
	schema = query.Get("search_path")
	query.Del("search_path")
	parsed.RawQuery = query.Encode()
	return parsed.String(), schema
}

func postgresTool(t *testing.T, input, name string, args ...string) string {
	t.Helper()
	if _, err := exec.LookPath(name); err != nil {
		t.Skip(err)
	}
	var complaints bytes.Buffer
	command := exec.CommandContext(t.Context(), name, args...)
	command.Stdin, command.Stderr = strings.NewReader(input), &complaints
	output, err := command.Output()
	if err != nil {
		t.Fatalf("%s: %v\n%s", name, err, &complaints)
	}
	return string(output)
}

// noticed checks that a client which has seen the clock can neither read nor write the folder in a database that lacks it.
func noticed(t *testing.T, kind sqltest.Kind, source, folder string, seen runtime.Clock) {
	t.Helper()
	s := local(t, kind, source)
	for _, verb := range []app.Verb{app.Show, app.Edit} {
		if response := s.Do(t.Context(), app.Request{User: "bob", Steps: []app.Step{{Verb: verb, Folder: folder}}, After: seen}); !strings.Contains(response.Err, "backup") {
			t.Errorf("%s gives %q and the error %q", verb, response.Shown, response.Err)
		}
	}
	if err := mayDownload(t, s, "bob", folder); err == nil || !strings.Contains(err.Error(), "backup") {
		t.Errorf("a view gives %v", err)
	}
}

// A copy from before a revoke stands for both a replica that lags and a restored backup.
func TestDatabaseThatLacksARevokeIsNoticed(t *testing.T) {
	sqltest.Each(t, func(t *testing.T, kind sqltest.Kind) {
		source := kind.Source(t)
		writer := setUp(t, local(t, kind, source))
		id := create(t, writer, "ann", "")
		granted := must(t, writer, by("ann", grant(id, "owner", "bob"))).Clock
		behind := backUp(t, kind, source)
		revoked := must(t, writer, by("ann", revoke(id, "owner", "bob"))).Clock
		read := must(t, local(t, kind, source), by("ann", app.Step{Verb: app.Show, Folder: id})).Clock

		t.Run("by the writer", func(t *testing.T) { noticed(t, kind, behind, id, revoked) })
		t.Run("by a reader", func(t *testing.T) { noticed(t, kind, behind, id, read) })
		t.Run("a copy that lacks nothing works", func(t *testing.T) {
			must(t, local(t, kind, behind), app.Request{User: "bob", Steps: []app.Step{edit(id)}, After: granted})
			must(t, local(t, kind, backUp(t, kind, source)), app.Request{User: "ann", Steps: []app.Step{edit(id)}, After: revoked})
		})
	})
}

func TestCopyThatLacksAnOvertakenRevokeIsNoticed(t *testing.T) {
	pg, name := sqltest.Postgres, storetest.FreshName()
	source := pg.Source(t)
	quick, slow := setUp(t, local(t, pg, source)), local(t, pg, source+"&application_name="+name)
	id, other := create(t, quick, "ann", ""), create(t, quick, "ann", "")
	must(t, quick, by("ann", grant(id, "owner", "bob")))

	// The slow server's commit gets its number, and then waits for the brake.
	db := pg.Connect(t, source)
	_, err := db.Exec(`CREATE FUNCTION brake() RETURNS trigger LANGUAGE plpgsql SET lock_timeout = 0
			AS $$ BEGIN PERFORM pg_advisory_xact_lock(1, 1); RETURN NULL; END $$;
		CREATE TRIGGER brake AFTER INSERT ON acgen_commits FOR EACH ROW
			WHEN (current_setting('application_name') = '` + name + `') EXECUTE FUNCTION brake()`)
	storetest.Must(t, err)
	brake, err := db.BeginTx(t.Context(), nil)
	storetest.Must(t, err)
	defer func() { _ = brake.Rollback() }()
	_, err = brake.Exec(`SELECT pg_advisory_xact_lock(1, 1)`)
	storetest.Must(t, err)
	revoked := make(chan app.Response, 1)
	go func() { revoked <- slow.Do(t.Context(), by("ann", revoke(id, "owner", "bob"))) }()
	awaitWaiter(t, source, name)

	overtook := must(t, quick, by("ann", edit(other))).Clock
	behind := backUp(t, pg, source)
	storetest.Must(t, brake.Rollback())
	written := (<-revoked).Clock
	quick.Client.Observe(written)
	read := must(t, local(t, pg, source), by("ann", app.Step{Verb: app.Show, Folder: id})).Clock

	for who, clock := range map[string]runtime.Clock{"the writer": written, "a writer of both": quick.Client.Clock(), "a reader": read} {
		t.Run("by "+who, func(t *testing.T) { noticed(t, pg, behind, id, clock) })
	}
	t.Run("a client that saw only the later one goes on", func(t *testing.T) {
		must(t, local(t, pg, behind), app.Request{User: "bob", Steps: []app.Step{edit(id)}, After: overtook})
	})
}

func TestClockOfAnotherStoreIsRefused(t *testing.T) {
	sqltest.Each(t, func(t *testing.T, kind sqltest.Kind) {
		foreign := must(t, local(t, kind, kind.Source(t)), app.Request{Task: app.SetUp}).Clock
		s := setUp(t, local(t, kind, kind.Source(t)))
		if response := s.Do(t.Context(), app.Request{User: "ann", Steps: []app.Step{{Verb: app.Create}}, After: foreign}); !strings.Contains(response.Err, "another store") {
			t.Errorf("the error is %q", response.Err)
		}
	})
}
