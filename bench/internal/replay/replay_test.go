package replay

import (
	"errors"
	"strings"
	"testing"

	"github.com/acgregate/acgen/bench/internal/workload"
	"github.com/acgregate/acgen/generated/stats"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/antidotetest"
)

// With one client the counts are the same on every store and every machine.
func TestWhatEnforcementReads(t *testing.T) {
	w := workload.Generate(1, 0.1)
	for style, want := range map[Style][2]Traffic{
		Batched:   {{Objects: 8367, Trips: 14054}, {Objects: 11316, Trips: 14296}},
		Unbatched: {{Objects: 8367, Trips: 18824}, {Objects: 11066, Trips: 19172}},
		Single:    {{Objects: 10304, Trips: 40773}, {Objects: 27544, Trips: 48317}},
	} {
		t.Run(string(style), func(t *testing.T) {
			t.Parallel()
			store := antidotetest.New()
			results, err := Compare(t.Context(), w, Options{Style: style, Clients: 1, Every: 1}, Unguarded(store), Guarded(store))
			if err != nil {
				t.Fatal(err)
			}
			if got := [2]Traffic{results[0].Traffic, results[1].Traffic}; got != want || results[1].Volume != w.Volume() {
				t.Errorf("unguarded and guarded took %+v for %+v, want %+v", got, results[1].Volume, want)
			}
		})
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
		return []workload.Step{{Do: func() error { return tx.Account("sam").Name().Assign("Eve") }}}
	}}}}
	store, options := antidotetest.New(), Options{Style: Batched, Clients: 1, Every: 1}
	if _, err := Compare(t.Context(), forgery, options, Unguarded(store)); err != nil {
		t.Errorf("unguarded: %v", err)
	}
	if _, err := Compare(t.Context(), forgery, options, Guarded(store)); !errors.Is(err, runtime.ErrDenied) {
		t.Errorf("guarded: %v", err)
	}
}
