package sqlstore

import (
	"cmp"
	"context"
	"database/sql"
	"encoding/hex"
	"maps"
	"slices"
	"sync/atomic"
	"unicode/utf8"
)

// sqlite has one writer at a time. A commit takes the file's lock, and then reads again what it had read.
type sqlite struct {
	// turn lines up this process's writers, which would otherwise all poll for the lock.
	turn chan struct{}
	// utf8 is false for a file that holds its texts in UTF-16.
	utf8 bool
	// commits counts this process's, and stuck is how far the log could be copied when it last could not start over.
	commits, stuck atomic.Int64
}

const (
	countCommit = `UPDATE acgen_store SET commits = commits + 1 RETURNING commits`
	putObject   = `INSERT INTO acgen_objects VALUES (?, ?, ?, ?, ?)
		ON CONFLICT DO UPDATE SET type = excluded.type, version = excluded.version, state = excluded.state`
	eraseObject = `DELETE FROM acgen_objects WHERE id = ?`
	putEntry    = `INSERT INTO acgen_entries VALUES (?, ?, ?, ?) ON CONFLICT DO NOTHING`
	eraseEntry  = `DELETE FROM acgen_entries WHERE set_id = ? AND hash = ?`
)

func (*sqlite) dialect(version int) dialect {
	const entriesOf = `(SELECT group_concat(hex(entry)) FROM acgen_entries WHERE set_id = `
	const id = `CASE WHEN ?1 THEN unhex(w.value) ELSE CAST(w.value AS BLOB) END`
	d := dialect{
		version1: createHead + createObjects,
		version2: createEntries + ` WITHOUT ROWID`,
		head:     `SELECT -1, version, commits, id FROM acgen_store`,
		// CROSS JOIN keeps the planner from scanning the table.
		objects: `SELECT w.key, o.type, o.version, o.state FROM json_each(?2) w CROSS JOIN acgen_objects o ON o.id = ` + id,
		indexes: `SELECT -2 - w.key, 0, 0, ` + entriesOf + id + `) FROM json_each(?3) w WHERE EXISTS (SELECT 1 FROM acgen_entries WHERE set_id = ` + id + `)`,
		entries: entriesOf + `w.id)`,
	}
	if version > 1 {
		d.frequent = append(slices.Collect(maps.Values(d.queries().read)), d.head, noEntries, countCommit, putObject, eraseObject, putEntry, eraseEntry)
	}
	return d
}

func (e *sqlite) find(ctx context.Context, db *sql.DB) (exists bool, err error) {
	err = db.QueryRowContext(ctx, `SELECT count(*) > 0, hex('a') = '61' FROM sqlite_schema WHERE name = 'acgen_store'`).Scan(&exists, &e.utf8)
	return exists, err
}

// lists gives JSON. It spells the ids in hex only if one of them needs it, as that makes a read half as slow again.
func (e *sqlite) lists(lists ...[]*object) []any {
	inHex := !e.utf8
	for _, objects := range lists {
		inHex = inHex || slices.ContainsFunc(objects, func(o *object) bool { return !plain(o.name) })
	}
	args := []any{inHex}
	for _, objects := range lists {
		list := make([]byte, 0, 64*len(objects))
		for _, o := range objects {
			if list = append(list, `,"`...); inHex {
				list = append(hex.AppendEncode(list, idOf(o.name)), '"')
			} else {
				list = append(append(list, o.name...), '"')
			}
		}
		args = append(args, "["+string(list[min(len(list), 1):])+"]")
	}
	return args
}

// plain reports whether a name is its own id, and can stand in a JSON string as it is.
func plain(name string) bool {
	for _, c := range []byte(name) {
		if c < ' ' || c == '"' || c == '\\' {
			return false
		}
	}
	return len(name) <= maxID && utf8.ValidString(name)
}

func (e *sqlite) begin(ctx context.Context, t *tx) (err error) {
	if !t.link.ReadOnly {
		err = whileBusy(ctx, func() error { return t.exec(context.WithoutCancel(ctx), syncCommits()) })
	}
	if err == nil {
		err = t.beginTx(ctx, &sql.TxOptions{ReadOnly: true}) // which only means that it takes no lock yet
	}
	if err == nil && t.locked {
		err = e.lock(ctx, t, true)
	}
	if err != nil {
		return err
	}
	return whileBusy(ctx, func() error { t.failed = nil; return t.loadHead(ctx) })
}

// lock gives up the snapshot for the latest one and the right to write: SQLite grants that to no older snapshot.
func (e *sqlite) lock(ctx context.Context, t *tx, keepTurn bool) error {
	calm := context.WithoutCancel(ctx)
	if err := t.exec(calm, `ROLLBACK`); err != nil {
		return err
	}
	select {
	case e.turn <- struct{}{}:
	case <-ctx.Done():
		return ctx.Err()
	}
	if keepTurn {
		t.undo = slices.Insert(t.undo, 0, func(context.Context) error { <-e.turn; return nil })
	} else {
		defer func() { <-e.turn }()
	}
	return whileBusy(ctx, func() error { return t.exec(calm, `BEGIN IMMEDIATE`) })
}

// catchUp takes the lock, and makes sure that all that the transaction has read is as it was.
func (e *sqlite) catchUp(ctx context.Context, t *tx, keepTurn bool) error {
	before := t.seen
	if err := e.lock(ctx, t, keepTurn); err != nil {
		return err
	}
	if err := t.loadHead(ctx); err != nil || t.seen == before {
		return err
	}
	var again []*object
	for _, o := range t.objects {
		if o.loaded {
			again = append(again, &object{name: o.name, index: o.index})
		}
	}
	err := t.load(ctx, again)
	if err == nil && slices.ContainsFunc(again, func(o *object) bool { return o.stored != t.objects[identity{o.name, o.index}].stored }) {
		return errChanged
	}
	return err
}

func (e *sqlite) run(ctx context.Context, t *tx, verbs []string, statement func() error) error {
	// A SELECT cannot write here, and this setting has the connection prepare all its statements anew.
	if t.link.ReadOnly && !t.queryOnly && !slices.Equal(verbs, []string{"SELECT"}) {
		t.queryOnly = true
		if err := t.setPragma(ctx, "query_only", 1); err != nil {
			return err
		}
	}
	err := t.use(statement)
	// The first statement may move to a later snapshot, since the application has seen nothing of its tables.
	// It does not keep the turn, for which others would wait without a limit.
	if hasCode(err, sqliteBusy) && !t.shared && !t.locked && !t.link.ReadOnly {
		if err := e.catchUp(ctx, t, false); err != nil {
			return err
		}
		err = t.use(statement)
	}
	return asConflict(err)
}

func (*sqlite) write(ctx context.Context, t *tx) error {
	calm := context.WithoutCancel(ctx)
	err := t.query(ctx, func(rows *sql.Rows) error { return rows.Scan(&t.seen.commits) }, countCommit)
	exec := func(text string, args ...any) {
		if err = cmp.Or(err, ctx.Err()); err == nil {
			err = t.exec(calm, text, args...)
		}
	}
	for _, o := range t.written {
		id := idOf(o.name)
		for entry, added := range o.edits {
			if added {
				exec(putEntry, id, hashOf(entry), restOf(o.name), []byte(entry))
			} else {
				exec(eraseEntry, id, hashOf(entry))
			}
		}
		if !o.index && o.next.kind == 0 {
			exec(eraseObject, id)
		} else if !o.index {
			exec(putObject, id, restOf(o.name), int64(o.next.kind), int64(t.seen.commits), o.next.encode())
		}
	}
	if err == nil && t.erases {
		err = forgetSamples(ctx, t)
	}
	return err
}

func (e *sqlite) commit(ctx context.Context, t *tx) error {
	// In place, the first write succeeds only if nobody has committed since the snapshot.
	if !t.locked && !t.shared {
		if err := e.catchUp(ctx, t, true); err != nil {
			return err
		}
	}
	if len(t.written) > 0 {
		if err := cmp.Or(asConflict(e.write(ctx, t)), ctx.Err()); err != nil {
			return err
		}
	}
	if err := outcome(t.exec(context.WithoutCancel(ctx), `COMMIT`)); err != nil {
		return err
	}
	if e.commits.Add(1)%commitsPerLog == 0 {
		e.restartLog(ctx, t)
	}
	return nil
}
