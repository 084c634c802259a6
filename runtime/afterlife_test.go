package runtime_test

import (
	"errors"
	"testing"

	"github.com/acgregate/acgen/golden/code/drive"
	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/antidotetest"
	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/internal/layout"
)

func TestOnlyAnOperatorReachesIntoADestroyedObject(t *testing.T) {
	s := newScene(t)
	storetest.Must(t, s.TrustedGrant(t.Context(), drive.SiteRoleAdmin.On(), "root"))
	s.must("ann", func(tx *drive.Tx) error { return tx.Space(s.home).Destroy() })
	equal(t, "pages", s.pages("root", s.home))
	s.notFound("root", func(tx *drive.Tx) error { return tx.Page(s.home, s.top).Revoke(drive.PageRoleAuthor, "ann") })
	author := drive.PageRoleAuthor.On(s.home, s.top)
	storetest.Must(t, s.TrustedRevoke(t.Context(), author, "ann"))
	if err := s.TrustedGrant(t.Context(), author, "ann"); !errors.Is(err, runtime.ErrNotFound) {
		t.Errorf("a trusted grant gives %v", err)
	}
}

// peering hands the layers of a read to a function, and allows the read.
type peering struct {
	drive.DecisionProcedure
	look func(*runtime.SecurityLayers)
}

func (p peering) DecideRead(_ string, _ crdt.Object, _ *runtime.Effect, _ drive.Context, layers *runtime.SecurityLayers) runtime.Decision {
	p.look(layers)
	return runtime.Allow(nil)
}

// The page keeps its roles, since destroying a space does not visit its pages.
func TestEveryQuestionWithinADestroyedObjectIsUnknown(t *testing.T) {
	s := newScene(t)
	s.must("ann", func(tx *drive.Tx) error {
		return errors.Join(tx.Page(s.home, s.top).Grant(drive.PageRoleViewer, "vic"), tx.Space(s.home).Destroy())
	})
	pageDef := drive.DecisionProcedure{}.RequestedPolicies("", drive.PageRoleViewer.On(s.home, s.top).Object)
	var got []runtime.Truth
	s.Client = &drive.Client{Client: runtime.NewClient(s.spy, peering{look: func(layers *runtime.SecurityLayers) {
		page := layers.Self().Lookup(pageDef, runtime.TextOf(string(s.home)), runtime.TextOf(string(s.top)))
		beyond := page.Lookup(layers.Self().Definition(), runtime.TextOf(string(s.other)))
		_, known := page.Permissions()
		got = truths(page.ID(0).Empty(), page.Role("author"), page.Role("undeclared"), page.RoleOf("vic", "viewer"), beyond.Role("owner"),
			layers.Solve(page, "always", "", func() runtime.Truth { return yes }), runtime.TruthOf(known || page.Known()))
	}})}
	storetest.Must(t, s.Transact(t.Context(), "ann", readName(s.other)))
	equal(t, "answers", got, maybe, maybe, maybe, maybe, maybe, maybe, no)
}

func TestListByAnActionDoesNotGoByReading(t *testing.T) {
	s := newScene(t)
	s.must("ann", func(tx *drive.Tx) error { return tx.Space(s.home).Grant(drive.SpaceRoleBanned, "ann") })
	s.Client = &drive.Client{Client: runtime.NewClient(s.spy, peering{look: func(*runtime.SecurityLayers) {}})}
	storetest.Must(t, s.Transact(t.Context(), "ann", func(tx *drive.Tx) error {
		ids, err := listSpaces(tx, drive.SpaceActionShare)
		equal(t, "to share", ids, s.other)
		return err
	}))
}

func TestOperatorsCallsGoOnPastTheirFirstBatch(t *testing.T) {
	f := driveOn(t, antidotetest.New())
	f.must("ann", func(tx *drive.Tx) (err error) {
		for i := 0; i < 260 && err == nil; i++ {
			_, err = tx.CreateTeam()
		}
		return err
	})
	storetest.Must(t, f.TrustedRevokeAll(t.Context(), "ann"))
	equal(t, "roles left", rolesOf(t, f.Client.Client, "ann"))

	last := drive.ClubRoleMember.On("last").Object
	storetest.Write(t, f.spy.Store, layout.Permissions(last, "ann"), crdt.Assign("1 member"))
	storetest.Must(t, f.TrustedIndex(t.Context(), []crdt.Object{last}, append(numbered("user", 260), "ann")))
	equal(t, "roles found", rolesOf(t, f.Client.Client, "ann"), "Club[last] [member] [] []")
}
