package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"time"

	"github.com/acgregate/acgen/bench/internal/central"
	"github.com/acgregate/acgen/bench/internal/chart"
	"github.com/acgregate/acgen/bench/internal/measure"
	"github.com/acgregate/acgen/bench/internal/replay"
	"github.com/acgregate/acgen/bench/internal/workload"
	"github.com/acgregate/acgen/runtime"
)

// The operations per second that Weber and Bieniusa report.
const paperUnguarded, paperGuarded = 1750, 1079.2

var paperCentral = map[int]float64{0: 1257.9, 10: 75.9, 50: 16.3, 100: 8.3}

type centralCommand struct {
	storeFlags
	workloadFlags
	Delays []int  `default:"0,10,50,100" help:"The milliseconds added to each request to the central server."`
	Every  int    `default:"100" help:"Time only about one action in so many, and load the data of the others in bulk."`
	Chart  string `placeholder:"FILE" help:"Also draw the table as an SVG chart."`
}

func (c *centralCommand) Run(s *session) error {
	w, err := c.generate()
	if err != nil {
		return err
	}
	if c.Every < 1 || len(c.Delays) == 0 || slices.Min(c.Delays) < 0 {
		return errors.New("--every must be at least 1, and --delays at least 0")
	}
	return c.with(s, func(store runtime.Store) error {
		results, err := c.compare(s, w, store)
		if err != nil {
			return err
		}
		bars := c.report(s, results)
		if c.Chart == "" {
			return nil
		}
		return os.WriteFile(c.Chart, chart.Throughput(bars), 0o666)
	})
}

func (c *centralCommand) compare(s *session, w workload.Workload, store runtime.Store) ([]replay.Result, error) {
	ctx, stopServers := context.WithCancel(s.ctx)
	defer stopServers()
	sides := []*replay.Side{replay.Unguarded(store), replay.Guarded(store)}
	for _, delay := range c.Delays {
		side, err := central.Side(ctx, store, time.Duration(delay)*time.Millisecond)
		if err != nil {
			return nil, err
		}
		sides = append(sides, side)
	}
	return replay.Compare(ctx, w, replay.Options{Style: replay.Batched, Clients: 1, Every: c.Every, Progress: s.progress()}, sides...)
}

func (c *centralCommand) report(s *session, results []replay.Result) []chart.Pair {
	bars := []chart.Pair{{Label: "no access control", Paper: paperUnguarded}, {Label: "in the transaction", Paper: paperGuarded}}
	for _, delay := range c.Delays {
		bars = append(bars, chart.Pair{Label: fmt.Sprintf("central server, %d ms", delay), Paper: paperCentral[delay]})
	}
	s.header("Decisions", "Paper: ops/s", "Paper: over unguarded", "Here: ops/s", "Here: over unguarded")
	for i, r := range results {
		bars[i].Here = r.Throughput()
		paper, share := "", ""
		if p := bars[i].Paper; p > 0 {
			paper, share = measure.Format(p), measure.Format(p/paperUnguarded)
		}
		s.row(bars[i].Label, paper, share, measure.Format(r.Throughput()), r.Relative(results[0]))
	}
	fmt.Fprintf(s.out, "\nEach row timed %s operations at scale %v.\n", measure.Count(results[0].Operations()), c.Scale)
	return bars
}
