package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/acgregate/acgen/bench/internal/drive"
	"github.com/acgregate/acgen/bench/internal/measure"
)

type peersCommand struct {
	Store     string        `default:"sqlite" enum:"sqlite,memory" help:"The kind of store that both engines use: sqlite or memory."`
	Documents int           `default:"100000" help:"The size of the drive, a multiple of 2,500."`
	Clients   []int         `default:"1,4" help:"How many questions are under way at once."`
	Rounds    int           `default:"5" help:"How many turns each engine has."`
	Turn      time.Duration `default:"400ms" help:"How long a turn lasts at least."`
	Seed      uint64        `default:"1" help:"The seed of the data and the questions."`
}

func (c *peersCommand) Run(s *session) error {
	if c.Documents < 1 || c.Documents%drive.DocsPerDepartment != 0 {
		return errors.New("--documents must be a multiple of 2,500")
	}
	if c.Rounds < 1 || len(c.Clients) == 0 || slices.Min(c.Clients) < 1 {
		return errors.New("--rounds and --clients must be at least 1")
	}
	d := drive.New(c.Documents/drive.DocsPerDepartment, c.Seed)
	compare := func(all []drive.Contender) error { return c.compare(s, d, all) }
	fmt.Fprintf(s.log, "loading %s documents\n", measure.Count(c.Documents))
	if c.Store == "memory" {
		return d.InMemory(s.ctx, compare)
	}
	dir, err := os.MkdirTemp("", "acgen-bench")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	return d.OnSQLite(s.ctx, dir, compare)
}

func (c *peersCommand) compare(s *session, d *drive.Drive, all []drive.Contender) error {
	const checks, listings, share = 20_000, 500, 100
	kinds := d.Kinds(checks, listings, c.Seed)
	titles := []string{"Question", "Clients"}
	for _, engine := range all {
		// A share of the questions is put before anything is timed. The timed answers are checked too.
		for _, kind := range kinds {
			for _, ask := range kind.Questions[len(kind.Questions)-len(kind.Questions)/share:] {
				if err := ask(s.ctx, engine); err != nil {
					return fmt.Errorf("%s: %w", engine.Name, err)
				}
			}
		}
		fmt.Fprintf(s.out, "%s loaded the drive in %s s, and gives the right answers.\n", engine.Name, measure.Format(engine.Loading.Seconds()))
		titles = append(titles, engine.Name+": per second")
	}
	if len(all) == 1 {
		fmt.Fprintf(s.out, "OpenFGA's in-memory store is left out above %s documents.\n", measure.Count(drive.MostDocsInMemory))
	} else {
		titles = append(titles, "Ratio")
	}
	fmt.Fprintln(s.out)
	s.header(titles...)
	for _, kind := range kinds {
		for _, clients := range c.Clients {
			rates, err := c.rates(s.ctx, all, kind.Questions, clients)
			if err != nil {
				return err
			}
			cells := []string{kind.Name, measure.Count(clients)}
			for _, rate := range rates {
				cells = append(cells, rate.String())
			}
			if len(all) > 1 {
				cells = append(cells, rates[0].Over(rates[1]).String())
			}
			s.row(cells...)
		}
	}
	return nil
}

// rates has the engines take turns, each going on through the same questions. The first round only warms up.
func (c *peersCommand) rates(ctx context.Context, all []drive.Contender, questions []drive.Question, clients int) ([]measure.Series, error) {
	rates, asked := make([]measure.Series, len(all)), make([]atomic.Int64, len(all))
	for round := range c.Rounds + 1 {
		for place := range all {
			i := (place + round) % len(all)
			before, start := asked[i].Load(), time.Now()
			var group errgroup.Group
			for range clients {
				group.Go(func() (err error) {
					for more := true; more; more = err == nil && time.Since(start) < c.Turn {
						err = questions[asked[i].Add(1)%int64(len(questions))](ctx, all[i])
					}
					return err
				})
			}
			if err := group.Wait(); err != nil {
				return nil, fmt.Errorf("%s: %w", all[i].Name, err)
			}
			if round > 0 {
				rates[i] = append(rates[i], float64(asked[i].Load()-before)/time.Since(start).Seconds())
			}
		}
	}
	return rates, nil
}
