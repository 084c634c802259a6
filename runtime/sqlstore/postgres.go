package sqlstore

import (
	"cmp"
	"context"
	"crypto/sha256"
	"database/sql"
	_ "embed" // for commit.sql
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/acgregate/acgen/runtime"
)

// postgres commits with one call of the function in commit.sql. Its SERIALIZABLE level would not do: it watches
// whole pages of an index, so that unrelated writers of new objects abort each other.
type postgres struct {
	// readCommitted is set if that is the level of a statement outside a transaction.
	readCommitted bool
}

//go:embed commit.sql
var commitFunction string

const entriesOfSet = `(SELECT string_agg(encode(entry, 'hex'), ',' ORDER BY hash)::bytea FROM acgen_entries WHERE set_id = w.id)`

func (*postgres) dialect(version int) dialect {
	id := fmt.Sprintf(`id || ',' || array_to_string(ARRAY(SELECT n FROM acgen_commits ORDER BY n DESC LIMIT %d), ',')`, window)
	if version == 1 {
		id = "id"
	}
	fill := strings.NewReplacer("BLOB", "BYTEA", "{window}", fmt.Sprint(window), "{entries}", entriesOfSet,
		"{lock}", strings.TrimPrefix(eachLock("xact_lock", "locks"), "SELECT"))
	return dialect{
		// Without the lock, IF NOT EXISTS fails when two servers start at once. Its number spells "acgen".
		version1: fill.Replace(limits(time.Minute) + `SELECT pg_advisory_xact_lock(418280269166);` + createHead + createObjects),
		// Commits of version 1 write this table first, and look at the version last.
		version2: fill.Replace(`LOCK acgen_objects IN EXCLUSIVE MODE;` + createEntries + `;` + commitFunction),
		renumber: `; DELETE FROM acgen_commits; SELECT setval(pg_get_serial_sequence('acgen_commits', 'n'), commits + 1, false) FROM acgen_store`,
		head:     `SELECT -1, version, commits, convert_to(` + id + `, 'UTF8') FROM acgen_store`,
		// The inner SELECT hides the length of the list, so that one plan serves all. LIMIT keeps that from being a scan.
		objects: `SELECT w.n - 1, type, version, state FROM unnest((SELECT $1::bytea[])) WITH ORDINALITY w(id, n),
			LATERAL (SELECT type, version, state FROM acgen_objects WHERE id = w.id LIMIT 1) o`,
		indexes: `SELECT -1 - w.n, 0, 0, ` + entriesOfSet + ` FROM unnest((SELECT $2::bytea[])) WITH ORDINALITY w(id, n),
			LATERAL (SELECT FROM acgen_entries WHERE set_id = w.id ORDER BY hash LIMIT 1) filled`,
		entries: entriesOfSet,
	}
}

// find refuses a store that lies further along the search path, where it may be another environment's.
func (e *postgres) find(ctx context.Context, db *sql.DB) (exists bool, err error) {
	var path, first, found string
	err = db.QueryRowContext(ctx, `SELECT current_setting('search_path'), coalesce(quote_ident(current_schema()), ''),
		coalesce((SELECT relnamespace::regnamespace::text FROM pg_class WHERE oid = to_regclass('acgen_store')), ''),
		current_setting('transaction_isolation') = 'read committed'`).Scan(&path, &first, &found, &e.readCommitted)
	if err != nil {
		return false, err
	}
	// PostgreSQL passes over a schema that is missing or closed to the user, as it is meant to with "$user".
	plain := strings.NewReplacer(`"`, "", " ", "").Replace
	named := strings.ToLower(plain(path)) + ","
	if !strings.HasPrefix(named, "$user,") && !strings.HasPrefix(named, strings.ToLower(plain(first))+",") {
		return false, fmt.Errorf("the first schema of the search_path %q does not exist, or this user may not use it", path)
	}
	if found != "" && found != first {
		return false, fmt.Errorf("the search_path %q starts with schema %s, but leads to the store in %s: "+
			"put %[3]s first to use that store, or leave it out once to set up another", path, first, found)
	}
	return found != "", nil
}

func (*postgres) lists(lists ...[]*object) (args []any) {
	for _, objects := range lists {
		ids := make([][]byte, len(objects))
		for i, o := range objects {
			ids[i] = idOf(o.name)
		}
		args = append(args, ids)
	}
	return args
}

func (*postgres) begin(ctx context.Context, t *tx) error {
	text := `BEGIN ISOLATION LEVEL REPEATABLE READ`
	if t.link.ReadOnly || t.store.readOnly {
		text += ` READ ONLY`
	}
	if text += ";"; t.locked {
		text += lockFirst(t.link.Locks, t.lease)
	}
	// The first query fixes the snapshot. After other statements, it cannot return rows.
	// A reader needs none: Begin goes on to read the head, and a View has no snapshot until it reads.
	if !t.link.ReadOnly {
		text += `SELECT`
	}
	if err := t.exec(ctx, text); err != nil {
		t.undo = append(t.undo, func(context.Context) error { return err }) // The session may have kept locks.
		return asConflict(err, lockTimedOut, outOfLocks)
	}
	if t.undo = append(t.undo, t.rollBack); t.link.Managed {
		return nil
	}
	return t.loadHead(ctx)
}

func (*postgres) run(_ context.Context, t *tx, _ []string, statement func() error) error {
	if t.locked {
		return asConflict(t.use(statement), lockTimedOut) // It has waited for a whole lease, and must let others in.
	}
	return asConflict(t.use(statement))
}

func (*postgres) write(ctx context.Context, t *tx) error { return t.callCommit(ctx, 0) }

// callCommit calls acgen_commit. Its patience is how long it waits for each lock, or 0 for no limit.
func (t *tx) callCommit(ctx context.Context, patience time.Duration) error {
	var readIDs, readSets, digests, ids, rests, states, sets, hashes, setRests, entries [][]byte
	var versions, kinds []int64
	for _, o := range t.objects {
		if o.loaded && !o.index {
			readIDs, versions = append(readIDs, idOf(o.name)), append(versions, o.stored.version)
		} else if o.loaded && !t.holds(o) {
			var digest []byte
			if sum := sha256.Sum256([]byte(o.stored.state)); o.stored.kind != 0 {
				digest = sum[:]
			}
			readSets, digests = append(readSets, idOf(o.name)), append(digests, digest)
		}
	}
	for _, o := range t.written {
		id, rest := idOf(o.name), restOf(o.name)
		if !o.index {
			ids, rests, kinds, states = append(ids, id), append(rests, rest), append(kinds, int64(o.next.kind)), append(states, o.next.encode())
		}
		for text, added := range o.edits {
			var entry []byte
			if added {
				entry = []byte(text)
			}
			sets, hashes, setRests, entries = append(sets, id), append(hashes, hashOf(text)), append(setRests, rest), append(entries, entry)
		}
	}
	var number int64
	err := t.query(ctx, func(rows *sql.Rows) error { return rows.Scan(&number) },
		`SELECT acgen_commit($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12, $13, $14, $15, $16)`, t.seen.id, int64(t.seen.commits),
		patience.Milliseconds(), t.locks(), readIDs, versions, readSets, digests, ids, rests, kinds, states, sets, hashes, setRests, entries)
	switch {
	case err != nil:
		return err
	case number == -1:
		return errChanged
	case number == -2:
		return errOtherHead
	case number > 0:
		t.seen.add(uint64(number))
	}
	return nil
}

var errOtherHead = errors.New("the database is not the one that the transaction read from")

const commitPatience = 200 * time.Millisecond

func (e *postgres) commit(ctx context.Context, t *tx) (err error) {
	if t.locked || t.shared {
		// Whoever holds a lock may be waiting for this transaction, so it gives way, and sooner if it has no locks yet.
		patience := commitPatience
		if !t.locked {
			patience /= 10
		}
		if err = cmp.Or(t.callCommit(ctx, patience), ctx.Err()); err == nil {
			err = outcome(t.finish(ctx, `COMMIT`))
		}
	} else if err = cmp.Or(t.finish(ctx, `ROLLBACK`), ctx.Err()); err == nil {
		err = e.commitAfresh(ctx, t)
	}
	if errors.Is(err, errOtherHead) {
		return cmp.Or(t.loadHead(ctx), err)
	}
	err = asConflict(err, lockTimedOut, outOfLocks)
	keepsLosing := errors.Is(err, runtime.ErrConflict) && t.locked && t.link.Conflicts+1 >= maxConflicts
	if keepsLosing || sqlState(err) == outOfLocks {
		t.link.Locks = allLocks
	}
	return err
}

// commitAfresh commits outside the snapshot, where the function sees the latest rows. As a transaction of its own,
// the call leaves no lock with a process that freezes. But then only its answer tells the outcome. So it outlives
// the context by a moment, and a long wait for a lock is left to a transaction that can be abandoned.
func (e *postgres) commitAfresh(ctx context.Context, t *tx) error {
	if e.readCommitted {
		graced, cancel := context.WithCancel(context.WithoutCancel(ctx))
		defer cancel()
		defer context.AfterFunc(ctx, func() { time.AfterFunc(time.Second/2, cancel) })()
		switch err := t.callCommit(graced, commitPatience); {
		case errors.Is(err, errChanged), errors.Is(err, errOtherHead):
			return err
		case sqlState(err) != lockTimedOut:
			return outcome(err)
		}
	}
	t.undo = append(t.undo, t.rollBack)
	err := t.exec(ctx, `BEGIN ISOLATION LEVEL READ COMMITTED;`+limits(minLease))
	if err == nil {
		err = cmp.Or(e.write(ctx, t), ctx.Err())
	}
	if err != nil {
		return err
	}
	return outcome(t.finish(ctx, `COMMIT`))
}

func (s *session) rollBack(ctx context.Context) error {
	_, err := s.conn.ExecContext(ctx, `ROLLBACK`)
	return err
}

// finish ends the database's transaction, after which the session has nothing to undo.
func (s *session) finish(ctx context.Context, how string) error {
	return s.use(func() error {
		_, err := s.conn.ExecContext(ctx, how)
		if err == nil {
			s.undo = nil
		}
		return err
	})
}
