package main

import (
	"crypto/rand"
	"database/sql"
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/acgregate/acgen/bench/internal/measure"
	"github.com/acgregate/acgen/bench/internal/writers"
	"github.com/acgregate/acgen/internal/testkit/proxy"
)

type sqlCommand struct {
	Postgres string        `placeholder:"URL" help:"A PostgreSQL database, in which a schema is made and dropped. Without it, only SQLite is measured."`
	Delay    time.Duration `default:"1.4ms" help:"What the proxy before PostgreSQL adds to a round trip."`
	Writers  int           `default:"32" help:"How many write to unrelated objects at once."`
	Siblings int           `default:"64" help:"How many create under one parent at once."`
	Children int           `default:"40000" help:"The size of the large parent."`
	Rounds   int           `default:"5" help:"How many turns each contender has."`
	Turn     time.Duration `default:"1s" help:"How long a turn lasts at least."`
}

// A database is one of those that the command measures.
type database struct {
	name, driver, source string
}

func (c *sqlCommand) Run(s *session) error {
	if min(c.Writers, c.Siblings, c.Children, c.Rounds) < 1 || c.Delay < 0 {
		return errors.New("--writers, --siblings, --children and --rounds must be at least 1, and --delay at least 0")
	}
	dir, err := os.MkdirTemp("", "acgen-bench")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	databases := []database{{"SQLite", "sqlite", filepath.Join(dir, "bench.db")}}
	if c.Postgres == "" {
		return c.underOneParent(s, databases)
	}
	return inSchema(c.Postgres, func(source string) error {
		if err := c.atADistance(s, source); err != nil {
			return err
		}
		fmt.Fprintln(s.out)
		return c.underOneParent(s, append(databases, database{"PostgreSQL", "pgx", source}))
	})
}

func inSchema(server string, use func(source string) error) error {
	source, err := url.Parse(server)
	if err != nil {
		return errors.New("--postgres must be a URL")
	}
	db, err := sql.Open("pgx", server)
	if err != nil {
		return err
	}
	defer db.Close()
	schema, query := "bench_"+strings.ToLower(rand.Text()), source.Query()
	if _, err := db.Exec("CREATE SCHEMA " + schema); err != nil {
		return err
	}
	query.Set("search_path", schema)
	source.RawQuery = query.Encode()
	err = use(source.String())
	_, dropErr := db.Exec("DROP SCHEMA " + schema + " CASCADE")
	return errors.Join(err, dropErr)
}

func (d database) open(connections int) (*sql.DB, error) {
	db, err := sql.Open(d.driver, d.source)
	if err == nil {
		db.SetMaxOpenConns(connections)
		db.SetMaxIdleConns(connections)
	}
	return db, err
}

func (c *sqlCommand) atADistance(s *session, source string) error {
	link, err := proxy.Start(source, c.Delay)
	if err != nil {
		return err
	}
	defer link.Close()
	db, err := database{driver: "pgx", source: link.URL}.open(c.Writers)
	if err != nil {
		return err
	}
	defer db.Close()
	styles, err := writers.Unrelated(s.ctx, db, c.Writers)
	if err != nil {
		return err
	}
	rates, trips := make([]measure.Series, len(styles)), make([]measure.Series, len(styles))
	for round := range c.Rounds + 1 { // the first only warms up
		for place := range styles {
			i := (place + round) % len(styles)
			before, start := link.Trips(), time.Now()
			writes, err := styles[i].Run(c.Writers, c.Turn)
			if err != nil {
				return fmt.Errorf("%s: %w", styles[i].Name, err)
			}
			if round > 0 {
				rates[i] = append(rates[i], float64(writes)/time.Since(start).Seconds())
				trips[i] = append(trips[i], float64(link.Trips()-before)/float64(writes))
			}
		}
	}
	fmt.Fprintf(s.out, "On PostgreSQL %v away, with %d writers on unrelated objects.\n\n", c.Delay, c.Writers)
	s.header("Write", "Per second", "Over plain", "Round trips")
	for i, style := range styles {
		s.row(style.Name, rates[i].String(), rates[i].Over(rates[0]).String(), measure.Format(trips[i].Median()))
	}
	return nil
}

func (c *sqlCommand) underOneParent(s *session, databases []database) error {
	const createsEach = 20
	s.header("Database", "Adding a first child: ms", "Adding one to "+measure.Count(c.Children)+": ms", "Ratio",
		fmt.Sprintf("%s creates by %d writers: per second", measure.Count(c.Siblings*createsEach), c.Siblings), "Retries", "Failures")
	for _, d := range databases {
		db, err := d.open(c.Siblings)
		if err != nil {
			return err
		}
		defer db.Close()
		fmt.Fprintf(s.log, "loading %s children into %s\n", measure.Count(c.Children), d.name)
		tree, err := writers.NewTree(s.ctx, db)
		if err != nil {
			return err
		}
		crowd, err := tree.Crowd(c.Siblings, createsEach)
		if err != nil {
			return err
		}
		first, later, err := tree.ChildCosts(c.Children, c.Rounds)
		if err != nil {
			return err
		}
		s.row(d.name, first.String(), later.String(), later.Over(first).String(),
			measure.Format(crowd.PerSecond), measure.Count(crowd.Retries), measure.Count(crowd.Failures))
	}
	return nil
}
