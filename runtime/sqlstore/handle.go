package sqlstore

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"slices"

	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/internal/inside"
	"github.com/acgregate/acgen/runtime/sqlstore/internal/relay"
)

// Handle runs the application's own statements in a transaction. It is what code from sqlc calls DBTX.
type Handle interface {
	ExecContext(ctx context.Context, query string, args ...any) (sql.Result, error)
	QueryContext(ctx context.Context, query string, args ...any) (*sql.Rows, error)
	QueryRowContext(ctx context.Context, query string, args ...any) *sql.Row
	PrepareContext(ctx context.Context, query string) (*sql.Stmt, error)
}

// SQL returns a handle on the database's transaction beneath tx. The rules do not see its statements, so ask first.
//
// The statements see the snapshot that the rules see, on the same connection, and they commit, abort and are
// retried with tx. One that fails dooms tx, and so does one that would begin or end a transaction. In a View they can
// only read. While a May runs they all fail, and so they do once tx has ended.
//
// A query holds all its rows in memory, so tx and the handle can be used while going through them.
func SQL[C any](tx *runtime.Tx[C]) (Handle, error) {
	return handleOn(inside.Of(tx))
}

func handleOn(outer inside.Tx) (Handle, error) {
	link, err := outer.Link()
	if err != nil {
		return nil, fmt.Errorf("sqlstore: %w", err)
	}
	t, ok := link.Open.(*tx)
	if !ok {
		return nil, errors.New("sqlstore: the transaction is not on an SQL store")
	}
	return relay.Open(func(ctx context.Context, query string, run func(*sql.Conn) error) error {
		return outer.Run(func() error { return failure(ctx, "statement", t.run(ctx, query, run)) })
	})
}

func (t *tx) run(ctx context.Context, query string, run func(*sql.Conn) error) error {
	err := t.ready(ctx)
	if t.store.readOnly && !t.link.ReadOnly {
		err = fmt.Errorf("%w: use a View", errReadOnly)
	}
	verbs := relay.Verbs(query)
	for _, verb := range verbs {
		if slices.Contains([]string{"BEGIN", "START", "COMMIT", "END", "ROLLBACK", "ABORT", "PREPARE", "PRAGMA"}, verb) {
			err = fmt.Errorf("%s is refused: the transaction and its connection belong to the store", verb)
		}
	}
	if err != nil || run == nil {
		return err
	}
	t.noteTime()
	err = t.store.engine.run(ctx, t, verbs, func() error { return run(t.conn) })
	t.shared, t.failed = true, err
	// The rows that it wanted are unknown, so retries line up by the statement.
	return t.noteConflict(err, lockOnStatement(query))
}
