package engines

import (
	"errors"
	"testing"

	"github.com/acgregate/acgen/bench/internal/replay"
	"github.com/acgregate/acgen/bench/internal/workload"
	"github.com/acgregate/acgen/generated/stats"
	"github.com/acgregate/acgen/runtime/antidotetest"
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

// The workload has no tutor who is a student of their own group.
func TestEnginesAgreeThatTutorsDoNotMarkThemselves(t *testing.T) {
	side := replay.Unguarded(antidotetest.New())
	err := side.Client.Transact(t.Context(), workload.Admin, func(tx *stats.Tx) error {
		class := tx.Group("algo", "g1")
		return errors.Join(
			tx.Exercise("algo").Sheets().Entry("s1").MaxPoints().Assign(20),
			class.Grant(stats.GroupRoleTutor, "tina"), class.Members().Add("sam", "tina"),
			tx.Result("algo", "sam").Group().Assign("g1"), tx.Result("algo", "tina").Group().Assign("g1"),
		)
	})
	if err != nil {
		t.Fatal(err)
	}
	for student, want := range map[stats.StudentID]bool{"sam": true, "tina": false} {
		mark := workload.Action{User: "tina", Steps: func(tx *stats.Tx) []workload.Step {
			return []workload.Step{{Try: func() error { return tx.Result("algo", student).Points().Entry("s1").Assign(20) }}}
		}}
		r, err := capture(t.Context(), side, operation{Action: mark})
		if err != nil {
			t.Fatal(err)
		}
		if _, err := All([]*Request{r}); err != nil || r.Allowed != want {
			t.Errorf("%s: allowed %t, error %v", r, r.Allowed, err)
		}
	}
}
