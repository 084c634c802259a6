package runtime_test

import (
	"errors"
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

// climbing lets a user read a space through nested teams, and a page through its parents, as the drive does.
// It also lets them inspect whoever is in a team of the space. It counts the decisions and goals that it tries.
type climbing struct {
	drive.DecisionProcedure
	tries *int
}

func (c climbing) includes(layers *runtime.SecurityLayers, holder *runtime.Layer, field, user string) runtime.Truth {
	definition := c.Schema().Match(drive.TeamRoleMember.On("any").Object)
	return layers.Some(holder.Data(crdt.Map).Field(field, crdt.RWSet), func(id string) runtime.Truth {
		team := holder.Lookup(definition, runtime.TextOf(id))
		return layers.Solve(team, "includes", user, func() runtime.Truth {
			*c.tries++
			return team.RoleOf(user, "member").Or(func() runtime.Truth { return c.includes(layers, team, "subteams", user) })
		})
	})
}

func (c climbing) shared(layers *runtime.SecurityLayers, page *runtime.Layer, user string) runtime.Truth {
	return layers.Solve(page, "shared", user, func() runtime.Truth {
		*c.tries++
		return page.Role("viewer").Or(func() runtime.Truth {
			return c.shared(layers, page.Lookup(page.Definition(), page.ID(0), page.Data(crdt.Map).Field("parent", crdt.MVRegister).Text()), user)
		})
	})
}

func (c climbing) allowIf(holds runtime.Truth) runtime.Decision {
	if *c.tries++; holds == runtime.True {
		return runtime.Allow(nil)
	}
	return runtime.Refuse(nil)
}

func (c climbing) DecideRead(user string, _ crdt.Object, _ *runtime.Effect, _ drive.Context, layers *runtime.SecurityLayers) runtime.Decision {
	if self := layers.Self(); len(self.IDs()) == 2 {
		return c.allowIf(c.shared(layers, self, user))
	}
	return c.allowIf(c.includes(layers, layers.Self(), "teams", user))
}

func (c climbing) DecidePolicyRead(_ string, _ crdt.Object, subject string, _ drive.Context, layers *runtime.SecurityLayers) runtime.Decision {
	return c.allowIf(c.includes(layers, layers.Self(), "teams", subject))
}

// work returns the tries and the messages that a transaction of uma's takes.
func (f *driveFixture) work(fn func(*drive.Tx) error) (tries, messages int) {
	f.Helper()
	client := &drive.Client{Client: runtime.NewClient[drive.Context](f.spy, climbing{tries: &tries})}
	f.spy.reads = nil
	storetest.Must(f, client.Transact(f.Context(), "uma", fn))
	return tries, len(f.spy.reads)
}

// together asserts that many questions take a few times the tries that they take one by one,
// and a few messages for each level of a chain.
func (f *driveFixture) together(depth int, all, oneByOne func(*drive.Tx) error) {
	f.Helper()
	tries, messages := f.work(all)
	alone, _ := f.work(oneByOne)
	if f.Logf("%d tries in %d messages, and %d tries one by one", tries, messages, alone); tries > 4*alone || messages > 2*depth+10 {
		f.Error("that is too much")
	}
}

// teamChain returns nested teams, from the innermost outwards.
func (f *driveFixture) teamChain(depth int, members ...string) (chain []drive.TeamID) {
	f.must("eve", func(tx *drive.Tx) (err error) {
		for len(chain) < depth && err == nil {
			var team drive.TeamRef
			if team, err = tx.CreateTeam(); len(chain) > 0 {
				err = errors.Join(err, team.Subteams().Add(string(chain[len(chain)-1])))
			}
			chain = append(chain, team.ID())
		}
		for _, member := range members {
			err = errors.Join(err, tx.Team(chain[0]).Grant(drive.TeamRoleMember, member))
		}
		return err
	})
	return chain
}

func TestManyQuestionsCostWhatTheirDecisionsDo(t *testing.T) {
	if storetest.Real() || storetest.Substitute != nil {
		t.Skip("the counts do not depend on the store")
	}
	for _, size := range []struct{ depth, count int }{{40, 13}, {400, 128}} {
		run := func(name string, test func(f *driveFixture)) {
			t.Run(fmt.Sprint(name, size), func(t *testing.T) { test(driveOn(t, antidotetest.New())) })
		}
		for name, stride := range map[string]int{"spaces of one team": 0, "spaces along a chain of teams": 3} {
			run(name, func(f *driveFixture) {
				chain := f.teamChain(size.depth, "uma")
				var want []drive.SpaceID
				for i := range size.count {
					want = append(want, f.space("eve", withTeam(chain[size.depth-1-i*stride])))
				}
				f.together(size.depth, func(tx *drive.Tx) error {
					got, err := listSpaces(tx)
					equal(f, "listed", got, sorted(want...)...)
					return err
				}, func(tx *drive.Tx) (err error) {
					for _, id := range want {
						_, failed := tx.Space(id).Read()
						err = errors.Join(err, failed)
					}
					return err
				})
			})
		}
		run("a chain of pages", func(f *driveFixture) {
			space := f.space("eve")
			want := []drive.PageID{f.page("eve", space, func(p drive.PageRef) error { return p.Grant(drive.PageRoleViewer, "uma") })}
			f.must("eve", func(tx *drive.Tx) (err error) {
				for len(want) < size.depth && err == nil {
					page, failed := tx.CreatePage(space)
					err, want = errors.Join(failed, page.Parent().Assign(string(want[len(want)-1]))), append(want, page.ID())
				}
				return err
			})
			f.together(size.depth, func(tx *drive.Tx) error {
				got, err := collect(tx.ListPage(space))
				equal(f, "listed", got, sorted(want...)...)
				return err
			}, func(tx *drive.Tx) (err error) {
				for _, id := range want {
					_, failed := tx.Page(space, id).Read()
					err = errors.Join(err, failed)
				}
				return err
			})
		})
		run("holders", func(f *driveFixture) {
			users := numbered("user", 10)
			space := f.space("eve", withTeam(f.teamChain(size.depth, users...)[size.depth-1]), func(s drive.SpaceRef) (err error) {
				for _, user := range users {
					err = errors.Join(err, s.Grant(drive.SpaceRoleWriter, user))
				}
				return err
			})
			f.together(size.depth, func(tx *drive.Tx) error {
				holders, err := tx.Space(space).Holders()
				if len(holders) != len(users) {
					f.Errorf("got %v", holders)
				}
				return err
			}, func(tx *drive.Tx) (err error) {
				for _, user := range users {
					_, failed := tx.Space(space).Inspect(user)
					err = errors.Join(err, failed)
				}
				return err
			})
		})
	}
}

// An index can be large, and on an SQL store all who read it conflict with all who add to it.
func TestWritesKeepIndexesWithoutReadingThem(t *testing.T) {
	f := newDrive(t)
	f.spy.failRead = layout.IsIndex
	space := f.space("ann", withTeam(f.team("ann")), granting(drive.SpaceRoleWriter, "wes"))
	parent := f.page("wes", space)
	f.page("wes", space, func(p drive.PageRef) error {
		return errors.Join(p.Parent().Assign(string(parent)), p.Reviewer().Assign("vic"), p.Reviewer().Assign("val"))
	})
	if written := strings.Join(f.spy.updates, " "); strings.Contains(written, "scopes") {
		t.Errorf("a scope's second object records it again: %s", written)
	}
}
