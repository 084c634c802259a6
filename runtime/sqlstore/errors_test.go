package sqlstore

import (
	"errors"
	"fmt"
	"testing"
)

// fieldError is laid out like the errors of mattn/go-sqlite3.
type fieldError struct {
	Code         errNo
	ExtendedCode errNo
}

type errNo int

func (fieldError) Error() string { return "database is locked" }

type methodError int

func (methodError) Error() string { return "database is locked" }
func (e methodError) Code() int   { return int(e) }

func TestCodesOfBothDriversAreKnown(t *testing.T) {
	const busySnapshot = 517
	for err, want := range map[error]bool{
		fieldError{sqliteBusy, busySnapshot}: true,
		fieldError{sqliteFull, sqliteFull}:   false,
		methodError(busySnapshot):            true,
		methodError(sqliteFull):              false,
		errors.New("database is locked"):     false,
	} {
		if got := hasCode(fmt.Errorf("wrapped: %w", err), sqliteBusy); got != want {
			t.Errorf("%#v is busy: %t", err, got)
		}
	}
}
