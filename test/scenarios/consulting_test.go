package scenarios

import (
	"context"
	"errors"
	"strings"
	"testing"

	"github.com/acgregate/acgen/generated/consulting"
	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/antidotetest"
)

const consultant = consulting.CompanyRoleConsultant

// A firm is where the partner Pat assigns Charly.
type firm struct {
	ctx    context.Context
	client *consulting.Client
}

func (f firm) setup() error {
	return f.client.TrustedGrant(f.ctx, consulting.FirmRolePartner.On(), "pat")
}

func (f firm) grant(company consulting.CompanyID) func() error {
	return f.partner(func(tx *consulting.Tx) error { return tx.Company(company).Grant(consultant, "charly") })
}

func (f firm) revoke(company consulting.CompanyID) func() error {
	return f.partner(func(tx *consulting.Tx) error { return tx.Company(company).Revoke(consultant, "charly") })
}

func (f firm) partner(do func(*consulting.Tx) error) func() error {
	return func() error { return f.client.Transact(f.ctx, "pat", do) }
}

// look lists the companies whose books Charly can read, and those where his role is contested.
func (f firm) look(replica runtime.Store) (string, error) {
	var shown []string
	err := consulting.NewClient(replica).Transact(f.ctx, "charly", func(tx *consulting.Tx) error {
		for _, id := range []consulting.CompanyID{"a", "b"} {
			reads, readErr := tx.May(func() error { _, err := tx.Company(id).Books().Read(); return err })
			roles, err := tx.Company(id).Inspect("charly")
			if err = errors.Join(readErr, err); err != nil {
				return err
			}
			if reads {
				shown = append(shown, "reads "+string(id))
			}
			if len(roles.Contested) > 0 {
				shown = append(shown, "contested at "+string(id))
			}
		}
		return nil
	})
	return strings.Join(shown, ", "), err
}

const contestedAtBoth = "contested at a, contested at b"

func atFirm(t *testing.T, rounds func(firm) []round, want map[string]string) {
	t.Parallel()
	tell(t, func(ctx context.Context, store runtime.Store) story {
		f := firm{ctx, consulting.NewClient(store)}
		return story{setup: f.setup, rounds: rounds(f), look: f.look, want: want}
	})
}

func TestCharlyIsNeverConsultantOfBothCompanies(t *testing.T) {
	atFirm(t, func(f firm) []round {
		return []round{
			{{"grant a", 0, f.grant("a")}, {"grant b", 1, f.grant("b")}},
			{{"revoke b", 0, f.revoke("b")}},
		}
	}, map[string]string{
		"":                           "",
		"grant a":                    "reads a",
		"grant b":                    "reads b",
		"grant a, grant b":           contestedAtBoth,
		"grant a, grant b, revoke b": "reads a",
	})
}

func TestASecondGrantIsRefusedOnceTheFirstIsKnown(t *testing.T) {
	atFirm(t, func(f firm) []round {
		return []round{
			{{"grant a", 0, f.grant("a")}},
			{{"", 1, func() error { return refusedAs(runtime.HeldElsewhere, f.grant("b")()) }}},
		}
	}, map[string]string{"": "", "grant a": "reads a"})
}

func TestEachSideOfAPartitionHonoursItsOwnGrant(t *testing.T) {
	cluster := antidotetest.NewCluster(2)
	left := firm{t.Context(), consulting.NewClient(cluster.Replica(0))}
	right := firm{t.Context(), consulting.NewClient(cluster.Replica(1))}
	expect := func(when string, want ...string) {
		t.Helper()
		for i := range want {
			if shown, err := left.look(cluster.Replica(i)); err != nil || shown != want[i] {
				t.Fatalf("%s, replica %d shows %q, %v; want %q", when, i, shown, err, want[i])
			}
		}
	}
	storetest.Must(t, left.setup())

	cluster.Cut(0, 1)
	storetest.Must(t, errors.Join(left.grant("a")(), right.grant("b")()))
	expect("during the partition", "reads a", "reads b")

	// A client that has used one side cannot go on at the other.
	crossing := firm{t.Context(), consulting.NewClient(storetest.NoWait(cluster.Replica(1)))}
	crossing.client.Observe(left.client.Clock())
	if err := crossing.revoke("b")(); !errors.Is(err, storetest.ErrWouldWait) {
		t.Fatalf("crossing the partition with a clock gave %v, want a wait", err)
	}

	cluster.Heal(0, 1)
	expect("after the partition", contestedAtBoth, contestedAtBoth)
	storetest.Must(t, crossing.revoke("b")())
	expect("after one revoke", "reads a", "reads a")
}

func TestOverlappingGrantsInOneDataCentreLeaveOneWinner(t *testing.T) {
	t.Parallel()
	store := storetest.Open(t)
	f := firm{t.Context(), consulting.NewClient(store)}
	storetest.Must(t, f.setup())

	// The first attempt at b is allowed and then conflicts; the second sees the grant at a.
	loser := f.partner(func(tx *consulting.Tx) error {
		return errors.Join(tx.Company("b").Grant(consultant, "charly"), f.grant("a")())
	})
	storetest.Must(t, refusedAs(runtime.HeldElsewhere, loser()))
	if shown, err := f.look(store); err != nil || shown != "reads a" {
		t.Errorf("Charly is shown %q, %v; want only company a", shown, err)
	}
}
