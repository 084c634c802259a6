// Package writers has the concurrent writes with which the SQL stores are measured.
package writers

import (
	"context"
	"database/sql"
	"fmt"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/acgregate/acgen/golden/code/drive"
	"github.com/acgregate/acgen/runtime/sqlstore"
)

// Style is a way for a writer to check that it owns an object, and to rename it.
type Style struct {
	Name  string
	write func(writer int, name string) error
}

// Run has all writers write until the time is up, and returns the number of writes.
func (s Style) Run(writers int, turn time.Duration) (int, error) {
	var writes atomic.Int64
	var group errgroup.Group
	start := time.Now()
	for writer := range writers {
		group.Go(func() (err error) {
			for more := true; more; more = err == nil && time.Since(start) < turn {
				err = s.write(writer, fmt.Sprint("name ", writes.Add(1)))
			}
			return err
		})
	}
	err := group.Wait()
	return int(writes.Load()), err
}

func userOf(writer int) string { return fmt.Sprint("writer", writer) }

// Unrelated gives each writer a space of its own, both as a row and as an object. The plain style comes first.
func Unrelated(ctx context.Context, db *sql.DB, writers int) ([]Style, error) {
	store, err := sqlstore.Open(ctx, db)
	if err != nil {
		return nil, err
	}
	if _, err := db.ExecContext(ctx, `CREATE TABLE spaces (id BIGINT PRIMARY KEY, owner TEXT NOT NULL, name TEXT)`); err != nil {
		return nil, err
	}
	client, spaces := drive.NewClient(store), make([]drive.SpaceID, writers)
	for writer := range spaces {
		if _, err := db.ExecContext(ctx, `INSERT INTO spaces VALUES ($1, $2)`, writer, userOf(writer)); err != nil {
			return nil, err
		}
		if spaces[writer], err = createSpace(ctx, client, userOf(writer)); err != nil {
			return nil, err
		}
	}
	rename := func(client *drive.Client, writer int, name string) error {
		return client.Transact(ctx, userOf(writer), func(tx *drive.Tx) error { return tx.Space(spaces[writer]).Name().Assign(name) })
	}
	return []Style{
		{"plain: begin, select, update, commit", func(writer int, name string) error { return renameRow(ctx, db, writer, name) }},
		{"acgen", func(writer int, name string) error { return rename(client, writer, name) }},
		// A client that is kept remembers which objects a request needed, which a first request cannot.
		{"acgen, with a new client each time", func(writer int, name string) error { return rename(drive.NewClient(store), writer, name) }},
	}, nil
}

func createSpace(ctx context.Context, client *drive.Client, user string) (id drive.SpaceID, err error) {
	err = client.Transact(ctx, user, func(tx *drive.Tx) error {
		space, err := tx.CreateSpace()
		id = space.ID()
		return err
	})
	return id, err
}

func renameRow(ctx context.Context, db *sql.DB, writer int, name string) error {
	tx, err := db.BeginTx(ctx, nil)
	if err != nil {
		return err
	}
	defer func() { _ = tx.Rollback() }()
	var owner string
	if err := tx.QueryRowContext(ctx, `SELECT owner FROM spaces WHERE id = $1`, writer).Scan(&owner); err != nil {
		return err
	}
	if owner != userOf(writer) {
		return fmt.Errorf("%s does not own the row of %s", userOf(writer), owner)
	}
	if _, err := tx.ExecContext(ctx, `UPDATE spaces SET name = $2 WHERE id = $1`, writer, name); err != nil {
		return err
	}
	return tx.Commit()
}
