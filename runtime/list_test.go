package runtime_test

import (
	"errors"
	"flag"
	"fmt"
	"strings"
	"testing"

	"github.com/acgregate/acgen/golden/code/drive"
	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/antidotetest"
	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/internal/layout"
)

func (f *driveFixture) scanned() bool {
	return strings.Contains(strings.Join(f.spy.reads, " "), "list ")
}

func withTeam(team drive.TeamID) func(drive.SpaceRef) error {
	return func(s drive.SpaceRef) error { return s.Teams().Add(string(team)) }
}

// nestedTeams returns the outermost of three teams, of which user is a member of the innermost.
func (f *driveFixture) nestedTeams(user string) drive.TeamID {
	team := f.team("lea", func(t drive.TeamRef) error { return t.Grant(drive.TeamRoleMember, user) })
	for range 2 {
		team = f.team("lea", func(t drive.TeamRef) error { return t.Subteams().Add(string(team)) })
	}
	return team
}

func TestListFindsEveryWayInWithoutAScan(t *testing.T) {
	f := newDrive(t)
	team := f.nestedTeams("uma")
	owned, written, shared := f.space("uma"), f.space("ann", granting(drive.SpaceRoleWriter, "uma")), f.space("ann", withTeam(team))
	guest := f.space("ann", func(s drive.SpaceRef) error { return s.Guests().Entry("uma").Enable() })
	audited := f.space("ann", granting(drive.SpaceRoleAuditor, "uma"))
	barred, other := f.space("ann", withTeam(team), granting(drive.SpaceRoleBanned, "uma")), f.space("ann")

	equal(t, "uma", f.spaces("uma"), sorted(owned, written, shared, guest, audited)...)
	if f.scanned() {
		t.Errorf("the listing scanned: %q", f.spy.reads)
	}
	equal(t, "to share", f.spaces("uma", drive.SpaceActionShare), owned)
	equal(t, "eve", f.spaces("eve"))
	equal(t, "root", f.spaces("root"), sorted(owned, written, shared, guest, audited, barred, other)...)

	f.must("ann", func(tx *drive.Tx) error {
		return errors.Join(tx.Space(written).Revoke(drive.SpaceRoleWriter, "uma"), tx.Space(shared).Teams().Remove(string(team)),
			tx.Space(guest).Guests().Entry("uma").Delete(), tx.Space(audited).Destroy(), tx.Space(barred).Teams().Delete())
	})
	equal(t, "uma afterwards", f.spaces("uma"), owned)
	for _, gone := range []drive.SpaceID{written, shared, guest, audited, barred} {
		if strings.Contains(strings.Join(f.spy.reads, " "), string(gone)) {
			t.Errorf("an index still leads to %s", gone)
		}
	}
}

func TestListFollowsATreeWithinItsScope(t *testing.T) {
	f := newDrive(t)
	space, elsewhere := f.space("ann"), f.space("ann")
	viewed := func(p drive.PageRef) error { return p.Grant(drive.PageRoleViewer, "vic") }
	under := func(parent drive.PageID) func(drive.PageRef) error {
		return func(p drive.PageRef) error { return p.Parent().Assign(string(parent)) }
	}
	top, other := f.page("ann", space, viewed), f.page("ann", space)
	middle := f.page("ann", space, under(top))
	bottom := f.page("ann", space, under(middle))
	reviewed := f.page("ann", space, func(p drive.PageRef) error { return p.Reviewer().Assign("vic") })
	f.page("ann", elsewhere, viewed)

	equal(t, "vic", f.pages("vic", space), sorted(top, middle, bottom, reviewed)...)
	f.must("ann", func(tx *drive.Tx) error { return under(other)(tx.Page(space, middle)) })
	equal(t, "vic after the move", f.pages("vic", space), sorted(top, reviewed)...)
	if reads := strings.Join(f.spy.reads, " "); f.scanned() || strings.Contains(reads, string(middle)) {
		t.Errorf("the listing read %s", reads)
	}
	equal(t, "ann", f.pages("ann", space), sorted(top, other, middle, bottom, reviewed)...)
}

func TestListIsPagedAndReadsOnlyAsFarAsItGoes(t *testing.T) {
	f := newDrive(t)
	var all []drive.SpaceID
	f.must("ann", func(tx *drive.Tx) error {
		for all = nil; len(all) < 300; {
			space, err := tx.CreateSpace()
			if all = append(all, space.ID()); err != nil {
				return err
			}
		}
		return nil
	})
	all = sorted(all...)
	equal(t, "all", f.spaces("ann"), all...)
	equal(t, "the rest", f.spaces("ann", runtime.After(all[249])), all[250:]...)
	equal(t, "after an id that is gone", f.spaces("ann", runtime.After(all[297]+"0")), all[298:]...)
	f.must("ann", func(tx *drive.Tx) error {
		for _, err := range tx.ListSpace() {
			return err
		}
		return errors.New("nothing was listed")
	})
	if strings.Contains(strings.Join(f.spy.reads, " "), string(all[200])) {
		t.Error("the first item cost a read of the two hundredth")
	}
}

func TestListSeesTheTransactionsOwnWrites(t *testing.T) {
	f := newDrive(t)
	ids := sorted(f.space("ann"), f.space("ann"))
	f.must("ann", func(tx *drive.Tx) error {
		for space, err := range tx.ListSpace() {
			if space.ID() != ids[0] {
				t.Errorf("%s was listed after it was destroyed", space.ID())
			}
			storetest.Must(t, errors.Join(err, tx.Space(ids[1]).Destroy()))
		}
		fresh, err := tx.CreateSpace()
		listed, listErr := listSpaces(tx)
		equal(t, "listed", listed, sorted(ids[0], fresh.ID())...)
		return errors.Join(err, listErr)
	})
}

func TestListInsideMayShowsNothingOnPretendedRights(t *testing.T) {
	f := newDrive(t)
	team := f.team("uma")
	f.space("ann", withTeam(team))
	f.must("uma", func(tx *drive.Tx) error {
		_, err := tx.May(func() error {
			storetest.Must(t, tx.Team(team).Grant(drive.TeamRoleMember, "uma"))
			listed, err := listSpaces(tx)
			equal(t, "listed", listed)
			return err
		})
		return err
	})
}

func TestListEndsInAnErrorThatNamesNothingHidden(t *testing.T) {
	f := newDrive(t)
	hidden := f.space("ann", func(s drive.SpaceRef) error { return s.Guests().Entry("eve").Disable() })
	f.Observe(storetest.Write(t, f.spy.Store, layout.Permissions(drive.SpaceRoleOwner.On(hidden).Object, "eve"), crdt.Assign("2")))
	list := func(options ...runtime.ListOption) func(*drive.Tx) error {
		return func(tx *drive.Tx) error { _, err := listSpaces(tx, options...); return err }
	}
	if err := f.as("eve", list()); !errors.Is(err, layout.ErrUnreadable) || strings.Contains(err.Error(), string(hidden)) {
		t.Errorf("a damaged candidate gives %v", err)
	}
	for _, bucket := range []string{"user", "refs", "life", "perm"} {
		f.spy.failRead = func(o crdt.Object) bool { return strings.HasPrefix(o.Bucket, bucket) }
		if err := f.as("ann", list()); !errors.Is(err, errInjected) {
			t.Errorf("a failed read of %s gives %v", bucket, err)
		}
	}
	if err := f.as("ann", list(runtime.Action("fly"))); !errors.Is(err, runtime.ErrMalformed) {
		t.Errorf("an unknown action gives %v", err)
	}
}

var spaceCount = flag.Int("spaces", 1000, "number of spaces among which TestListCostsWhatTheAnswerCosts lists, and then ten times as many")

func TestListCostsWhatTheAnswerCosts(t *testing.T) {
	if storetest.Real() || storetest.Substitute != nil {
		t.Skip("the counts do not depend on the store")
	}
	f := driveOn(t, antidotetest.New())
	team := f.nestedTeams("uma")
	var want []drive.SpaceID
	for range 10 {
		want = append(want, f.space("ann", granting(drive.SpaceRoleWriter, "uma")), f.space("ann", withTeam(team)))
	}
	var costs [][2]int
	for have, total := 0, *spaceCount; len(costs) < 2; total *= 10 {
		for ; have < total; have += 100 {
			f.must(fmt.Sprint("user", have), func(tx *drive.Tx) (err error) {
				for i := 0; i < 100 && err == nil; i++ {
					_, err = tx.CreateSpace()
				}
				return err
			})
		}
		equal(t, "listed", f.spaces("uma"), sorted(want...)...)
		costs = append(costs, [2]int{len(f.spy.reads), len(strings.Split(strings.Join(f.spy.reads, " + "), " + "))})
		t.Logf("among %d spaces: %d messages, %d objects", total, costs[len(costs)-1][0], costs[len(costs)-1][1])
	}
	if messages, objects := costs[0][0], costs[0][1]; messages > 12 || objects > 200 || costs[1] != costs[0] {
		t.Errorf("messages and objects: %v", costs)
	}
}

// counting works out one condition in every decision on reading, and counts how often.
type counting struct {
	drive.DecisionProcedure
	times *int
}

func (c counting) DecideRead(user string, object crdt.Object, read *runtime.Effect, context drive.Context, layers *runtime.SecurityLayers) runtime.Decision {
	site := layers.Self().Lookup(c.Schema().Match(crdt.Object{Bucket: object.Bucket, Key: "site"}))
	layers.Remember(site, "counted", func() bool { *c.times++; return true })
	return c.DecisionProcedure.DecideRead(user, object, read, context, layers)
}

func TestListKeepsItsAnswersWhileItWaitsForReads(t *testing.T) {
	f := newDrive(t)
	team := f.nestedTeams("uma")
	want := sorted(f.space("ann", withTeam(team)), f.space("ann", withTeam(team)), f.space("ann", withTeam(team)))
	var times int
	client := &drive.Client{Client: runtime.NewClient[drive.Context](f.spy, counting{times: &times})}
	client.Observe(f.Clock())
	var got []drive.SpaceID
	storetest.Must(t, client.Transact(t.Context(), "uma", func(tx *drive.Tx) error {
		for space, err := range tx.ListSpace() {
			if err != nil {
				return err
			}
			got = append(got, space.ID())
		}
		return nil
	}))
	// Once while it reads ahead, and once for the decisions.
	if equal(t, "uma", got, want...); times != 2 {
		t.Errorf("the condition was worked out %d times", times)
	}
}
