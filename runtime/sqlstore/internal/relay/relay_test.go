package relay

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"
	"testing"
	"time"
)

func TestLostConnectionDoesNotWaitForOpenRows(t *testing.T) {
	other := errors.New("the cause")
	conn, err := Open(func(_ context.Context, query string, _ func(*sql.Conn) error) error {
		if query == "lost" {
			return fmt.Errorf("%w: %w", other, driver.ErrBadConn)
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithTimeout(t.Context(), 10*time.Second) // which closes the rows
	defer cancel()
	rows, err := conn.QueryContext(ctx, "fine")
	if err != nil {
		t.Fatal(err)
	}
	defer rows.Close()
	if _, err := conn.ExecContext(ctx, "lost"); !errors.Is(err, other) || rows.Err() != nil || ctx.Err() != nil {
		t.Errorf("the statement gives %v, and the context %v", err, ctx.Err())
	}
}
