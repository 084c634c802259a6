package sqlstore_test

import (
	"context"
	"os"
	"sync"
	"testing"
	"time"

	"github.com/acgregate/acgen/internal/testkit/sqltest"
	"github.com/acgregate/acgen/internal/testkit/storetest"
)

func TestReadersThatNeverPauseDoNotMakeTheLogGrow(t *testing.T) {
	file := sqltest.SQLite.Source(t)
	store := sqltest.SQLite.OpenAt(t, file)
	ctx, stop := context.WithCancel(t.Context())
	var readers sync.WaitGroup
	defer readers.Wait()
	defer stop()
	for range 4 {
		readers.Go(func() {
			for ctx.Err() == nil {
				if tx, err := store.Begin(ctx, nil); err == nil {
					time.Sleep(3 * time.Millisecond)
					_ = tx.Abort(ctx)
				}
			}
		})
	}
	const commits, bytesEach = 1500, 2 * 4096
	for range commits {
		storetest.Must(t, try(t.Context(), store, addOne))
	}
	log, err := os.Stat(file + "-wal")
	storetest.Must(t, err)
	if log.Size() >= commits*bytesEach {
		t.Errorf("the log has %d bytes, so it still holds every commit", log.Size())
	}
}
