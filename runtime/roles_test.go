package runtime_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/acgregate/acgen/golden/code/office"
	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/internal/layout"
	"github.com/acgregate/acgen/runtime/typed"
)

const (
	owner  = office.FolderRoleOwner
	reader = office.FolderRoleReader
	banned = office.FolderRoleBanned
)

func (f *fixture) rolesOf(user string) typed.Roles[office.FolderRole] {
	f.Helper()
	return read(f, "root", func(tx *office.Tx) (typed.Roles[office.FolderRole], error) { return tx.Folder("f").Inspect(user) })
}

func (f *fixture) storeRoles(user, set string) {
	f.Observe(storetest.Write(f, f.raw, layout.Permissions(folderObject, user), crdt.Assign(set)))
}

func TestGrantAndRevokeCountAtOnce(t *testing.T) {
	f := newFixture(t)
	f.trust(owner.On("f"), "ann")
	f.must("ann", func(tx *office.Tx) error {
		folder := tx.Folder("f")
		storetest.Must(t, errors.Join(folder.Grant(reader, "bob"), folder.Grant(banned, "bob"), folder.Revoke(reader, "bob")))
		storetest.Must(t, folder.Revoke(owner, "ann"))
		if still, err := tx.May(folder.Open().Enable); still || err != nil {
			t.Errorf("after giving up the role: %v, %v", still, err)
		}
		return nil
	})
	equal(t, "bob", f.rolesOf("bob").Held, banned)
	equal(t, "ann", f.rolesOf("ann").Held)
}

func TestContextReachesTheRules(t *testing.T) {
	f := newFixture(t)
	revoke := func(tx *office.Tx) error { return tx.Folder("f").Revoke(reader, "bob") }
	f.must("root", func(tx *office.Tx) error { return tx.Site().Strict().Enable() })
	f.refused(runtime.DeniedByRule, "root", revoke)
	storetest.Must(t, f.TransactWith(t.Context(), "root", office.Context{Mfa: true}, revoke))
}

func TestOnlyAChangeOrARevokeWrites(t *testing.T) {
	f := newFixture(t)
	f.trust(reader.On("f"), "bob")
	f.must("root", func(tx *office.Tx) error {
		return errors.Join(tx.Folder("f").Grant(reader, "bob"), tx.Folder("f").SetRoles("bob", reader), tx.Folder("f").SetRoles("cy"))
	})
	equal(t, "updates", f.spy.updates)
	f.must("root", func(tx *office.Tx) error { return tx.Folder("f").Revoke(reader, "cy") })
	equal(t, "updates", f.spy.updates, "perm 8:folder/f,cy")
	f.refused(runtime.NotAllowed, "eve", func(tx *office.Tx) error { return tx.Folder("f").Revoke(reader, "cy") })
	f.refused(runtime.NotAllowed, "eve", func(tx *office.Tx) error { return tx.Folder("f").Grant(reader, "bob") })
}

func TestBanIsWrittenEvenIfItStands(t *testing.T) {
	f := newFixture(t)
	f.trust(banned.On("f"), "bob")
	f.must("root", func(tx *office.Tx) error { return tx.Folder("f").Grant(banned, "bob") })
	equal(t, "updates", f.spy.updates, "perm 8:folder/f,bob + user 9:folder/{},3:bob,2 + hold 8:folder/f,0")
}

func TestSetRolesTellsNothingToThoseWhoMayNotInspect(t *testing.T) {
	f := newFixture(t)
	f.trust(banned.On("f"), "bob")
	guess := func(roles ...office.FolderRole) string {
		return f.refused(runtime.NotAllowed, "eve", func(tx *office.Tx) error { return tx.Folder("f").SetRoles("bob", roles...) })
	}
	if right, wrong := guess(banned), guess(); right != wrong || strings.Contains(wrong, "banned") {
		t.Errorf("a right guess gives %s\na wrong one gives %s", right, wrong)
	}
}

func TestContestedRoleIsSettledOnlyByThoseWhoMay(t *testing.T) {
	f := newFixture(t)
	f.trust(reader.On("f"), "rita")
	f.storeRoles("bob", "1 ?banned")
	for _, roles := range [][]office.FolderRole{{reader}, {reader, banned}} {
		f.refused(runtime.NotAllowed, "rita", func(tx *office.Tx) error { return tx.Folder("f").SetRoles("bob", roles...) })
	}
	f.must("rita", func(tx *office.Tx) error { return tx.Folder("f").Grant(reader, "bob") })
	same(t, f.rolesOf("bob"), typed.Roles[office.FolderRole]{Held: []office.FolderRole{reader}, Contested: []office.FolderRole{banned}})
	f.refused(runtime.DeniedByRule, "bob", func(tx *office.Tx) error { _, err := doc(tx).Tags().Read(); return err })

	f.must("root", func(tx *office.Tx) error { return tx.Folder("f").SetRoles("bob", reader) })
	f.must("bob", func(tx *office.Tx) error { _, err := doc(tx).Tags().Read(); return err })
}

func TestRoleThatIsNoLongerDeclaredIsKept(t *testing.T) {
	f := newFixture(t)
	f.storeRoles("bob", "1 auditor reader")
	f.must("root", func(tx *office.Tx) error { return tx.Folder("f").SetRoles("bob", owner) })
	equal(t, "stored", storetest.Read(t, f.raw, layout.Permissions(folderObject, "bob")).Strings, "1 auditor owner")
	f.refused(runtime.Malformed, "root", func(tx *office.Tx) error { return tx.Untyped().Grant(folderObject, "auditor", "cy") })
	f.refused(runtime.Malformed, "root", func(tx *office.Tx) error { return tx.Folder("f").Grant(0, "cy") })
	f.refused(runtime.Malformed, "root", func(tx *office.Tx) error { return tx.Folder("f").Grant(owner, "") })
}

func TestUnreadablePermissionSetIsAnError(t *testing.T) {
	f := newFixture(t)
	f.storeRoles("root", "2 from a later release")
	for _, try := range []func(*office.Tx) error{
		func(tx *office.Tx) error { return doc(tx).Tags().Add("x") },
		func(tx *office.Tx) error { return tx.Folder("f").Grant(owner, "root") },
	} {
		if err := f.as("root", try); !errors.Is(err, layout.ErrUnreadable) {
			t.Errorf("got %v", err)
		}
	}
}

func TestExclusiveRoleMovesOnlyByRevoke(t *testing.T) {
	f := newFixture(t)
	const lead = office.TeamRoleLead
	f.trust(lead.On("a"), "lea")
	f.refused(runtime.HeldElsewhere, "root", func(tx *office.Tx) error { return tx.Team("b").Grant(lead, "lea") })
	f.refused(runtime.HeldElsewhere, "root", func(tx *office.Tx) error { return tx.Team("b").SetRoles("lea", lead) })
	f.refused(runtime.HeldElsewhere, "root", func(tx *office.Tx) error {
		return errors.Join(tx.Team("a").Grant(lead, "max"), tx.Team("b").Grant(lead, "max"))
	})
	if err := f.TrustedGrant(t.Context(), lead.On("b"), "lea"); !errors.Is(err, runtime.ErrDenied) {
		t.Errorf("a trusted grant gives %v", err)
	}
	f.must("root", func(tx *office.Tx) error {
		return errors.Join(tx.Team("c").Revoke(lead, "lea"), tx.Team("a").Revoke(lead, "lea"), tx.Team("b").Grant(lead, "lea"))
	})
	f.must("lea", func(tx *office.Tx) error { return tx.Team("b").Plan().Assign("win") })
	f.refused(runtime.NotAllowed, "lea", func(tx *office.Tx) error { return tx.Team("a").Plan().Assign("win") })
}

func TestRoleThatBecameExclusiveMustBeGrantedAgain(t *testing.T) {
	f := newFixture(t)
	role := office.TeamRoleLead.On("a")
	f.Observe(storetest.Write(t, f.raw, layout.Permissions(role.Object, "lea"), crdt.Assign("1 lead")))
	plan := func(tx *office.Tx) error { return tx.Team("a").Plan().Assign("win") }
	f.must("root", func(tx *office.Tx) error { return tx.Team("a").Grant(office.TeamRoleMember, "lea") })
	f.refused(runtime.NotAllowed, "lea", plan)
	f.trust(role, "lea")
	f.must("lea", plan)
}
