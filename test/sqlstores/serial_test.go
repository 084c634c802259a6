package sqlstores

import (
	"testing"

	"github.com/acgregate/acgen/internal/testkit/long"
	"github.com/acgregate/acgen/internal/testkit/sqltest"
)

// If this fails, the model is wrong, and the verdicts on concurrent histories mean nothing.
func TestModelAgreesWithCallsMadeInTurn(t *testing.T) {
	s := setUp(t, local(t, sqltest.SQLite, sqltest.SQLite.Source(t)))
	for _, th := range themes {
		for seed := range long.Count[uint64](4, 30) {
			if h := record(t, []server{s}, th, seed, true); !h.serial() {
				t.Fatalf("%s, seed %d:\n%v", th.name, seed, h)
			}
		}
	}
}

func TestConcurrentHistoriesAreSerial(t *testing.T) {
	sqltest.Each(t, func(t *testing.T, kind sqltest.Kind) {
		source := kind.Source(t)
		first := setUp(t, local(t, kind, source))
		t.Run("one process", func(t *testing.T) { checkHistories(t, first) })
		t.Run("two processes", func(t *testing.T) { checkHistories(t, first, child(t, kind, source)) })
	})
}

// An operator may have made another level of isolation the default, for the application's own statements.
func TestHistoriesAreSerialWhateverTheDefaultIsolation(t *testing.T) {
	long.Only(t)
	source := sqltest.Postgres.Source(t) + "&default_transaction_isolation=serializable"
	checkHistories(t, setUp(t, local(t, sqltest.Postgres, source)))
}

func checkHistories(t *testing.T, servers ...server) {
	calls, retried := 0, 0
	for _, th := range themes {
		for seed := range long.Count[uint64](2, 12) {
			h := record(t, servers, th, seed, false)
			if !h.serial() {
				t.Fatalf("%s, seed %d: no order of these calls explains them:\n%v", th.name, seed, h)
			}
			for _, c := range h.calls {
				calls, retried = calls+1, retried+min(c.Attempts-1, 1)
			}
		}
	}
	t.Logf("%d of %d transactions were decided again", retried, calls)
	if retried == 0 {
		t.Error("no two transactions met, so nothing was tested")
	}
}

// The release let two transactions commit whenever they wrote different objects.
func TestCheckerCatchesTheRelease(t *testing.T) {
	sqltest.Each(t, func(t *testing.T, kind sqltest.Kind) {
		source := kind.Source(t)
		servers := []server{setUp(t, old(t, kind, source)), old(t, kind, source)}
		for _, th := range themes {
			t.Run(th.name, func(t *testing.T) {
				for seed := range uint64(500) {
					if record(t, servers, th, seed, false).serial() {
						continue
					}
					t.Logf("caught in history %d", seed+1)
					if h := record(t, servers, th, seed, true); !h.serial() {
						t.Fatalf("the checker also objects when nothing overlaps:\n%v", h)
					}
					return
				}
				t.Error("the checker found no fault")
			})
		}
	})
}
