package trusted_test

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/acgregate/acgen/golden/code/drive"
	released "github.com/acgregate/acgen/golden/released/files"
	"github.com/acgregate/acgen/internal/testkit/given"
	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/antidotetest"
	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/trusted"
)

// sharedSpace is a space that ann owns, and shares with a team.
type sharedSpace struct {
	*testing.T
	client *drive.Client
	space  drive.SpaceID
	team   drive.TeamID
}

func newSharedSpace(t *testing.T, store runtime.Store, options ...runtime.Option) *sharedSpace {
	s := &sharedSpace{T: t, client: drive.NewClient(store, options...)}
	storetest.Must(t, s.client.TrustedBuildIndexes(t.Context()))
	s.asAnn(func(tx *drive.Tx) error {
		space, err1 := tx.CreateSpace()
		team, err2 := tx.CreateTeam()
		s.space, s.team = space.ID(), team.ID()
		return errors.Join(err1, err2, space.Teams().Add(string(s.team)))
	})
	return s
}

func (s *sharedSpace) asAnn(fn func(*drive.Tx) error) {
	s.Helper()
	storetest.Must(s, s.client.Transact(s.Context(), "ann", fn))
}

func (s *sharedSpace) join(users ...string) {
	for _, user := range users {
		storetest.Must(s, s.client.TrustedGrant(s.Context(), drive.TeamRoleMember.On(s.team), user))
	}
}

func (s *sharedSpace) readName(tx *drive.Tx) error {
	_, err := tx.Untyped().Read(tx.Space(s.space).Locate().Object, tx.Space(s.space).Name().Locate().Path...)
	return err
}

func (s *sharedSpace) who(try func(*drive.Tx) error) string {
	s.Helper()
	found, err := s.client.TrustedWho(s.Context(), drive.Context{}, try)
	storetest.Must(s, err)
	return given.Answer(found)
}

func TestWhoSeesOneSnapshotWritesNothingAndTellsNoHook(t *testing.T) {
	told, store := 0, antidotetest.New()
	s := newSharedSpace(t, store, runtime.WithHook(func(context.Context, runtime.Event) { told++ }),
		runtime.WithOutcomes(func(context.Context, runtime.Outcome) { told++ }))
	s.join("bob", "eve")
	s.asAnn(func(tx *drive.Tx) error {
		return errors.Join(tx.Space(s.space).Guests().Entry("gus").Enable(), tx.Space(s.space).Grant(drive.SpaceRoleBanned, "eve"))
	})
	told = 0
	got := s.who(func(tx *drive.Tx) error {
		storetest.Must(t, drive.NewClient(store).TrustedRevoke(t.Context(), drive.TeamRoleMember.On(s.team), "bob"))
		return s.readName(tx)
	})
	destroyers := s.who(func(tx *drive.Tx) error { return tx.Space(s.space).Destroy() })
	if after := s.who(s.readName); got != "ann bob gus; none" || destroyers != "ann; none" || after != "ann gus; none" || told != 0 {
		t.Errorf("got %q, %q and then %q, and the hooks were told %d times", got, destroyers, after, told)
	}
}

func TestWhoNamesTheExceptionsToAll(t *testing.T) {
	found, err := drive.NewClient(antidotetest.New()).TrustedWho(t.Context(), drive.Context{}, func(tx *drive.Tx) error {
		_, err := tx.CreateSpace()
		return err
	})
	if err != nil || fmt.Sprint(found) != "{[] all [nobody]}" {
		t.Errorf("got %+v, %v", found, err)
	}
}

func TestWhoDoubtsWhatLeavesNoTrail(t *testing.T) {
	s := newSharedSpace(t, antidotetest.New())
	for name, try := range map[string]func(*drive.Tx) error{
		"a request that names the user": func(tx *drive.Tx) error {
			return tx.Space(s.space).Guests().Entry(tx.Untyped().User()).Enable()
		},
		"a listing": func(tx *drive.Tx) error {
			for _, err := range tx.ListSpace() {
				return err
			}
			return runtime.ErrDenied
		},
	} {
		if got := s.who(try); !strings.HasSuffix(got, "unknown") {
			t.Errorf("%s: got %q", name, got)
		}
	}

	s.join("bob")
	s.asAnn(func(tx *drive.Tx) (err error) {
		for outer, depth := tx.Team(s.team), 0; depth < 1001 && err == nil; depth++ {
			inner, created := tx.CreateTeam()
			outer, err = inner, errors.Join(created, outer.Subteams().Add(string(inner.ID())))
		}
		return err
	})
	if got := s.who(s.readName); got != "ann bob; unknown" {
		t.Errorf("past the limit on levels: got %q", got)
	}
}

func TestWhoGivesNoAnswerAboutNothingOrAfterAFailure(t *testing.T) {
	s, failure := newSharedSpace(t, antidotetest.New()), errors.New("failure")
	for want, try := range map[error]func(*drive.Tx) error{
		runtime.ErrNotFound: func(tx *drive.Tx) error { return tx.Space("never made").Destroy() },
		failure: func(tx *drive.Tx) error {
			if err := s.readName(tx); err != nil {
				return err
			}
			return failure
		},
	} {
		if found, err := s.client.TrustedWho(t.Context(), drive.Context{}, try); !errors.Is(err, want) || found.Others != "" {
			t.Errorf("got %+v, %v; want %v", found, err, want)
		}
	}
}

func TestWhoWorksOnCodeThatAReleaseGenerated(t *testing.T) {
	client := released.NewClient(antidotetest.New())
	storetest.Must(t, client.TrustedGrant(t.Context(), released.SiteRoleAdmin.On(), "root"))
	diary := crdt.Object{Bucket: "files", Key: "diary/ann", Type: crdt.Map}
	found, err := trusted.Who(t.Context(), client.Client, released.Context{}, nil, func(tx *runtime.Tx[released.Context]) error {
		_, err := tx.Read(diary)
		return err
	})
	if got := given.Answer(found); err != nil || got != "ann root; unknown" {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestTheCostOfWhoFollowsTheAnswer(t *testing.T) {
	cost := func(members, bystanders int) (storetest.Cost, int) {
		store := storetest.Count(antidotetest.New())
		s := newSharedSpace(t, store)
		for i := range members {
			s.join(fmt.Sprint("member", i))
		}
		for i := range bystanders {
			storetest.Must(t, s.client.Transact(t.Context(), fmt.Sprint("other", i), func(tx *drive.Tx) error { _, err := tx.CreateSpace(); return err }))
			s.asAnn(func(tx *drive.Tx) error { return tx.Space(s.space).Log().Entry(fmt.Sprint("other", i)).Add("x") })
		}
		*store.Cost = storetest.Cost{}
		decisions := 0
		if got := s.who(func(tx *drive.Tx) error { decisions++; return s.readName(tx) }); len(strings.Fields(got)) != members+2 {
			t.Errorf("got %s", got)
		}
		return *store.Cost, decisions
	}
	few, fewDecisions := cost(10, 0)
	crowded, crowdedDecisions := cost(10, 300)
	many, _ := cost(110, 0)
	t.Logf("10 members: %+v in %d decisions; 110 members: %+v", few, fewDecisions, many)
	if crowded != few || crowdedDecisions != fewDecisions || many.Reads > few.Reads+3*100 || many.Objects > few.Objects+4*100 {
		t.Errorf("10 members cost %+v, among 300 other users and spaces %+v, and 110 members %+v", few, crowded, many)
	}
}

func TestWhoEndsAlthoughEachCreateMeetsANewID(t *testing.T) {
	decisions := 0
	_, err := trusted.Who(t.Context(), drive.NewClient(antidotetest.New()).Client, drive.Context{}, nil, func(tx *runtime.Tx[drive.Context]) error {
		if decisions++; decisions > 100 {
			return errors.New("there is no end")
		}
		_, err := tx.Create(drive.DecisionProcedure{}.Schema().Match(crdt.Object{Bucket: "drive", Key: "space/s"}))
		return err
	})
	storetest.Must(t, err)
}
