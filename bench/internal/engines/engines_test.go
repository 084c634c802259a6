package engines

import (
	"errors"
	"testing"

	"github.com/acgregate/acgen/bench/internal/replay"
	"github.com/acgregate/acgen/bench/internal/workload"
)

func captured(t testing.TB, scale float64, n int) ([]*Request, []Engine) {
	t.Helper()
	requests, err := Capture(t.Context(), workload.Generate(1, scale), 1, n)
	if err != nil {
		t.Fatal(err)
	}
	all, err := All(requests)
	if err != nil {
		t.Fatal(err)
	}
	return requests, all
}

func TestEnginesAgree(t *testing.T) {
	requests, all := captured(t, 0.02, 4000)
	seen := map[condition]map[bool]bool{}
	for _, r := range requests {
		if seen[r.condition] == nil {
			seen[r.condition] = map[bool]bool{}
		}
		seen[r.condition][r.Allowed] = true
	}
	for c := range conditions {
		if !seen[c][true] || !seen[c][false] && c != "anyone" {
			t.Errorf("%s was not seen to both allow and refuse: %v", c, seen[c])
		}
	}
	if n := testing.AllocsPerRun(1, func() { _ = all[0].DecideAll() }); n != 0 {
		t.Errorf("generated decisions made %v allocations", n)
	}
	if err := agree([]Engine{Procedure("lax", replay.AllowAll{}, requests)}, requests); !errors.Is(err, errDisagree) {
		t.Errorf("an engine that allows everything gave %v", err)
	}
}

// BenchmarkDecideAll is for profiles. Ratios come from `bench decisions`, which takes turns.
func BenchmarkDecideAll(b *testing.B) {
	requests, all := captured(b, 1, 200)
	for _, e := range append(all, Monitor(requests)) {
		b.Run(e.Name, func(b *testing.B) {
			for b.Loop() {
				if err := e.DecideAll(); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
