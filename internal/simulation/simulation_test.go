package simulation

import (
	"flag"
	"fmt"
	"maps"
	"testing"

	"github.com/acgregate/acgen/internal/simulation/checker"
	"github.com/acgregate/acgen/runtime"
)

var (
	firstSeed  = flag.Uint64("seed", 1, "the seed of the first run")
	seeds      = flag.Uint64("seeds", 3, "the number of runs")
	operations = flag.Int("operations", 15_000, "the number of operations in each run")
)

func faultless(store runtime.Store) runtime.Store { return store }

func TestPolicyHolds(t *testing.T) {
	for seed := *firstSeed; seed < *firstSeed+*seeds; seed++ {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			t.Parallel()
			w := simulate(t, seed, *operations, faultless)
			for breach, first := range w.checker.Breaches {
				t.Errorf("%s: %s", breach, first)
			}
			t.Logf("%+v", w.counts)
			if min(w.Commits, w.Aborts, w.Conflicts, w.Cuts, w.Deliveries, w.Moves, w.Waits) == 0 {
				t.Error("the run lacks some kind of event")
			}
			for _, situation := range checker.Situations {
				t.Logf("%8d %s", w.checker.Met[situation], situation)
				if w.checker.Met[situation] == 0 {
					t.Errorf("the run never met this: %s", situation)
				}
			}
		})
	}
}

func TestASeedFixesTheRun(t *testing.T) {
	t.Parallel()
	first, second := simulate(t, *firstSeed, 2000, faultless), simulate(t, *firstSeed, 2000, faultless)
	if first.counts != second.counts || !maps.Equal(first.checker.Met, second.checker.Met) {
		t.Errorf("one run did %+v and met %v, the other %+v and %v", first.counts, first.checker.Met, second.counts, second.checker.Met)
	}
}
