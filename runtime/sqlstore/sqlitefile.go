package sqlstore

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"math/rand/v2"
	"net/url"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"time"
)

// setUpFile turns on write-ahead logging, which lets readers work beside a writer. The setting stays with the file.
func setUpFile(ctx context.Context, db *sql.DB) error {
	var file, mode string
	if err := db.QueryRowContext(ctx, `SELECT file FROM pragma_database_list WHERE name = 'main'`).Scan(&file); err != nil {
		return err
	}
	// SQLite refuses any other stray file, but takes one of a single byte for empty and overwrites it.
	// On some file systems it also writes such a file itself, with an S.
	if info, err := os.Stat(file); err == nil && info.Size() == 1 {
		if content, _ := os.ReadFile(file); string(content) != "S" {
			return errors.New("file is not a database")
		}
	}
	if file != "" && db.Stats().MaxOpenConnections != 1 {
		// No setting tells of a shared cache, but SQLite refuses to attach one to the same connection twice.
		shared := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(file), "/"), RawQuery: "cache=shared&mode=ro"}
		_, err := db.ExecContext(ctx, `ATTACH '`+strings.ReplaceAll(shared.String(), "'", "''")+`' AS acgen_probe; DETACH acgen_probe`)
		if err != nil && strings.Contains(err.Error(), "already attached") {
			return errors.New("leave out cache=shared: with it, readers and writers lock each other out")
		}
	}
	if err := db.QueryRowContext(ctx, `PRAGMA journal_mode = WAL`).Scan(&mode); err != nil {
		return err
	}
	if mode != "wal" {
		return errors.New("SQLite needs the name of a file on a local disk: this database cannot have a write-ahead log")
	}
	db.SetMaxIdleConns(64) // with the default of 2, a busy program opens the file anew for most transactions
	return nil
}

// syncCommits returns settings that belong to a connection, and database/sql opens new ones unseen.
func syncCommits() string {
	if runtime.GOOS == "darwin" || runtime.GOOS == "ios" {
		return `PRAGMA synchronous = FULL; PRAGMA fullfsync = ON`
	}
	return `PRAGMA synchronous = FULL`
}

// setPragma changes a setting of the connection until the session ends.
func (s *session) setPragma(ctx context.Context, name string, value int) error {
	var before int
	if err := s.query(ctx, func(rows *sql.Rows) error { return rows.Scan(&before) }, "PRAGMA "+name); err != nil {
		return err
	}
	return s.use(func() error {
		set := func(ctx context.Context, value int) error {
			_, err := s.conn.ExecContext(context.WithoutCancel(ctx), fmt.Sprintf("PRAGMA %s = %d", name, value))
			return err
		}
		s.undo = append(s.undo, func(ctx context.Context) error { return set(ctx, before) })
		return set(ctx, value)
	})
}

const (
	commitsPerLog = 256
	logPatience   = 100 * time.Millisecond
)

// restartLog keeps the write-ahead log short. SQLite starts it over only when no reader needs it, which on a
// busy server never happens by itself. So the next commit is held back until the readers of the moment have ended.
// If one takes too long, the log just grows, and nobody waits for that reader again.
func (e *sqlite) restartLog(ctx context.Context, t *tx) {
	var busy, frames, moved int64
	scan := func(rows *sql.Rows) error { return rows.Scan(&busy, &frames, &moved) }
	err := t.setPragma(ctx, "busy_timeout", 0)
	for start := time.Now(); err == nil && time.Since(start) < logPatience; time.Sleep(time.Millisecond) {
		if err = t.query(ctx, scan, `PRAGMA wal_checkpoint(RESTART)`); busy == 0 {
			e.stuck.Store(0)
			return
		} else if moved >= 0 && moved+1 == e.stuck.Load() {
			return
		}
	}
	e.stuck.Store(moved + 1)
}

// forgetSamples drops the keys that ANALYZE has copied from the tables, since they may be of erased rows.
func forgetSamples(ctx context.Context, t *tx) error {
	err := t.exec(ctx, `DELETE FROM sqlite_stat4 WHERE tbl IN ('acgen_objects', 'acgen_entries')`)
	if err != nil && strings.Contains(err.Error(), "no such table") {
		return nil
	}
	return err
}

const lockTimeout = 30 * time.Second

// whileBusy repeats a step for as long as another connection holds SQLite's lock. Unlike a busy timeout, this
// needs no setting on each connection, and it covers the cases in which SQLite refuses to wait.
func whileBusy(ctx context.Context, step func() error) error {
	for start := time.Now(); ; {
		err := step()
		if err == nil || !hasCode(err, sqliteBusy) {
			return err
		}
		waited := time.Since(start)
		if waited > lockTimeout {
			return fmt.Errorf("waited %v for another writer: %w", lockTimeout, err)
		}
		select {
		case <-time.After(rand.N(time.Millisecond + waited/1000)):
		case <-ctx.Done():
			return fmt.Errorf("%w while waiting for another writer: %w", ctx.Err(), err)
		}
	}
}
