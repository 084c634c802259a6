package sqlstores

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/acgregate/acgen/golden/released/files"
	"github.com/acgregate/acgen/internal/testkit/long"
	"github.com/acgregate/acgen/internal/testkit/proxy"
	"github.com/acgregate/acgen/internal/testkit/sqltest"
	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/test/sqlstores/app"
)

// patience only tells waiting for a frozen server from getting through. It is no target for speed.
const patience = 45 * time.Second

func soon(t *testing.T, s server, request app.Request) {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	defer cancel()
	if response := s.Do(ctx, request); response.Err != "" {
		t.Fatalf("%v: %s", request, response.Err)
	}
}

func proxied(t *testing.T, source string) *proxy.Proxy {
	t.Helper()
	p, err := proxy.Start(source, 0)
	storetest.Must(t, err)
	t.Cleanup(p.Close)
	return p
}

// neverWaiting returns a source whose statements fail if they wait for a lock.
func neverWaiting(source string) string { return source + "&lock_timeout=1" }

// The server freezes before each round trip of a write in turn. A write that has lost before may hold more, so that is tried too.
func TestServerFreezesOnPostgres(t *testing.T) {
	if !slices.Contains(sqltest.Kinds(), sqltest.Postgres) {
		t.Skip("POSTGRES_URL is not set")
	}
	for losses := range long.Count(1, 3) {
		t.Run(fmt.Sprint("after ", losses, " losses"), func(t *testing.T) {
			t.Parallel()
			trips := 0
			for froze := true; froze && !t.Failed(); trips++ {
				froze = false // as it stays if -run leaves the next one out
				t.Run(fmt.Sprint("after ", trips, " trips"), func(t *testing.T) { froze = freeze(t, losses, trips) })
			}
			if trips < 3 {
				t.Errorf("a write takes %d round trips, so the proxy does not see them", trips-1)
			}
		})
	}
}

func freeze(t *testing.T, losses, trips int) (froze bool) {
	source := sqltest.Postgres.Source(t)
	link := proxied(t, source)
	healthy, impatient := setUp(t, local(t, sqltest.Postgres, source)), local(t, sqltest.Postgres, neverWaiting(source))
	frozen := local(t, sqltest.Postgres, link.URL)
	touched, apart := create(t, healthy, "ann", ""), create(t, healthy, "bob", "")
	must(t, healthy, by("bob", grant(apart, "viewer", "vic")))
	must(t, frozen, by("ann", edit(touched)))

	stalled, done := link.StallAfter(1<<30), make(chan error, 1)
	if losses == 0 {
		link.StallAfter(trips)
	}
	go func() {
		attempts := 0
		done <- frozen.Client.Transact(t.Context(), "ann", func(tx *files.Tx) error {
			folder := tx.Folder(files.FolderID(touched))
			if err := folder.Name().Assign("frozen"); err != nil {
				return err
			}
			if attempts++; attempts <= losses {
				healthy.Do(t.Context(), by("ann", edit(touched)))
				if attempts == losses {
					defer link.StallAfter(trips)
				}
			}
			return folder.Grant(files.FolderRoleViewer, "fay")
		})
	}()
	select {
	case err := <-done:
		storetest.Must(t, err)
		return false
	case <-stalled:
	}
	defer func() { link.Close(); t.Logf("once it is cut off, the frozen write gets: %v", <-done) }()

	soon(t, impatient, by("bob", edit(apart)))
	soon(t, impatient, by("bob", revoke(apart, "viewer", "vic")))
	soon(t, impatient, by("bob", app.Step{Verb: app.Create, Other: apart}))
	soon(t, impatient, by("ann", app.Step{Verb: app.Show, Folder: touched}))

	start := time.Now()
	soon(t, healthy, by("ann", edit(touched)))
	t.Logf("a write to the same folder took %v", time.Since(start).Round(time.Millisecond))
	if shown := show(t, healthy, touched); strings.Contains(shown, "name=frozen") != strings.Contains(shown, "fay:viewer") {
		t.Errorf("half of the frozen write is stored: %s", shown)
	}
	return true
}

// Writers that wait for a stuck transaction hold connections, which readers and other writers must get in the end.
func TestStuckTransactionDoesNotFillThePoolForEver(t *testing.T) {
	long.Only(t)
	source := sqltest.Postgres.Source(t)
	db := sqltest.Postgres.Connect(t, source)
	db.SetMaxOpenConns(4)
	stuck, healthy := setUp(t, local(t, sqltest.Postgres, source)), openOn(t, db)
	touched, apart := create(t, healthy, "ann", ""), create(t, healthy, "bob", "")

	holding, thaw := make(chan struct{}), make(chan struct{})
	var running sync.WaitGroup
	defer running.Wait()
	defer close(thaw)
	running.Go(func() {
		attempts := 0
		_ = stuck.Client.Transact(t.Context(), "ann", func(tx *files.Tx) error {
			err := tx.Folder(files.FolderID(touched)).Edits().Increment(1)
			if attempts++; attempts < 3 {
				healthy.Do(t.Context(), by("ann", edit(touched)))
			} else if attempts == 3 {
				close(holding)
				<-thaw
			}
			return err
		})
	})
	<-holding
	for range 8 {
		running.Go(func() {
			if response := healthy.Do(t.Context(), by("ann", edit(touched))); response.Err != "" {
				t.Error(response.Err)
			}
		})
	}
	time.Sleep(300 * time.Millisecond)
	start := time.Now()
	soon(t, healthy, by("bob", app.Step{Verb: app.Show, Folder: apart}))
	soon(t, healthy, by("bob", edit(apart)))
	t.Logf("an unrelated read and write took %v", time.Since(start).Round(time.Millisecond))
}
