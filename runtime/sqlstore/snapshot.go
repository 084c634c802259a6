package sqlstore

import (
	"context"
	"database/sql"
)

// A snapshot is a transaction of the database that only reads, and so never waits for a writer or holds one up.
type snapshot struct {
	head
	sql *sql.Tx
	// abandon rolls it back without waiting.
	abandon context.CancelFunc
}

var readOnly = &sql.TxOptions{Isolation: sql.LevelRepeatableRead, ReadOnly: true}

func (s *Store) takeSnapshot(ctx context.Context) (*snapshot, error) {
	taken := new(snapshot)
	return taken, whileBusy(ctx, func() (err error) {
		if err := ctx.Err(); err != nil {
			return err
		}
		// database/sql ends a transaction with its context, but ctx is only for this call.
		lasting, abandon := context.WithCancel(context.WithoutCancel(ctx))
		stop := context.AfterFunc(ctx, abandon)
		taken.abandon = abandon
		if taken.sql, err = s.db.BeginTx(lasting, readOnly); err == nil {
			// The first read is what fixes the snapshot.
			err = taken.scan(taken.sql.StmtContext(ctx, s.head).QueryRowContext(ctx))
		}
		if !stop() {
			err = ctx.Err()
		}
		if err != nil {
			abandon()
		}
		return err
	})
}

// release gives the connection back. A failure loses nothing, and database/sql then closes the connection.
func (s *snapshot) release(ctx context.Context) {
	defer s.abandon()
	if ctx.Err() == nil {
		defer context.AfterFunc(ctx, s.abandon)()
		_ = s.sql.Rollback()
	}
}
