package sqlstore

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"slices"

	"github.com/acgregate/acgen/runtime"
)

var (
	// ErrNoStore reports that OpenExisting or OpenReadOnly found none of this package's tables in the database.
	ErrNoStore = errors.New("the database holds no store")
	// ErrNewerVersion reports tables that a later release has set up or upgraded.
	ErrNewerVersion = errors.New("the store's tables belong to a newer release")

	errReadOnly = errors.New("it is open only for reading")
	errChanged  = fmt.Errorf("%w, which changed what it had read", runtime.ErrConflict)
	errLapsed   = fmt.Errorf("%w: it held locks and was idle for too long", runtime.ErrConflict)
)

// failure wraps the error of a call, if any. It names an ended context, which drivers report in ways of their own.
func failure(ctx context.Context, call string, err error) error {
	if err == nil {
		return nil
	}
	if ended := ctx.Err(); ended != nil && !errors.Is(err, ended) {
		err = fmt.Errorf("%w: %w", ended, err)
	}
	return fmt.Errorf("sqlstore: %s: %w", call, err)
}

// SQLite's result codes.
const (
	sqliteBusy       = 5
	sqliteFull       = 13
	sqliteConstraint = 19
)

// hasCode knows modernc.org/sqlite, whose errors have a method Code, and mattn/go-sqlite3, where it is a field.
func hasCode(err error, codes ...int) bool {
	var coded interface{ Code() int }
	if errors.As(err, &coded) {
		return slices.Contains(codes, coded.Code()&0xff)
	}
	for ; err != nil; err = errors.Unwrap(err) {
		if v := reflect.ValueOf(err); v.Kind() == reflect.Struct && v.FieldByName("ExtendedCode").IsValid() {
			code := v.FieldByName("Code")
			return code.CanInt() && slices.Contains(codes, int(code.Int()))
		}
	}
	return false
}

// PostgreSQL's error codes.
const (
	serializationFailure = "40001"
	deadlock             = "40P01"
	idleTooLong          = "25P03"
	outOfLocks           = "53200"
	lockTimedOut         = "55P03"
)

// sqlState returns "" unless the error is an answer from PostgreSQL.
func sqlState(err error) string {
	var answer interface{ SQLState() string }
	if errors.As(err, &answer) {
		return answer.SQLState()
	}
	return ""
}

// asConflict marks the errors by which a database says that another transaction was in the way.
func asConflict(err error, alsoStates ...string) error {
	if err != nil && (hasCode(err, sqliteBusy) || slices.Contains(append(alsoStates, serializationFailure, deadlock, idleTooLong), sqlState(err))) {
		return fmt.Errorf("%w: %w", runtime.ErrConflict, err)
	}
	return err
}

// outcome marks the error of a statement that commits, unless it is a plain refusal. A lost connection, a
// shutdown or a failing disk may have come after the commit was logged.
func outcome(err error) error {
	state := sqlState(err)
	refused := state != "" && !slices.Contains([]string{"08", "57", "58", "XX"}, state[:min(len(state), 2)])
	if err == nil || refused || errors.Is(err, errLapsed) || hasCode(err, sqliteFull, sqliteConstraint) {
		return err
	}
	return fmt.Errorf("%w: %w", runtime.ErrCommitUnknown, err)
}
