package runtime_test

import (
	"errors"
	"testing"

	"github.com/acgregate/acgen/golden/code/shelf"
	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/antidotetest"
	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/internal/layout"
)

func createTeam(id shelf.TeamID) func(*shelf.Tx) error {
	return func(tx *shelf.Tx) error { _, err := tx.CreateTeamWithID(id); return err }
}

func readMotto(id shelf.TeamID) func(*shelf.Tx) error {
	return func(tx *shelf.Tx) error { _, err := tx.Team(id).Motto().Read(); return err }
}

func wantError(t *testing.T, what string, err, want error) {
	t.Helper()
	if !errors.Is(err, want) || want != runtime.ErrExists && errors.Is(err, runtime.ErrExists) { //nolint:errorlint // want is a sentinel.
		t.Errorf("%s: got %v, want %v", what, err, want)
	}
}

func TestAGivenIDIsUsedOnce(t *testing.T) {
	f := newShelf(t)
	storetest.Must(t, f.TrustedGrant(t.Context(), shelf.SiteRoleTemp.On(), "tim"))
	for _, id := range []shelf.TeamID{"7", "*", "a/b%\x00\xff"} {
		f.must("ann", createTeam(id))
		f.must("ann", func(tx *shelf.Tx) error { return tx.Team(id).Grant(shelf.TeamRoleBanned, "bob") })
		for range 2 {
			wantError(t, "its creator", f.as("ann", createTeam(id)), runtime.ErrExists)
			wantError(t, "one who is banned there", f.as("bob", createTeam(id)), runtime.ErrExists)
			wantError(t, "trusted code", f.TrustedCreateTeam(t.Context(), id), runtime.ErrExists)
			wantError(t, "one who may not create", f.as("tim", createTeam(id)), runtime.ErrDenied)
			_ = f.as("ann", func(tx *shelf.Tx) error { return tx.Team(id).Destroy() })
		}
		wantError(t, "the destroyed team", f.as("root", readMotto(id)), runtime.ErrNotFound)
	}
	wantError(t, "twice in one transaction", f.as("ann", func(tx *shelf.Tx) error {
		return errors.Join(createTeam("8")(tx), createTeam("8")(tx))
	}), runtime.ErrExists)
	f.must("bob", createTeam("8"))
	wantError(t, "an empty id", f.as("ann", createTeam("")), runtime.ErrMalformed)
}

func TestRolesOnAUsedIDDoNotLetAnyoneLearnOfIt(t *testing.T) {
	f := newShelf(t)
	f.must("tim", createTeam("7"))
	storetest.Must(t, f.TrustedGrant(t.Context(), shelf.SiteRoleTemp.On(), "tim"))
	wantError(t, "its lead, who may no longer create", f.as("tim", func(tx *shelf.Tx) error {
		return errors.Join(readMotto("7")(tx), createTeam("7")(tx))
	}), runtime.ErrDenied)
}

func TestAskingAboutAnIDChangesNothingThatIsSeen(t *testing.T) {
	f := newShelf(t)
	f.must("ann", func(tx *shelf.Tx) error { return errors.Join(createTeam("7")(tx), tx.Team("7").Motto().Assign("go")) })
	f.must("ann", func(tx *shelf.Tx) error {
		for id, want := range map[shelf.TeamID]bool{"7": false, "8": true} {
			if may, err := tx.May(func() error { return createTeam(id)(tx) }); may != want || err != nil {
				t.Errorf("may create %s: %t, %v", id, may, err)
			}
		}
		wantError(t, "the team that was only asked about", readMotto("8")(tx), runtime.ErrNotFound)
		motto, err := tx.Team("7").Motto().Read()
		equal(t, "motto", motto, "go")
		return errors.Join(err, createTeam("8")(tx), readMotto("8")(tx))
	})
}

func TestAnIDWithDataOrRolesFromBeforeIsUsed(t *testing.T) {
	f := newShelf(t)
	team := func(id shelf.TeamID) crdt.Object { return shelf.TeamRoleLead.On(id).Object }
	f.Observe(storetest.Commit(t, storetest.Begin(t, f.spy.Store, f.Clock()),
		crdt.Update{Object: layout.Data(team("data")), Op: crdt.At([]crdt.MapKey{key("motto", crdt.MVRegister)}, crdt.Assign("secret"))},
		crdt.Update{Object: layout.Permissions(team("role"), "old"), Op: crdt.Assign("1 lead")},
		crdt.Update{Object: layout.Holders(team("role")).Shard("old"), Op: crdt.Add{"old"}},
		crdt.Update{Object: layout.Permissions(team("ban"), "ann"), Op: crdt.Assign("1 banned")},
	))
	for _, id := range []shelf.TeamID{"data", "role", "ban"} {
		wantError(t, string(id), f.as("ann", createTeam(id)), runtime.ErrExists)
	}
}

// Otherwise anyone could keep the next key of a table from being used.
func TestAReferenceDoesNotUseUpAnID(t *testing.T) {
	f := newShelf(t)
	f.box("b", func(b shelf.BoxRef) error { return b.Teams().Entry("open").Add("7") })
	f.must("tom", func(tx *shelf.Tx) error {
		if may, err := tx.Box("b").MayOpen(); may || err != nil {
			t.Errorf("before the team exists: %t, %v", may, err)
		}
		return errors.Join(createTeam("7")(tx), tx.Team("7").Grant(shelf.TeamRoleMember, "tom"), tx.Box("b").RequireOpen())
	})
}

func TestOnlyTrustedCodeCreatesAnIDThatTheSpecSpells(t *testing.T) {
	f := newShelf(t)
	for _, user := range []string{"eve", "root"} {
		wantError(t, user, f.as(user, createTeam("staff")), runtime.ErrDenied)
	}
	f.box("staff")
	storetest.Must(t, f.TrustedCreateTeam(t.Context(), "staff"))
	wantError(t, "again", f.TrustedCreateTeam(t.Context(), "staff"), runtime.ErrExists)
	f.must("root", func(tx *shelf.Tx) error {
		teams, err := collect(tx.ListTeam())
		equal(t, "teams", teams, "staff")
		return err
	})
	if set := storetest.Read(t, f.spy.Store, layout.Permissions(shelf.TeamRoleLead.On("staff").Object, "")); !set.Empty() {
		t.Errorf("nobody has the roles %q", set.Strings)
	}
}

func TestAnIDThatTwoReplicasCreateIsLiveForNeither(t *testing.T) {
	storeA, storeB := storetest.OpenTwo(t)
	a, b := shelfOn(t, storeA), shelfOn(t, storeB)
	b.must("bob", func(tx *shelf.Tx) error {
		a.must("ann", createTeam("7"))
		return createTeam("7")(tx)
	})
	a.Observe(b.Clock())
	b.Observe(a.Clock())
	for f, user := range map[*shelfFixture]string{a: "ann", b: "bob"} {
		wantError(t, user, f.as(user, readMotto("7")), runtime.ErrNotFound)
		wantError(t, user, f.as(user, createTeam("7")), runtime.ErrExists)
		f.must(user, func(tx *shelf.Tx) error {
			teams, err := collect(tx.ListTeam())
			equal(t, "teams", teams)
			return err
		})
	}
}

func TestReplicasMayEachCreateAnIDThatTheSpecSpells(t *testing.T) {
	cluster := antidotetest.NewCluster(2)
	cluster.Hold()
	a, b := shelfOn(t, cluster.Replica(0)), shelfOn(t, cluster.Replica(1))
	for _, id := range []shelf.TeamID{"staff", "7"} {
		storetest.Must(t, errors.Join(a.TrustedCreateTeam(t.Context(), id), b.TrustedCreateTeam(t.Context(), id)))
	}
	cluster.DeliverAll()
	storetest.Must(t, a.TrustedGrant(t.Context(), shelf.TeamRoleLead.On("staff"), "ann"))
	wantError(t, "another id", a.TrustedGrant(t.Context(), shelf.TeamRoleLead.On("7"), "ann"), runtime.ErrNotFound)
}

func TestOfTwoCreationsOnOneReplicaTheLaterIsRefused(t *testing.T) {
	f := newShelf(t)
	rival := shelf.NewClient(f.spy.Store)
	first := true
	wantError(t, "bob", f.as("bob", func(tx *shelf.Tx) error {
		err := createTeam("7")(tx)
		if first {
			first = false
			storetest.Must(t, rival.Transact(t.Context(), "ann", createTeam("7")))
			f.Observe(rival.Clock())
		}
		return err
	}), runtime.ErrExists)
	f.must("ann", readMotto("7"))
}
