package simulation

import (
	"flag"
	"maps"
	"testing"

	"github.com/acgregate/acgen/internal/testkit/long"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/test/internal/checker"
)

var (
	firstSeed  = flag.Uint64("seed", 1, "the seed of the first run")
	seeds      = flag.Uint64("seeds", long.Count[uint64](1, 3), "the number of runs")
	operations = flag.Int("operations", 15_000, "the number of operations in each run")
)

func faultless(store runtime.Store) runtime.Store { return store }

func TestPolicyHolds(t *testing.T) {
	met := map[checker.Situation]int{}
	for seed := *firstSeed; seed < *firstSeed+*seeds; seed++ {
		w := simulate(t, seed, *operations, faultless)
		for breach, first := range w.checker.Breaches {
			t.Errorf("seed %d: %s: %s", seed, breach, first)
		}
		t.Logf("seed %d: %+v", seed, w.counts)
		if min(w.Commits, w.Aborts, w.Conflicts, w.Cuts, w.Deliveries, w.Moves, w.Waits) == 0 {
			t.Errorf("seed %d lacks some kind of event", seed)
		}
		for situation, count := range w.checker.Met {
			met[situation] += count
		}
	}
	for _, situation := range checker.Situations {
		t.Logf("%8d %s", met[situation], situation)
		if met[situation] == 0 {
			t.Errorf("the runs were too short to meet this: %s", situation)
		}
	}
}

func TestASeedFixesTheRun(t *testing.T) {
	first, second := simulate(t, *firstSeed, 2000, faultless), simulate(t, *firstSeed, 2000, faultless)
	if first.counts != second.counts || !maps.Equal(first.checker.Met, second.checker.Met) {
		t.Errorf("one run did %+v and met %v, the other %+v and %v", first.counts, first.checker.Met, second.counts, second.checker.Met)
	}
}
