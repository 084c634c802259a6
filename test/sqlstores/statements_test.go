package sqlstores

import (
	"errors"
	"fmt"
	"sync"
	"testing"

	"github.com/acgregate/acgen/golden/released/files"
	"github.com/acgregate/acgen/internal/testkit/sqltest"
	"github.com/acgregate/acgen/runtime/sqlstore"
	"github.com/acgregate/acgen/test/sqlstores/tickets"
)

// Each statement comes between two tickets, in transactions of which half are aborted. Its error is ignored.
func TestNoStatementPartsRowsFromFolders(t *testing.T) {
	eachDesk(t, func(t *testing.T, d desk) {
		d.db.SetMaxOpenConns(3)
		var running sync.WaitGroup
		for _, statement := range []string{
			"COMMIT", "/* ; */ end", "SELECT ';'; commit; BEGIN", "ROLLBACK", "SAVEPOINT s", "SAVEPOINT s; RELEASE s", "SAVEPOINT s; ROLLBACK TO s",
			"INSERT OR ROLLBACK INTO tickets SELECT * FROM tickets", "DO $$ BEGIN COMMIT; END $$", "PRAGMA query_only = 1",
			"SET LOCAL search_path = pg_catalog", "SET TRANSACTION READ ONLY", "RESET transaction_isolation", "SELECT pg_advisory_unlock_all()",
		} {
			for _, end := range []error{nil, errors.New("abort")} {
				running.Go(func() {
					_ = inTx(t.Context(), d.App, "ann", func(tx *files.Tx, handle sqlstore.Handle) error {
						_, _ = openTicket(t.Context(), tx, tickets.New(handle))
						_, _ = handle.QueryContext(t.Context(), "SELECT folder FROM tickets") //nolint:rowserrcheck,sqlclosecheck // The rows are left open.
						_, _ = handle.ExecContext(t.Context(), statement)
						_, _ = openTicket(t.Context(), tx, tickets.New(handle))
						return end
					})
				})
			}
		}
		running.Wait()
		if n := len(d.whole(t)); n < 4 || n%2 != 0 {
			t.Errorf("there are %d tickets", n)
		}
		if held := d.db.Stats().InUse; held != 0 {
			t.Errorf("%d connections are still in use", held)
		}
	})
}

func TestUnrelatedWritersNeverConflictWhateverTheDefaultIsolation(t *testing.T) {
	for _, level := range []string{"repeatable%20read", "serializable"} {
		t.Run(level, func(t *testing.T) {
			s := setUp(t, local(t, sqltest.Postgres, sqltest.Postgres.Source(t)+"&default_transaction_isolation="+level))
			var running sync.WaitGroup
			for i := range 8 {
				user := fmt.Sprint("user", i)
				id := create(t, s, user, "")
				running.Go(func() {
					attempts := 0
					for range 10 {
						err := s.Client.Transact(t.Context(), user, func(tx *files.Tx) error {
							attempts++
							folder := tx.Folder(files.FolderID(id))
							_, err := folder.Holders()
							return errors.Join(err, folder.Edits().Increment(1))
						})
						if err != nil {
							t.Error(err)
						}
					}
					if attempts != 10 {
						t.Errorf("10 writes took %d attempts", attempts)
					}
				})
			}
			running.Wait()
		})
	}
}
