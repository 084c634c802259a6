package drive

import (
	"context"
	"database/sql"
	"errors"
	"math"
	"path/filepath"
	"time"

	"github.com/openfga/openfga/pkg/storage/memory"
	"github.com/openfga/openfga/pkg/storage/migrate"
	"github.com/openfga/openfga/pkg/storage/sqlcommon"
	"github.com/openfga/openfga/pkg/storage/sqlite"

	"github.com/acgregate/acgen/runtime/antidotetest"
	"github.com/acgregate/acgen/runtime/sqlstore"
)

// Contender is an engine with a drive in its store.
type Contender struct {
	Engine
	Name    string
	Loading time.Duration
}

// MostDocsInMemory is the largest drive that OpenFGA's in-memory store is given. It compares each new tuple
// with all the others, so a million documents would take hours to load.
const MostDocsInMemory = 200_000

// InMemory loads the drive into acgen's in-memory store and, unless it is too large, into OpenFGA's. Then it calls use.
func (d *Drive) InMemory(ctx context.Context, use func([]Contender) error) error {
	ours, err := d.loadAcgen(ctx, antidotetest.New())
	if err != nil {
		return err
	}
	if len(d.docs) > MostDocsInMemory {
		return use([]Contender{ours})
	}
	theirs, stop, err := d.loadOpenFGA(ctx, memory.New(memory.WithMaxTuplesPerWrite(math.MaxInt)))
	if err != nil {
		return err
	}
	defer stop()
	return use([]Contender{ours, theirs})
}

// mapped has all connections share the operating system's copy of the file. Each would otherwise cache only 2 MB of it.
const mapped = "?_pragma=mmap_size(2147418112)"

// OnSQLite loads the drive into a new file in dir for each engine, with the same driver and settings. Then it calls use.
func (d *Drive) OnSQLite(ctx context.Context, dir string, use func([]Contender) error) error {
	ourDB, err := sql.Open("sqlite", filepath.Join(dir, "acgen.db")+mapped)
	if err != nil {
		return err
	}
	defer ourDB.Close()
	store, err := sqlstore.Open(ctx, ourDB)
	if err != nil {
		return err
	}
	ours, err := d.loadAcgen(ctx, store)
	if err != nil {
		return err
	}

	theirDB, err := openForOpenFGA(filepath.Join(dir, "openfga.db") + mapped)
	if err != nil {
		return err
	}
	defer theirDB.Close()
	data, err := sqlite.NewWithDB(theirDB, sqlcommon.NewConfig(sqlcommon.WithMaxTuplesPerWrite(perTransaction)))
	if err != nil {
		return err
	}
	theirs, stop, err := d.loadOpenFGA(ctx, data)
	if err != nil {
		return err
	}
	defer stop()

	// Without statistics, SQLite scans all of a type's tuples for OpenFGA's listings.
	const settle = `ANALYZE; PRAGMA wal_checkpoint(TRUNCATE)`
	_, ourErr := ourDB.ExecContext(ctx, settle)
	_, theirErr := theirDB.ExecContext(ctx, settle)
	if err := errors.Join(ourErr, theirErr); err != nil {
		return err
	}
	return use([]Contender{ours, theirs})
}

func openForOpenFGA(file string) (*sql.DB, error) {
	err := migrate.RunMigrations(migrate.MigrationConfig{Engine: "sqlite", URI: file, Timeout: time.Minute, PingTimeout: time.Minute})
	if err != nil {
		return nil, err
	}
	source, err := sqlite.PrepareDSN(file)
	if err != nil {
		return nil, err
	}
	db, err := sql.Open("sqlite", source)
	if err == nil {
		db.SetMaxIdleConns(64) // as sqlstore does
	}
	return db, err
}
