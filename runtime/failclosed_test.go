package runtime_test

import (
	"errors"
	"slices"
	"testing"

	"github.com/acgregate/acgen/golden/code/drive"
	"github.com/acgregate/acgen/golden/code/office"
	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/internal/keys"
	"github.com/acgregate/acgen/runtime/internal/layout"
)

// Each of these tests holds one check without which a refusal would become an allow.

func TestRefusedActionInAViewIsAnError(t *testing.T) {
	s := newScene(t)
	err := s.View(t.Context(), "eve", func(tx *drive.Tx) error { return tx.Space(s.home).RequireShare() })
	if !errors.Is(err, runtime.ErrDenied) {
		t.Errorf("got %v", err)
	}
}

func TestMayIsFalseWhenItsFunctionFails(t *testing.T) {
	newFixture(t).must("root", func(tx *office.Tx) error {
		if may, err := tx.May(func() error { return errInjected }); may || !errors.Is(err, errInjected) {
			t.Errorf("got %t, %v", may, err)
		}
		return nil
	})
}

func TestListLeavesOutWhatItCannotJudge(t *testing.T) {
	s := newScene(t)
	storetest.Write(t, s.spy.Store, layout.Permissions(s.homeObject(), "ann"), crdt.Assign("99 banned"))
	s.must("ann", func(tx *drive.Tx) error {
		if ids, err := listSpaces(tx); err == nil || slices.Contains(ids, s.home) {
			t.Errorf("got %q, %v", ids, err)
		}
		return nil
	})
}

func TestExclusiveRoleNeedsItsGrantAndNoRival(t *testing.T) {
	lead := func(team office.TeamID) runtime.RoleOn { return office.TeamRoleLead.On(team) }
	plan := func(tx *office.Tx) error { return tx.Team("red").Plan().Assign("win") }
	f := newFixture(t)
	f.trust(lead("blue"), "lea")
	store := func(team office.TeamID, roles string) {
		f.Observe(storetest.Write(t, f.raw, layout.Permissions(lead(team).Object, "lea"), crdt.Assign(roles)))
	}
	def := office.DecisionProcedure{}.RequestedPolicies("", lead("red").Object)
	template, err := keys.Parse(def.Declaration().Key)
	storetest.Must(t, err)
	f.Observe(storetest.Write(t, f.raw, layout.Exclusives("office", template.Pattern(), "lead", "lea"), crdt.Add{lead("red").Object.Key}))

	store("blue", "1 member")
	f.refused(runtime.NotAllowed, "lea", plan)
	store("red", "1 lead")
	f.must("lea", plan)
	store("blue", "99 lead")
	if f.as("lea", plan) == nil {
		t.Error("the role counts although its rival cannot be read")
	}
}

func TestRolesWithinAnObjectEndWithItsDestroy(t *testing.T) {
	s := newScene(t)
	viewer := drive.PageRoleViewer.On(s.home, s.top)
	storetest.Must(t, errors.Join(s.TrustedGrant(t.Context(), drive.SiteRoleAdmin.On(), "root"), s.TrustedGrant(t.Context(), viewer, "root")))
	pageDef := drive.DecisionProcedure{}.RequestedPolicies("", viewer.Object)
	var held runtime.Truth
	s.Client = &drive.Client{Client: runtime.NewClient(s.spy, peering{look: func(layers *runtime.SecurityLayers) {
		held = layers.Self().Lookup(pageDef, runtime.TextOf(string(s.home)), runtime.TextOf(string(s.top))).Role("viewer")
	}})}
	storetest.Must(t, s.Transact(t.Context(), "root", func(tx *drive.Tx) error {
		storetest.Must(t, readName(s.other)(tx))
		equal(t, "before", truths(held), yes)
		return errors.Join(tx.Space(s.home).Destroy(), readName(s.other)(tx))
	}))
	equal(t, "after", truths(held), maybe)
}

// Types share a place in the cache of look-ups when they have no schema, or one with many types.
func TestLookUpNeverGivesAnObjectOfAnotherType(t *testing.T) {
	lookAtDoc(t, func(layers *runtime.SecurityLayers) {
		for _, template := range []string{"a/{id}", "b/{id}"} {
			def := runtime.Define(runtime.Declaration{Key: template, Data: runtime.Shape{Type: crdt.Set}})
			if layers.Self().Lookup(def, runtime.TextOf("x")).Definition() != def {
				t.Errorf("%s leads to another type", template)
			}
		}
	})
}
