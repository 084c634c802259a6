package sqlstore

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"slices"
	"sync"
	"time"
)

// A session is the one connection that a transaction has, from its snapshot to its commit.
type session struct {
	conn *sql.Conn
	// open is set if database/sql knows of the transaction, which it must to reuse prepared statements.
	open             *sql.Tx
	prepared, inside map[string]*sql.Stmt
	// undo is run backwards at the end. If a step fails, the connection is not used again.
	undo []func(context.Context) error

	// mu keeps the timer from closing the session during a statement.
	mu     sync.Mutex
	timer  *time.Timer
	lease  time.Duration
	closed error
}

func (s *session) connect(ctx context.Context, store *Store) (err error) {
	s.prepared = store.prepared
	s.conn, err = store.db.Conn(ctx)
	return err
}

func (s *session) beginTx(ctx context.Context, options *sql.TxOptions) (err error) {
	// database/sql would end the transaction with this context, which is only for one call.
	if s.open, err = s.conn.BeginTx(context.WithoutCancel(ctx), options); err == nil {
		// This fails if the transaction has already ended.
		s.undo = append(s.undo, func(context.Context) error { _ = s.open.Rollback(); return nil })
	}
	return err
}

// startLease has the session close itself once it has been idle for as long as its lease.
func (s *session) startLease() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.timer = time.AfterFunc(s.lease, func() {
		ctx, cancel := context.WithTimeout(context.Background(), s.lease)
		defer cancel()
		s.close(ctx, errLapsed)
	})
}

// close gives the connection back, and has later statements fail with why. It reports whether the lease had lapsed.
func (s *session) close(ctx context.Context, why error) (lapsed bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.conn == nil {
		return s.closed == errLapsed //nolint:errorlint // It is never wrapped here.
	}
	if s.timer != nil {
		s.timer.Stop()
	}
	sound := true
	for _, undo := range slices.Backward(s.undo) {
		sound = undo(ctx) == nil && sound
	}
	if !sound {
		_ = s.conn.Raw(func(any) error { return driver.ErrBadConn })
	}
	_ = s.conn.Close()
	s.conn, s.closed = nil, why
	return false
}

// use runs one statement.
func (s *session) use(statement func() error) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.closed != nil {
		return s.closed
	}
	if s.timer != nil && s.timer.Stop() {
		defer s.timer.Reset(s.lease)
	}
	return statement()
}

// statement returns nil if the text is not one that is prepared.
func (s *session) statement(ctx context.Context, text string) *sql.Stmt {
	if shared := s.prepared[text]; shared != nil && s.inside[text] == nil {
		if s.inside == nil {
			s.inside = map[string]*sql.Stmt{}
		}
		s.inside[text] = s.open.StmtContext(ctx, shared)
	}
	return s.inside[text]
}

func (s *session) exec(ctx context.Context, text string, args ...any) error {
	return s.use(func() (err error) {
		if prepared := s.statement(ctx, text); prepared != nil {
			_, err = prepared.ExecContext(ctx, args...)
		} else {
			_, err = s.conn.ExecContext(ctx, text, args...)
		}
		return err
	})
}

// query is a querier.
func (s *session) query(ctx context.Context, scan func(*sql.Rows) error, text string, args ...any) error {
	return s.use(func() (err error) {
		var rows *sql.Rows
		if prepared := s.statement(ctx, text); prepared != nil {
			// These are SQLite's and wait for nothing, and watching the context would start a goroutine for each.
			rows, err = prepared.QueryContext(context.WithoutCancel(ctx), args...)
		} else {
			rows, err = s.conn.QueryContext(ctx, text, args...)
		}
		if err != nil {
			return err
		}
		return eachRow(rows, scan)
	})
}
