package sqlstore_test

import (
	"bytes"
	"context"
	"errors"
	"os"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/acgregate/acgen/internal/testkit/sqltest"
	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/sqlstore"
)

var addOne = crdt.Update{Object: counter("n"), Op: crdt.Increment(1)}

func run(t *testing.T, kind sqltest.Kind, source, statement string, args ...any) {
	t.Helper()
	db := kind.Connect(t, source)
	_, err := db.Exec(statement, args...)
	storetest.Must(t, errors.Join(err, db.Close()))
}

// refusedUnchanged returns the error of opening a file, which must stay as it is.
func refusedUnchanged(t *testing.T, file string) error {
	t.Helper()
	before, err := os.ReadFile(file)
	storetest.Must(t, err)
	db := sqltest.SQLite.Connect(t, file)
	_, refusal := sqlstore.Open(t.Context(), db)
	storetest.Must(t, db.Close())
	if after, err := os.ReadFile(file); err != nil || !bytes.Equal(before, after) {
		t.Errorf("the file has changed (%v)", err)
	}
	return refusal
}

func TestAFileThatIsNoDatabaseIsLeftAlone(t *testing.T) {
	for _, content := range []string{"x", "no", strings.Repeat("policy notes\n", 1000)} {
		file := sqltest.SQLite.Source(t)
		storetest.Must(t, os.WriteFile(file, []byte(content), 0o600))
		wantError(t, refusedUnchanged(t, file), "not a database")
	}
}

func TestSQLiteNeedsAFile(t *testing.T) {
	for _, source := range []string{"", ":memory:"} {
		_, err := sqlstore.Open(t.Context(), sqltest.SQLite.Connect(t, source))
		wantError(t, err, "needs the name of a file")
	}
}

func TestOpenExistingCreatesNothing(t *testing.T) {
	sqltest.Each(t, func(t *testing.T, kind sqltest.Kind) {
		source := kind.Source(t)
		for range 2 {
			if _, err := sqlstore.OpenExisting(t.Context(), kind.Connect(t, source)); !errors.Is(err, sqlstore.ErrNoStore) {
				t.Fatal(err)
			}
		}
		storetest.Must(t, try(t.Context(), kind.OpenAt(t, source), addOne))
		store, err := sqlstore.OpenExisting(t.Context(), kind.Connect(t, source))
		storetest.Must(t, err)
		wantCount(t, store, addOne.Object, 1)
	})
}

func TestManyMayOpenANewDatabaseAtOnce(t *testing.T) {
	sqltest.Each(t, func(t *testing.T, kind sqltest.Kind) {
		source := kind.Source(t)
		var group sync.WaitGroup
		for range 8 {
			db := kind.Connect(t, source)
			group.Go(func() {
				if _, err := sqlstore.Open(t.Context(), db); err != nil {
					t.Error(err)
				}
			})
		}
		group.Wait()
	})
}

func TestTablesOfANewerVersionAreLeftAlone(t *testing.T) {
	sqltest.Each(t, func(t *testing.T, kind sqltest.Kind) {
		source := kind.Source(t)
		running := kind.OpenAt(t, source)
		tx := storetest.Begin(t, running, nil)
		storetest.Must(t, tx.Update(t.Context(), []crdt.Update{addOne}))
		run(t, kind, source, `UPDATE acgen_store SET version = 3`)

		_, commitErr := tx.Commit(t.Context())
		_, beginErr := running.Begin(t.Context(), nil)
		_, _, readErr := running.ReadStatic(t.Context(), nil, []crdt.Object{addOne.Object})
		_, openErr := sqlstore.Open(t.Context(), kind.Connect(t, source))
		for i, err := range []error{commitErr, beginErr, readErr, openErr} {
			if !errors.Is(err, sqlstore.ErrNewerVersion) {
				t.Errorf("call %d: %v", i+1, err)
			}
		}
		run(t, kind, source, `UPDATE acgen_store SET version = 2`)
		wantCount(t, running, addOne.Object, 0)
	})
	file := sqltest.SQLite.Source(t)
	run(t, sqltest.SQLite, file, `CREATE TABLE acgen_store (version, other); INSERT INTO acgen_store VALUES (7, 0)`)
	wantError(t, refusedUnchanged(t, file), "version 7")
}

// SQLite reports reaching max_page_count just as it reports a full disk.
func TestAFullDiskChangesNothing(t *testing.T) {
	file := sqltest.SQLite.Source(t)
	store := sqltest.SQLite.OpenAt(t, file+"?_pragma=max_page_count(20)")
	storetest.Must(t, try(t.Context(), store, addOne))
	big := crdt.Update{Object: crdt.Object{Bucket: "b", Key: "z", Type: crdt.MVRegister}, Op: crdt.Assign(strings.Repeat("x", 1<<20))}
	wantError(t, try(t.Context(), store, addOne, big), "disk is full")
	if value := storetest.Read(t, store, big.Object); !value.Empty() {
		t.Error("the write that failed is there")
	}
	storetest.Must(t, try(t.Context(), store, addOne))
	wantCount(t, store, addOne.Object, 2)
}

func TestADamagedRowIsNeverReadAsEmpty(t *testing.T) {
	sqltest.Each(t, func(t *testing.T, kind sqltest.Kind) {
		source := kind.Source(t)
		store := kind.OpenAt(t, source)
		storetest.Must(t, try(t.Context(), store, addOne))
		run(t, kind, source, `UPDATE acgen_objects SET state = $1`, []byte{1, 0})
		tx := storetest.Begin(t, store, nil)
		for range 2 {
			_, err := tx.Read(t.Context(), []crdt.Object{addOne.Object})
			wantError(t, err, "damaged")
		}
		wantError(t, try(t.Context(), store, addOne), "damaged")
	})
}

func TestAClockThatTheStoreCannotReachIsAPromptError(t *testing.T) {
	sqltest.Each(t, func(t *testing.T, kind sqltest.Kind) {
		source := kind.Source(t)
		store, objects := kind.OpenAt(t, source), []crdt.Object{addOne.Object}
		clock := storetest.Write(t, store, addOne.Object, addOne.Op)
		_, err := kind.Open(t).Begin(t.Context(), clock)
		wantError(t, err, "another store")

		tx := storetest.Begin(t, store, clock)
		storetest.Must(t, tx.Update(t.Context(), []crdt.Update{addOne}))
		run(t, kind, source, `UPDATE acgen_store SET commits = 0`) // as an older backup has it
		if kind == sqltest.Postgres {
			run(t, kind, source, `DELETE FROM acgen_commits`)
		}
		_, commitErr := tx.Commit(t.Context())
		_, beginErr := store.Begin(t.Context(), clock)
		_, _, readErr := store.ReadStatic(t.Context(), clock, objects)
		for _, err := range []error{commitErr, beginErr, readErr} {
			wantError(t, err, "restored from a backup")
		}
	})
}

func TestAWriterElsewhereHoldsUpCommitsButNoReads(t *testing.T) {
	sqltest.Each(t, func(t *testing.T, kind sqltest.Kind) {
		source := kind.Source(t)
		store := kind.OpenAt(t, source)
		storetest.Must(t, try(t.Context(), store, addOne))
		writer, err := kind.Connect(t, source).Begin()
		storetest.Must(t, err)
		defer func() { _ = writer.Rollback() }()
		_, err = writer.Exec(`UPDATE acgen_objects SET version = version; UPDATE acgen_store SET commits = commits`)
		storetest.Must(t, err)

		wantCount(t, kind.OpenAt(t, source), addOne.Object, 1)
		brief, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
		defer cancel()
		wantError(t, try(brief, store, addOne), "deadline exceeded")

		time.AfterFunc(50*time.Millisecond, func() { _ = writer.Rollback() })
		storetest.Must(t, try(t.Context(), store, addOne))
		wantCount(t, store, addOne.Object, 2)
	})
}

func TestSQLiteSyncsCommitsWhateverTheConnectionSays(t *testing.T) {
	db := sqltest.SQLite.Connect(t, sqltest.SQLite.Source(t)+"?_pragma=synchronous(OFF)")
	db.SetMaxOpenConns(1)
	store, err := sqlstore.Open(t.Context(), db)
	storetest.Must(t, errors.Join(err, try(t.Context(), store, addOne)))
	var level int
	if err := db.QueryRow(`PRAGMA synchronous`).Scan(&level); err != nil || level != 2 {
		t.Errorf("synchronous is %d, want 2, which is FULL (%v)", level, err)
	}
}

// A deferred trigger runs within COMMIT, where this one has the server drop the connection.
func TestALostAnswerToACommitIsUnknown(t *testing.T) {
	source := sqltest.Postgres.Source(t)
	store := sqltest.Postgres.OpenAt(t, source)
	run(t, sqltest.Postgres, source, `
		CREATE FUNCTION hang_up() RETURNS trigger LANGUAGE plpgsql AS
			'BEGIN PERFORM pg_terminate_backend(pg_backend_pid()), pg_sleep(10); RETURN NULL; END';
		CREATE CONSTRAINT TRIGGER hang_up AFTER INSERT ON acgen_objects INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION hang_up()`)
	if err := try(t.Context(), store, addOne); !errors.Is(err, runtime.ErrCommitUnknown) {
		t.Errorf("got %v", err)
	}
	wantCount(t, store, addOne.Object, 0)
}
