package sqlstore

import (
	"context"
	"database/sql"
	"encoding/hex"
	"errors"
	"fmt"
	"math/rand/v2"
	"strings"
	"time"
)

// A dialect is what differs between the two databases.
type dialect struct {
	hasTables string
	create    []string
	// read takes what ids returns. For each object that exists, it gives the index of its id, its type, version and state.
	read string
	ids  func([]string) any
	// headAsObject gives the head as one more row of read, with the index -1.
	headAsObject string
	// write takes each of the lists of arguments that batches returns, and affects one row for each object
	// whose version is still the one that was read.
	write   string
	batches func([]row) [][]any
	// beforeCommit is run on a connection before each transaction that writes.
	beforeCommit string
}

const (
	createHead = `CREATE TABLE IF NOT EXISTS acgen_store (
		only_row INTEGER PRIMARY KEY CHECK (only_row = 1), version INTEGER NOT NULL, id TEXT NOT NULL, commits BIGINT NOT NULL)`
	createObjects = `CREATE TABLE IF NOT EXISTS acgen_objects (
		id %[1]s NOT NULL PRIMARY KEY, name_rest %[1]s NOT NULL, type INTEGER NOT NULL, version BIGINT NOT NULL, state %[1]s NOT NULL)`

	insertObjects = `INSERT INTO acgen_objects (id, name_rest, type, version, state) `
	ifUnchanged   = ` ON CONFLICT (id) DO UPDATE SET version = excluded.version, state = excluded.state
		WHERE acgen_objects.version = excluded.version - 1`
)

var sqlite = &dialect{
	hasTables: `SELECT count(*) > 0 FROM sqlite_schema WHERE name = 'acgen_store'`,
	create:    []string{createHead, fmt.Sprintf(createObjects, "BLOB")},
	// CROSS JOIN keeps the planner from scanning the table.
	read: `SELECT w.key, o.type, o.version, o.state FROM json_each(?) w CROSS JOIN acgen_objects o ON o.id = unhex(w.value)`,
	ids: func(ids []string) any {
		size := len("[]")
		for _, id := range ids {
			size += 2*len(id) + len(`"",`)
		}
		list := append(make([]byte, 0, size), '[')
		for i, id := range ids {
			if i > 0 {
				list = append(list, ',')
			}
			list = append(hex.AppendEncode(append(list, '"'), []byte(id)), '"')
		}
		return string(append(list, ']'))
	},
	headAsObject: `SELECT -1, version, commits, id FROM acgen_store`,
	write:        insertObjects + `VALUES (?, ?, ?, ?, ?)` + ifUnchanged,
	batches: func(rows []row) (batches [][]any) {
		for _, r := range rows {
			batches = append(batches, []any{r.id, r.nameRest, r.kind, r.version, r.state})
		}
		return batches
	},
	// These settings belong to a connection, and database/sql opens new ones unseen. The second is for macOS.
	beforeCommit: `PRAGMA synchronous = FULL; PRAGMA fullfsync = ON`,
}

var postgres = &dialect{
	hasTables: `SELECT to_regclass('acgen_store') IS NOT NULL`,
	// Without the lock, IF NOT EXISTS fails when two servers start at once. Its number spells "acgen".
	create: []string{`SELECT pg_advisory_xact_lock(418280269166)`, createHead, fmt.Sprintf(createObjects, "BYTEA")},
	read:   `SELECT w.n - 1, type, version, state FROM unnest($1::bytea[]) WITH ORDINALITY w(id, n) JOIN acgen_objects USING (id)`,
	ids: func(ids []string) any {
		list := make([][]byte, len(ids))
		for i, id := range ids {
			list[i] = []byte(id)
		}
		return list
	},
	headAsObject: `SELECT -1, version, commits, convert_to(id, 'UTF8') FROM acgen_store`,
	write:        insertObjects + `SELECT * FROM unnest($1::bytea[], $2::bytea[], $3::bigint[], $4::bigint[], $5::bytea[])` + ifUnchanged,
	batches: func(rows []row) [][]any {
		var ids, rests, states [][]byte
		var kinds, versions []int64
		for _, r := range rows {
			ids, rests, states = append(ids, r.id), append(rests, r.nameRest), append(states, r.state)
			kinds, versions = append(kinds, r.kind), append(versions, r.version)
		}
		return [][]any{{ids, rests, kinds, versions, states}}
	},
}

// detect asks the database what it is, which also works through a driver that wraps another.
func detect(ctx context.Context, db *sql.DB) (*dialect, error) {
	var version string
	err := db.QueryRowContext(ctx, `SELECT version()`).Scan(&version)
	switch {
	case err == nil && strings.HasPrefix(version, "PostgreSQL"):
		return postgres, nil
	case err == nil:
		return nil, fmt.Errorf("the database is neither SQLite nor PostgreSQL, but %q", version)
	case strings.Contains(err.Error(), "no such function"):
		return sqlite, db.QueryRowContext(ctx, `SELECT sqlite_version()`).Scan(&version)
	}
	return nil, err
}

// SQLite's result codes.
const (
	sqliteBusy = 5
	sqliteFull = 13
)

func hasCode(err error, code int) bool {
	var coded interface{ Code() int }
	return errors.As(err, &coded) && coded.Code()&0xff == code
}

const lockTimeout = 30 * time.Second

// whileBusy repeats a step for as long as another process holds SQLite's lock. Unlike a busy timeout, this
// needs no setting on each connection, and it covers the cases in which SQLite refuses to wait.
func whileBusy(ctx context.Context, step func() error) error {
	for start := time.Now(); ; {
		err := step()
		if err == nil || !hasCode(err, sqliteBusy) {
			return err
		}
		waited := time.Since(start)
		if waited > lockTimeout {
			return fmt.Errorf("waited %v for another process: %w", lockTimeout, err)
		}
		select {
		case <-time.After(rand.N(time.Millisecond + waited/1000)):
		case <-ctx.Done():
			return fmt.Errorf("%w while waiting for another process: %w", ctx.Err(), err)
		}
	}
}
