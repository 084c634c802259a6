package main

import (
	"context"
	"errors"
	"fmt"
	"testing"
	"time"

	"github.com/acgregate/acgen/bench/internal/engines"
	"github.com/acgregate/acgen/bench/internal/measure"
)

type timingFlags struct {
	Rounds uint          `default:"11" help:"How many turns each contender has."`
	Turn   time.Duration `default:"200ms" help:"How long a turn lasts at least."`
}

func (f timingFlags) inTurns(tasks ...func() error) ([]measure.Series, error) {
	if f.Rounds == 0 {
		return nil, errors.New("--rounds must be at least 1")
	}
	return measure.InTurns(int(f.Rounds), f.Turn, tasks...)
}

type decisionsCommand struct {
	workloadFlags
	timingFlags
	Requests int `default:"200" help:"How many requests to take from the workload."`
}

func (c *decisionsCommand) Run(s *session) error {
	w, err := c.generate()
	if err != nil {
		return err
	}
	if c.Requests < 1 {
		return errors.New("--requests must be at least 1")
	}
	ctx, release := context.WithCancel(s.ctx)
	defer release()
	requests, err := engines.Capture(ctx, w, c.Seed, c.Requests)
	if err != nil {
		return err
	}
	all, err := engines.All(requests)
	if err != nil {
		return err
	}
	allowed := 0
	for _, r := range requests {
		if r.Allowed {
			allowed++
		}
	}
	fmt.Fprintf(s.out, "All engines agree on %d requests, of which they allow %d.\n\n", len(requests), allowed)
	return c.time(s, append(all, engines.Monitor(requests)))
}

func (c *decisionsCommand) time(s *session, all []engines.Engine) error {
	var tasks []func() error
	for _, e := range all {
		tasks = append(tasks, e.DecideAll)
	}
	times, err := c.inTurns(tasks...)
	if err != nil {
		return err
	}
	s.header("Engine", "ns per decision", "Time over acgen's", "Allocations per decision")
	for i, e := range all {
		n := float64(c.Requests)
		allocations := testing.AllocsPerRun(5, func() { _ = e.DecideAll() }) // it has just run without an error
		s.row(e.Name, times[i].Per(n).String(), times[i].Over(times[0]).String(), measure.Format(allocations/n))
	}
	return nil
}
