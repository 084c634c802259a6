package sqlstores

import (
	"context"
	"errors"
	"net"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/stdlib"

	"github.com/acgregate/acgen/golden/released/files"
	"github.com/acgregate/acgen/internal/testkit/long"
	"github.com/acgregate/acgen/internal/testkit/sqltest"
	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/runtime/sqlstore"
	"github.com/acgregate/acgen/test/sqlstores/app"
)

// lockedEdit has a listing and an edit lose twice, and calls holding in the third attempt, which has locked what they need.
func lockedEdit(t *testing.T, s *app.App, id string, holding func(*files.Tx)) error {
	attempts := 0
	return s.Client.Transact(t.Context(), "ann", func(tx *files.Tx) error {
		err := tx.Folder(files.FolderID(id)).Edits().Increment(1)
		for _, listErr := range tx.ListFolder() {
			err = errors.Join(err, listErr)
		}
		if attempts++; attempts < 3 {
			s.Do(t.Context(), by("ann", edit(id)))
		} else if attempts == 3 {
			holding(tx)
		}
		return err
	})
}

func createMany(user string, n int) app.Request {
	request := by(user)
	for range n {
		request.Steps = append(request.Steps, app.Step{Verb: app.Create})
	}
	return request
}

// awaitWaiter returns once the server with this application_name waits for a lock.
func awaitWaiter(t *testing.T, source, name string) {
	t.Helper()
	db := sqltest.Postgres.Connect(t, source)
	for waits, start := false, time.Now(); !waits; time.Sleep(10 * time.Millisecond) {
		storetest.Must(t, db.QueryRow(`SELECT count(*) > 0 FROM pg_stat_activity WHERE application_name = $1 AND wait_event = 'advisory'`, name).Scan(&waits))
		if time.Since(start) > patience {
			t.Fatal("nobody waits")
		}
	}
}

// promptly is for an attempt that holds locks: if the request has to wait for them, that attempt loses its lease.
func promptly(t *testing.T, s server, request app.Request, holder *files.Tx) {
	t.Helper()
	soon(t, s, request)
	if _, err := holder.Board("unread").Posts().Read(); err != nil {
		t.Errorf("an unrelated write has waited until the locks were taken away: %v", err)
	}
}

func TestWriteAfterAListingHoldsUpNoUnrelatedWriter(t *testing.T) {
	s := setUp(t, local(t, sqltest.Postgres, sqltest.Postgres.Source(t)))
	apart, listed := create(t, s, "bob", ""), must(t, s, createMany("ann", 400)).Shown[0]
	storetest.Must(t, lockedEdit(t, s, listed, func(tx *files.Tx) { promptly(t, s, by("bob", edit(apart)), tx) }))
}

func TestWaitingForTheWholeStoreHoldsUpNoUnrelatedWriter(t *testing.T) {
	source, name := sqltest.Postgres.Source(t), storetest.FreshName()
	s, importer := setUp(t, local(t, sqltest.Postgres, source)), local(t, sqltest.Postgres, source+"&application_name="+name)
	apart, touched := create(t, s, "bob", ""), create(t, s, "ann", "")
	var running sync.WaitGroup
	defer running.Wait()
	built, commit := make(chan struct{}), make(chan struct{})
	importer.Also = func(*files.Tx) error { close(built); <-commit; return nil }
	running.Go(func() {
		if response := importer.Do(t.Context(), createMany("ida", 1100)); response.Err != "" {
			t.Error(response.Err)
		}
	})
	<-built
	storetest.Must(t, lockedEdit(t, s, touched, func(tx *files.Tx) {
		close(commit)
		awaitWaiter(t, source, name)
		time.Sleep(500 * time.Millisecond) // Its first wait is short.
		promptly(t, s, by("bob", edit(apart)), tx)
	}))
}

// The trigger stands for a server whose table of locks is nearly full.
func TestServerThatIsOutOfLocksStillTakesALargeCommit(t *testing.T) {
	source := sqltest.Postgres.Source(t)
	s := setUp(t, local(t, sqltest.Postgres, source))
	_, err := sqltest.Postgres.Connect(t, source).Exec(`CREATE FUNCTION scarce() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
			IF (SELECT count(*) FROM pg_locks WHERE pid = pg_backend_pid()) > 100 THEN RAISE SQLSTATE '53200'; END IF;
			RETURN NULL;
		END $$;
		CREATE TRIGGER scarce AFTER INSERT ON acgen_commits EXECUTE FUNCTION scarce()`)
	storetest.Must(t, err)
	if attempts := must(t, s, createMany("ann", 100)).Attempts; attempts != 2 {
		t.Errorf("it took %d attempts", attempts)
	}
}

// A deafConn stops reading, as that of a frozen process does.
type deafConn struct {
	net.Conn
	deaf *atomic.Bool
	thaw chan struct{}
}

func (c deafConn) Read(p []byte) (int, error) {
	if c.deaf.Load() {
		<-c.thaw
	}
	return c.Conn.Read(p)
}

func TestServerThatFreezesDuringALongAnswerLosesItsLocks(t *testing.T) {
	long.Only(t)
	source := sqltest.Postgres.Source(t)
	config, err := pgx.ParseConfig(source)
	storetest.Must(t, err)
	deaf, thaw, dial := new(atomic.Bool), make(chan struct{}), config.DialFunc
	config.DefaultQueryExecMode = pgx.QueryExecModeExec
	config.DialFunc = func(ctx context.Context, network, address string) (net.Conn, error) {
		conn, err := dial(ctx, network, address)
		return deafConn{conn, deaf, thaw}, err
	}
	db := stdlib.OpenDB(*config)
	defer db.Close()
	frozen, healthy := setUp(t, openOn(t, db)), local(t, sqltest.Postgres, source)
	touched, holding := create(t, healthy, "ann", ""), make(chan struct{})
	var running sync.WaitGroup
	defer running.Wait()
	defer close(thaw)
	running.Go(func() {
		_ = lockedEdit(t, frozen, touched, func(tx *files.Tx) {
			handle, err := sqlstore.SQL(tx.Untyped())
			deaf.Store(true)
			if close(holding); err == nil {
				_, _ = handle.ExecContext(t.Context(), `SELECT repeat('x', 32 << 20)`)
			}
		})
	})
	<-holding
	soon(t, healthy, by("ann", edit(touched)))
}
