// Package relay puts a gate before each statement on a connection. A *sql.Stmt, *sql.Rows or *sql.Row can only come
// from a driver, so this is one: it passes statements on to the real connection.
package relay

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"io"
)

// Gate calls run with the real connection, or refuses the query. Run is nil for a query that is only being prepared.
type Gate func(ctx context.Context, query string, run func(*sql.Conn) error) error

// Open returns a connection whose statements go through the gate. It needs no closing.
func Open(gate Gate) (*sql.Conn, error) {
	db := sql.OpenDB(conn{func(ctx context.Context, query string, run func(*sql.Conn) error) error {
		err := gate(ctx, query, run)
		if errors.Is(err, driver.ErrBadConn) {
			return lostError{err}
		}
		return err
	}})
	defer db.Close() // This ends its goroutine, and leaves a connection that is in use alone.
	return db.Conn(context.Background())
}

// lostError hides driver.ErrBadConn, for which database/sql would close this connection too. That waits
// until all its rows are closed, and the caller may be going through some.
type lostError struct{ error }

func (e lostError) Is(target error) bool {
	return !errors.Is(target, driver.ErrBadConn) && errors.Is(e.error, target)
}

// conn is its own driver and connector.
type conn struct{ gate Gate }

var errUnsupported = errors.New("the handle only runs statements")

func (c conn) Connect(context.Context) (driver.Conn, error) { return c, nil }
func (c conn) Open(string) (driver.Conn, error)             { return c, nil }
func (c conn) Driver() driver.Driver                        { return c }
func (conn) Close() error                                   { return nil }
func (conn) Begin() (driver.Tx, error)                      { return nil, errUnsupported }
func (conn) Prepare(string) (driver.Stmt, error)            { return nil, errUnsupported }

// CheckNamedValue leaves the arguments for the real driver to convert.
func (conn) CheckNamedValue(*driver.NamedValue) error { return nil }

func (c conn) PrepareContext(ctx context.Context, query string) (driver.Stmt, error) {
	return stmt{c, query}, c.gate(ctx, query, nil)
}

func (c conn) ExecContext(ctx context.Context, query string, args []driver.NamedValue) (result driver.Result, err error) {
	err = c.gate(ctx, query, func(inner *sql.Conn) (err error) {
		result, err = inner.ExecContext(ctx, query, plain(args)...)
		return err
	})
	return result, err
}

// QueryContext reads all the rows, so that the gate sees a late error and the connection is free again.
func (c conn) QueryContext(ctx context.Context, query string, args []driver.NamedValue) (driver.Rows, error) {
	var held rows
	return &held, c.gate(ctx, query, func(inner *sql.Conn) error {
		found, err := inner.QueryContext(ctx, query, plain(args)...)
		if err != nil {
			return err
		}
		defer found.Close()
		held.columns, err = found.Columns()
		held.rest = nil
		for places := make([]any, len(held.columns)); err == nil && found.Next(); {
			row := make([]any, len(places))
			for i := range row {
				places[i] = &row[i]
			}
			held.rest, err = append(held.rest, row), found.Scan(places...)
		}
		return errors.Join(err, found.Err())
	})
}

func plain(args []driver.NamedValue) []any {
	values := make([]any, len(args))
	for i, arg := range args {
		if values[i] = arg.Value; arg.Name != "" {
			values[i] = sql.Named(arg.Name, arg.Value)
		}
	}
	return values
}

// stmt only remembers its text, since a statement prepared on the server would not work through a pooler.
type stmt struct {
	conn  conn
	query string
}

func (stmt) Close() error                               { return nil }
func (stmt) NumInput() int                              { return -1 }
func (stmt) Exec([]driver.Value) (driver.Result, error) { return nil, errUnsupported }
func (stmt) Query([]driver.Value) (driver.Rows, error)  { return nil, errUnsupported }

func (s stmt) ExecContext(ctx context.Context, args []driver.NamedValue) (driver.Result, error) {
	return s.conn.ExecContext(ctx, s.query, args)
}

func (s stmt) QueryContext(ctx context.Context, args []driver.NamedValue) (driver.Rows, error) {
	return s.conn.QueryContext(ctx, s.query, args)
}

type rows struct {
	columns []string
	rest    [][]any
}

func (r *rows) Columns() []string { return r.columns }
func (*rows) Close() error        { return nil }

func (r *rows) Next(into []driver.Value) error {
	if len(r.rest) == 0 {
		return io.EOF
	}
	for i, value := range r.rest[0] {
		into[i] = value
	}
	r.rest = r.rest[1:]
	return nil
}
