// Package replay runs one workload in several ways side by side, and times and counts each.
package replay

import (
	"context"
	"fmt"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/acgregate/acgen/bench/internal/measure"
	"github.com/acgregate/acgen/bench/internal/workload"
	"github.com/acgregate/acgen/generated/stats"
)

// Style is how the application puts operations together.
type Style string

const (
	// Batched is one transaction for each action, which preloads its reads in one message.
	Batched Style = "batched"
	// Unbatched is one transaction for each action, without Preload.
	Unbatched Style = "unbatched"
	// Single is one transaction for each operation.
	Single Style = "single"
)

// Options says how to run.
type Options struct {
	Style   Style
	Clients int
	// Every is n to time about one action in n. The updates of the others are loaded in bulk, off the clock.
	Every int
	// NoView has transactions that only read use Transact too.
	NoView bool
	// Progress, if set, is told how many actions are done.
	Progress func(done, all int)
}

// Result is what the timed actions took on one side.
type Result struct {
	workload.Volume
	Traffic
	// Seconds has the time by fold. The turns are dealt out to the folds, so each samples the whole run.
	Seconds measure.Series
}

// Throughput returns the application's operations per second.
func (r Result) Throughput() float64 { return float64(r.Operations()) / r.Seconds.Sum() }

// Relative formats r's throughput over that of base, with the spread over the folds.
func (r Result) Relative(base Result) string {
	return base.Seconds.Over(r.Seconds).Around(r.Throughput() / base.Throughput())
}

const (
	folds = 5
	// turnLength is how many actions each client has in a turn.
	turnLength = 20
	bulkSize   = 50
)

// Compare runs the workload on all sides, which take turns, and checks that they end in the same data.
func Compare(ctx context.Context, w workload.Workload, o Options, sides ...*Side) ([]Result, error) {
	for _, side := range sides {
		if err := MakeAdmin(ctx, side.Loader, workload.Admin); err != nil {
			return nil, err
		}
	}
	results := make([]Result, len(sides))
	var turns, done int
	sample := sample{o.Every, map[errand]int{}}
	all := len(slices.Concat(w...))
	for _, phase := range w {
		for actions := range slices.Chunk(phase, turnLength*o.Clients*o.Every) {
			timed, rest := sample.split(actions)
			if err := loadAll(ctx, sides, rest); err != nil {
				return nil, err
			}
			for place := range sides {
				// Whoever goes first changes after each set of folds, so no fold favours a side.
				i := (place + turns/folds) % len(sides)
				if err := sides[i].takeTurn(ctx, o, timed, turns%folds, &results[i]); err != nil {
					return nil, err
				}
			}
			turns += min(len(timed), 1)
			if done += len(actions); o.Progress != nil {
				o.Progress(done, all)
			}
		}
	}
	for _, side := range sides[1:] {
		if err := sameData(ctx, sides[0], side); err != nil {
			return nil, err
		}
	}
	return results, nil
}

func loadAll(ctx context.Context, sides []*Side, actions []workload.Action) error {
	loaders, ctx := errgroup.WithContext(ctx)
	for _, side := range sides {
		loaders.Go(func() error { return Load(ctx, side.Loader, actions) })
	}
	return loaders.Wait()
}

func (s *Side) takeTurn(ctx context.Context, o Options, timed []workload.Action, fold int, r *Result) error {
	if len(timed) == 0 {
		return nil
	}
	s.space.takeTraffic()
	start := time.Now()
	if err := s.runAll(ctx, o, timed); err != nil {
		return err
	}
	if fold == len(r.Seconds) {
		r.Seconds = append(r.Seconds, 0)
	}
	r.Seconds[fold] += time.Since(start).Seconds()
	r.add(s.space.takeTraffic())
	r.Add(timed...)
	return nil
}

// Load makes the updates of some actions as the admin, many in a transaction.
func Load(ctx context.Context, client *stats.Client, actions []workload.Action) error {
	for bulk := range slices.Chunk(actions, bulkSize) {
		err := client.Transact(ctx, workload.Admin, func(tx *stats.Tx) error {
			for _, a := range bulk {
				for _, step := range a.Steps(tx) {
					if !step.Reads() {
						_ = step.Do() // a failed write dooms the transaction, and Transact returns its error
					}
				}
			}
			return nil
		})
		if err != nil {
			return fmt.Errorf("loading: %w", err)
		}
	}
	return nil
}

func (s *Side) runAll(ctx context.Context, o Options, actions []workload.Action) error {
	queue := make(chan workload.Action, len(actions))
	for _, a := range actions {
		queue <- a
	}
	close(queue)
	clients, ctx := errgroup.WithContext(ctx)
	for range o.Clients {
		clients.Go(func() error {
			for a := range queue {
				if err := s.run(ctx, o, a); err != nil {
					return fmt.Errorf("%s, as %s: %w", a.Name, a.User, err)
				}
			}
			return nil
		})
	}
	return clients.Wait()
}
