package runtime_test

import (
	"context"
	"errors"
	"strings"
	"testing"

	"github.com/acgregate/acgen/golden/code/drive"
	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/antidotetest"
	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/internal/layout"
)

// tampering lets a function change the answer to each read of a store.
type tampering struct {
	runtime.Store
	change func([]crdt.Value) ([]crdt.Value, error)
}

type tamperingTx struct {
	runtime.StoreTx
	change func([]crdt.Value) ([]crdt.Value, error)
}

func (s tampering) Begin(ctx context.Context, after runtime.Clock) (runtime.StoreTx, error) {
	tx, err := s.Store.Begin(ctx, after)
	return tamperingTx{tx, s.change}, err
}

func (t tamperingTx) Read(ctx context.Context, objects []crdt.Object) ([]crdt.Value, error) {
	values, err := t.StoreTx.Read(ctx, objects)
	if err != nil {
		return nil, err
	}
	return t.change(values)
}

// scene has two spaces of ann's, with wes resident in the first, and two pages there.
type scene struct {
	*driveFixture
	home, other drive.SpaceID
	top, below  drive.PageID
}

func newScene(t *testing.T) scene {
	s := scene{driveFixture: driveOn(t, antidotetest.New())}
	s.home = s.space("ann", granting(drive.SpaceRoleResident, "wes"), withTeam(s.team("ann")))
	s.other, s.top = s.space("ann"), s.page("ann", s.home)
	s.below = s.page("ann", s.home, func(p drive.PageRef) error { return p.Parent().Assign(string(s.top)) })
	return s
}

func (s scene) homeObject() crdt.Object { return drive.SpaceRoleOwner.On(s.home).Object }

// onWes returns the calls that rest on the roles which wes has at home.
func (s scene) onWes() map[string]func() error {
	ctx, byAnn := s.Context(), func(fn func(*drive.Tx) error) func() error { return func() error { return s.as("ann", fn) } }
	return map[string]func() error{
		"Inspect":          byAnn(func(tx *drive.Tx) error { _, err := tx.Space(s.home).Inspect("wes"); return err }),
		"Holders":          byAnn(func(tx *drive.Tx) error { _, err := tx.Space(s.home).Holders(); return err }),
		"SetRoles":         byAnn(func(tx *drive.Tx) error { return tx.Space(s.home).SetRoles("wes") }),
		"Revoke":           byAnn(func(tx *drive.Tx) error { return tx.Space(s.home).Revoke(drive.SpaceRoleResident, "wes") }),
		"exclusive Grant":  byAnn(func(tx *drive.Tx) error { return tx.Space(s.other).Grant(drive.SpaceRoleResident, "wes") }),
		"Destroy":          byAnn(func(tx *drive.Tx) error { return tx.Space(s.home).Destroy() }),
		"Read":             func() error { return s.as("wes", readName(s.home)) },
		"List":             func() error { return s.as("wes", func(tx *drive.Tx) error { _, err := listSpaces(tx); return err }) },
		"TrustedRevoke":    func() error { return s.TrustedRevoke(ctx, drive.SpaceRoleResident.On(s.home), "wes") },
		"TrustedRolesOf":   func() error { _, err := s.TrustedRolesOf(ctx, "wes"); return err },
		"TrustedRevokeAll": func() error { return s.TrustedRevokeAll(ctx, "wes") },
		"TrustedIndex":     func() error { return s.TrustedIndex(ctx, []crdt.Object{s.homeObject()}, []string{"wes"}) },
	}
}

func (s scene) calls() map[string]func() error {
	calls := s.onWes()
	calls["TrustedBuildIndexes"] = func() error { return s.TrustedBuildIndexes(s.Context()) }
	for name, fn := range map[string]func(*drive.Tx) error{
		"Create":        func(tx *drive.Tx) error { _, err := tx.CreatePage(s.home); return err },
		"Require":       func(tx *drive.Tx) error { return tx.Space(s.home).RequireShare() },
		"move":          func(tx *drive.Tx) error { return tx.Page(s.home, s.top).Parent().Assign(string(s.below)) },
		"Preload":       func(tx *drive.Tx) error { return tx.Preload(tx.Club("chess")) },
		"look-up":       func(tx *drive.Tx) error { _, err := tx.Pin(s.home, s.top).Read(); return err },
		"List of pages": func(tx *drive.Tx) error { _, err := collect(tx.ListPage(s.home)); return err },
	} {
		calls[name] = func() error { return s.as("ann", fn) }
	}
	return calls
}

// A call that went on after a failed read would take a ban, a rival or a holder for absent.
func TestEveryFailedReadFailsItsCall(t *testing.T) {
	for name := range newScene(t).calls() {
		s := newScene(t)
		var reads, failing int
		s.spy.Store = tampering{s.spy.Store, func(values []crdt.Value) ([]crdt.Value, error) {
			if reads++; reads == failing {
				return nil, errInjected
			}
			return values, nil
		}}
		for failing = 1; ; failing++ {
			// A new client has no forecast, whose failure would rightly be forgiven.
			reads, s.Client = 0, drive.NewClient(s.spy)
			err := s.calls()[name]()
			if reads < failing && failing > 1 {
				break
			}
			if !errors.Is(err, errInjected) {
				t.Errorf("%s: read %d of %d failed, and the error is %v", name, failing, reads, err)
				break
			}
		}
	}
}

func TestUnreadableRolesFailEveryCallThatRestsOnThem(t *testing.T) {
	s := newScene(t)
	storetest.Write(t, s.spy.Store, layout.Permissions(s.homeObject(), "wes"), crdt.Assign("99 resident"))
	s.must("ann", func(tx *drive.Tx) error { return tx.Space(s.home).Guests().Entry("wes").Enable() })
	for name, call := range s.onWes() {
		if err := call(); err == nil || errors.Is(err, runtime.ErrDenied) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestAnswerThatDoesNotFitItsReadIsAnError(t *testing.T) {
	for name, change := range map[string]func([]crdt.Value) ([]crdt.Value, error){
		"too few":      func([]crdt.Value) ([]crdt.Value, error) { return nil, nil },
		"too many":     func(values []crdt.Value) ([]crdt.Value, error) { return append(values, values[0]), nil },
		"another type": func(values []crdt.Value) ([]crdt.Value, error) { values[0].Type = crdt.Counter; return values, nil },
	} {
		for _, err := range readAndWrite(t, tampering{antidotetest.New(), change}, careless{answer: lecturersOnly}) {
			if err == nil || !strings.Contains(err.Error(), "the store gave") {
				t.Errorf("%s: got %v", name, err)
			}
		}
	}
}

func TestTrustedCallsRefuseWhatTheyCannotDo(t *testing.T) {
	s, ctx := newScene(t), t.Context()
	noSchema := runtime.NewClient(antidotetest.New(), byHand{})
	for name, err := range map[string]error{
		"offboarding nobody":            s.TrustedRevokeAll(ctx, ""),
		"revoking an undeclared role":   s.TrustedRevoke(ctx, runtime.RoleOn{Role: "king", Object: s.homeObject()}, "wes"),
		"indexing an undeclared object": s.TrustedIndex(ctx, []crdt.Object{docObject}, nil),
		"offboarding without a schema":  noSchema.TrustedRevokeAll(ctx, "wes"),
		"building without a schema":     noSchema.TrustedBuildIndexes(ctx),
		"granting without a store":      drive.NewClient(nil).TrustedGrant(ctx, drive.SiteRoleAdmin.On(), "wes"),
	} {
		if err == nil {
			t.Errorf("%s gives no error", name)
		}
	}
}
