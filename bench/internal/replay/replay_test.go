package replay

import (
	"errors"
	"strings"
	"testing"

	"github.com/acgregate/acgen/bench/internal/workload"
	"github.com/acgregate/acgen/generated/stats"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/antidotetest"
	"github.com/acgregate/acgen/runtime/crdt"
)

// With one client the counts are the same on every store and every machine.
func TestWhatEachSideSends(t *testing.T) {
	paper := workload.Generate(1, 0.1)
	for name, c := range map[string]struct {
		workload                  workload.Workload
		style                     Style
		guarded, unguarded, plain Traffic
	}{
		"paper":     {paper, Batched, Traffic{11366, 12260, 0}, Traffic{8369, 11858, 0}, Traffic{10286, 20743, 0}},
		"lean":      {paper.Lean(), Batched, Traffic{11697, 12245, 0}, Traffic{1832, 9105, 0}, Traffic{2629, 13086, 0}},
		"single":    {paper, Single, Traffic{27930, 23888, 0}, Traffic{10306, 20203, 0}, Traffic{10286, 40755, 0}},
		"unbatched": {paper, Unbatched, Traffic{11714, 16948, 0}, Traffic{9211, 16644, 0}, Traffic{10286, 20743, 0}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			store := antidotetest.New()
			results, err := Compare(t.Context(), c.workload, Options{Style: c.style, Clients: 1, Every: 1}, Guarded(store), Unguarded(store), Plain(store))
			if err != nil {
				t.Fatal(err)
			}
			for i, want := range []Traffic{c.guarded, c.unguarded, c.plain} {
				if results[i].Traffic != want || results[i].Volume != c.workload.Volume() {
					t.Errorf("side %d took %+v for %+v, want %+v", i, results[i].Traffic, results[i].Volume, want)
				}
			}
		})
	}
}

func TestSampleCostsWhatTheWholeDoes(t *testing.T) {
	w := workload.Generate(1, 0.1).Lean()
	results, err := Compare(t.Context(), w, Options{Style: Batched, Clients: 1, Every: 5}, Guarded(antidotetest.New()))
	if err != nil {
		t.Fatal(err)
	}
	operations := float64(results[0].Operations())
	if share := operations / float64(w.Volume().Operations()); share < 0.17 || share > 0.23 {
		t.Errorf("%.2f of the operations are timed", share)
	}
	// The whole takes 2.07 trips for each operation.
	if trips := float64(results[0].Trips) / operations; trips < 1.95 || trips > 2.2 {
		t.Errorf("%.2f trips for each operation", trips)
	}
}

func TestPlainSideThatWritesOtherDataIsAnError(t *testing.T) {
	slip := workload.Workload{{{User: "sam", Steps: func(tx *stats.Tx) []workload.Step {
		name := tx.Account("sam").Name()
		return []workload.Step{{At: name, Op: crdt.Assign("Eve"), Do: func() error { return name.Assign("Sam") }}}
	}}}}
	store := antidotetest.New()
	_, err := Compare(t.Context(), slip, Options{Clients: 1, Every: 1}, Guarded(store), Plain(store))
	if err == nil || !strings.Contains(err.Error(), "different data") {
		t.Errorf("got %v", err)
	}
}

func TestDifferentDataIsAnError(t *testing.T) {
	store := antidotetest.New()
	a, b := Unguarded(store), Guarded(store)
	if err := MakeAdmin(t.Context(), b.Client, "stray"); err != nil {
		t.Fatal(err)
	}
	_, err := Compare(t.Context(), nil, Options{Clients: 1, Every: 1}, a, b)
	if err == nil || !strings.Contains(err.Error(), "different data") {
		t.Errorf("got %v", err)
	}
}

func TestOnlyTheGuardedSideRefuses(t *testing.T) {
	forgery := workload.Workload{{{User: "eve", Steps: func(tx *stats.Tx) []workload.Step {
		name := tx.Account("sam").Name()
		return []workload.Step{{At: name, Op: crdt.Assign("Eve"), Do: func() error { return name.Assign("Eve") }}}
	}}}}
	store, options := antidotetest.New(), Options{Style: Batched, Clients: 1, Every: 1}
	if _, err := Compare(t.Context(), forgery, options, Unguarded(store)); err != nil {
		t.Errorf("unguarded: %v", err)
	}
	if _, err := Compare(t.Context(), forgery, options, Guarded(store)); !errors.Is(err, runtime.ErrDenied) {
		t.Errorf("guarded: %v", err)
	}
}
