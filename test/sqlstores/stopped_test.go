//go:build unix

package sqlstores

import (
	"fmt"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/acgregate/acgen/internal/testkit/long"
	"github.com/acgregate/acgen/internal/testkit/sqltest"
	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/test/sqlstores/app"
)

// A busy server is stopped at random moments. Readers go on, and on PostgreSQL so do other writers.
// SQLite has one lock for all writers, which only its holder's end can free.
func TestBusyServerIsStopped(t *testing.T) {
	sqltest.Each(t, func(t *testing.T, kind sqltest.Kind) {
		source := kind.Source(t)
		healthy, busy := setUp(t, local(t, kind, source)), child(t, kind, source)
		if kind == sqltest.Postgres {
			healthy = local(t, kind, neverWaiting(source))
		}
		touched, apart := create(t, healthy, "ann", ""), create(t, healthy, "bob", "")
		var edits atomic.Int64
		var finished atomic.Bool
		var running sync.WaitGroup
		finish := func() { finished.Store(true); _ = busy.command.Process.Signal(syscall.SIGCONT); running.Wait() }
		defer finish()
		for range 4 {
			running.Go(func() {
				for !finished.Load() {
					if response := busy.Do(t.Context(), by("ann", edit(touched))); response.Err != "" {
						t.Error(response.Err)
						return
					}
					edits.Add(1)
				}
			})
		}
		for round := range long.Count(10, 100) {
			time.Sleep(time.Duration(round%10+1) * time.Millisecond)
			storetest.Must(t, busy.command.Process.Signal(syscall.SIGSTOP))
			soon(t, healthy, by("ann", app.Step{Verb: app.Show, Folder: touched}))
			if kind == sqltest.Postgres {
				soon(t, healthy, by("bob", edit(apart)))
			}
			storetest.Must(t, busy.command.Process.Signal(syscall.SIGCONT))
		}
		finish()
		if shown := show(t, healthy, touched); edits.Load() == 0 || !strings.Contains(shown, fmt.Sprintf("edits=%d ", edits.Load())) {
			t.Errorf("after %d edits the folder has %s", edits.Load(), shown)
		}
	})
}
