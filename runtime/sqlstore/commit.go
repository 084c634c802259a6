package sqlstore

import (
	"bytes"
	"context"
	"database/sql"
	"fmt"
	"slices"
	"time"

	"github.com/acgregate/acgen/runtime"
)

// At this level PostgreSQL waits for a rival's row and then tests its version anew, where others would fail.
var readCommitted = &sql.TxOptions{Isolation: sql.LevelReadCommitted}

// commit stores the objects, if none has been written since the snapshot whose head is seen.
func (s *Store) commit(ctx context.Context, seen head, objects []*object) (latest head, err error) {
	rows := make([]row, len(objects))
	for i, o := range objects {
		rows[i] = o.nextRow()
	}
	// All commits lock their rows in the same order, so none can deadlock.
	slices.SortFunc(rows, func(a, b row) int { return bytes.Compare(a.id, b.id) })
	if s.turn != nil {
		select {
		case s.turn <- struct{}{}:
			defer func() { <-s.turn }()
		case <-ctx.Done():
			return head{}, ctx.Err()
		}
	}
	conn, err := s.db.Conn(ctx)
	if err != nil {
		return head{}, err
	}
	defer conn.Close()
	var staged *sql.Tx
	err = whileBusy(ctx, func() (err error) {
		if staged, err = s.beginWriting(ctx, conn); err != nil {
			return err
		}
		if latest, err = s.stage(ctx, staged, seen, rows); err != nil {
			_ = staged.Rollback()
		}
		return err
	})
	if err != nil {
		return head{}, err
	}
	// SQLite is full before it has logged the commit. Any other failure may have come after.
	if err = staged.Commit(); err != nil && !hasCode(err, sqliteFull) {
		err = fmt.Errorf("%w: %w", runtime.ErrCommitUnknown, err)
	}
	if err == nil && s.dialect == sqlite && latest.commits%commitsPerLog == 0 {
		restartLog(ctx, conn)
	}
	return latest, err
}

const (
	commitsPerLog = 256
	logPatience   = 100 * time.Millisecond
)

// restartLog keeps SQLite's write-ahead log short. SQLite starts it over only when no reader needs it, which on a
// busy server never happens by itself. So the next commit is held back until the readers of the moment have ended.
// If one takes too long, or this fails, the log just grows until the next try.
func restartLog(ctx context.Context, conn *sql.Conn) {
	for start := time.Now(); time.Since(start) < logPatience; time.Sleep(time.Millisecond) {
		var busy, frames, moved int
		if err := conn.QueryRowContext(ctx, `PRAGMA wal_checkpoint(RESTART)`).Scan(&busy, &frames, &moved); err != nil || busy == 0 {
			return
		}
	}
}

func (s *Store) beginWriting(ctx context.Context, conn *sql.Conn) (*sql.Tx, error) {
	if s.dialect.beforeCommit != "" {
		if _, err := conn.ExecContext(ctx, s.dialect.beforeCommit); err != nil {
			return nil, err
		}
	}
	return conn.BeginTx(ctx, readCommitted)
}

// stage does all of a commit but its last step.
func (s *Store) stage(ctx context.Context, t *sql.Tx, seen head, rows []row) (latest head, err error) {
	write, unwritten := t.StmtContext(ctx, s.write), int64(len(rows))
	for _, batch := range s.dialect.batches(rows) {
		result, err := write.ExecContext(ctx, batch...)
		if err != nil {
			return latest, err
		}
		n, err := result.RowsAffected()
		if err != nil {
			return latest, err
		}
		unwritten -= n
	}
	if unwritten != 0 {
		return latest, runtime.ErrConflict
	}
	for _, r := range rows {
		if r.kind == 0 {
			if _, err := t.ExecContext(ctx, `DELETE FROM acgen_objects WHERE id = $1`, r.id); err != nil {
				return latest, err
			}
		}
	}
	// Every commit waits for this row, so it is locked last.
	if err := latest.scan(t.StmtContext(ctx, s.count).QueryRowContext(ctx)); err != nil {
		return latest, err
	}
	// This connection need not be the snapshot's, and after a failover it may lead to a database that lacks what was read.
	if err := (head{latest.id, latest.commits - 1}).covers(seen.clock()); err != nil {
		return latest, err
	}
	return latest, ctx.Err()
}
