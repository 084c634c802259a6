// Package connect opens the store that an operator names. Its errors never hold a password.
package connect

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/stdlib"
	_ "modernc.org/sqlite" // the driver "sqlite"

	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/antidote"
	"github.com/acgregate/acgen/runtime/sqlstore"
)

// ErrMissing reports a file, database or Antidote server in which no store has been set up.
var ErrMissing = errors.New("no store is there")

// Timeout is how long a server may take to become usable.
const Timeout = 30 * time.Second

// Store is an open store of any kind.
type Store struct {
	runtime.Store
	io.Closer
	// SQL is nil for Antidote.
	SQL *sqlstore.Store
}

var addresses = regexp.MustCompile(`^((\[[0-9a-fA-F:.]+\]|[\w.-]+):\d+(, ?|$))+$`)

// AntidoteNodes returns the addresses in the name of a store, or nil if it does not name Antidote.
func AntidoteNodes(name string) []string {
	if !addresses.MatchString(name) {
		return nil
	}
	return strings.Fields(strings.ReplaceAll(name, ",", " "))
}

// MayHoldPassword reports whether a text looks enough like a database's URL or settings that it must not be shown.
func MayHoldPassword(text string) bool { return secretive.MatchString(text) }

var secretive = regexp.MustCompile(`(?is)://|:.*@|password\s*=`)

// Purpose is what a store is opened for.
type Purpose int

const (
	// Show leaves the SQL tables of an earlier release as they are, since an upgrade would stop its servers.
	Show Purpose = iota
	// Change upgrades them.
	Change
	// Create also sets up a store that is missing.
	Create
)

// Open opens Antidote at its addresses, PostgreSQL at its URL, or else an SQLite file.
func Open(ctx context.Context, name string, purpose Purpose) (*Store, error) {
	switch {
	case AntidoteNodes(name) != nil:
		return openAntidote(ctx, name, purpose == Create)
	case strings.HasPrefix(name, "postgres://"), strings.HasPrefix(name, "postgresql://"):
		return openPostgres(ctx, name, purpose)
	case MayHoldPassword(name):
		return nil, errors.New("the store is not a file name, a host:port or a URL that starts with postgres://")
	}
	return openSQLite(ctx, name, purpose)
}

func openAntidote(ctx context.Context, name string, create bool) (*Store, error) {
	ctx, cancel := context.WithTimeout(ctx, Timeout)
	defer cancel()
	var options []antidote.Option
	if !create {
		options = append(options, antidote.WithNeverEmpty())
		// Dial would wait for such nodes until the time is up.
		unmarked := true
		for _, node := range AntidoteNodes(name) {
			unmarked = unmarked && errors.Is(antidote.Check(ctx, node), antidote.ErrUnmarked)
		}
		if unmarked {
			return nil, fmt.Errorf("Antidote at %s: %w, or the node has just restarted and is still loading it", name, ErrMissing) //nolint:staticcheck // A name.
		}
	}
	store, err := antidote.Dial(ctx, name, options...)
	if err != nil {
		return nil, err
	}
	return &Store{Store: store, Closer: store}, nil
}

func openPostgres(ctx context.Context, name string, purpose Purpose) (*Store, error) {
	// Part of a password with a bare @ / ? or # would be taken for the host or the database, which errors do show.
	_, rest, _ := strings.Cut(name, "://")
	at := strings.LastIndex(rest, "@")
	config, err := pgx.ParseConfig(name)
	if err != nil || at >= 0 && strings.ContainsAny(rest[:at], "@/?#") {
		return nil, errors.New("the PostgreSQL URL cannot be used: check its settings, and write any @ / ? # or % in a password as %40 %2F %3F %23 or %25")
	}
	if config.DefaultQueryExecMode == pgx.QueryExecModeCacheStatement {
		config.DefaultQueryExecMode = pgx.QueryExecModeCacheDescribe // Named statements fail behind a pooler.
	}
	return openSQL(ctx, stdlib.OpenDB(*config), fmt.Sprintf("database %q on %s", config.Database, config.Host), purpose)
}

func openSQLite(ctx context.Context, name string, purpose Purpose) (*Store, error) {
	file := fmt.Sprintf("file %q", name)
	if _, err := os.Stat(name); purpose != Create && errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%s does not exist: %w", file, ErrMissing)
	}
	path, err := filepath.Abs(name)
	if err != nil {
		return nil, err
	}
	// As a URL, a name with a ? in it is still just a name.
	source := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(path), "/")}
	db, err := sql.Open("sqlite", source.String())
	if err != nil {
		return nil, err
	}
	return openSQL(ctx, db, file, purpose)
}

func openSQL(ctx context.Context, db *sql.DB, what string, purpose Purpose) (*Store, error) {
	open := map[Purpose]func(context.Context, *sql.DB) (*sqlstore.Store, error){
		Show: sqlstore.OpenReadOnly, Change: sqlstore.OpenExisting, Create: sqlstore.Open,
	}[purpose]
	// Only connecting has a time limit: upgrading a large store takes longer.
	brief, cancel := context.WithTimeout(ctx, Timeout)
	defer cancel()
	var store *sqlstore.Store
	err := db.PingContext(brief)
	if err == nil {
		store, err = open(ctx, db)
	}
	if errors.Is(err, sqlstore.ErrNoStore) {
		err = ErrMissing
	}
	if err != nil {
		_ = db.Close()
		return nil, fmt.Errorf("%s: %w", what, err)
	}
	return &Store{Store: store, Closer: db, SQL: store}, nil
}
