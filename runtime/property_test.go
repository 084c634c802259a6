package runtime_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/acgregate/acgen/golden/code/office"
	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/crdt"
)

// remembering is the office's procedure with each decision on data remembered, as generated code remembers a let.
type remembering struct{ office.DecisionProcedure }

func remember(layers *runtime.SecurityLayers, about string, decide func() runtime.Decision) runtime.Decision {
	switch {
	case layers.Remember(layers.Self(), "allowed "+about, func() bool { return decide().Allowed() }):
		return runtime.Allow(nil)
	case layers.Remember(layers.Self(), "partly "+about, func() bool { d := decide(); return d == runtime.Partly(d.Rule()) }):
		return runtime.Partly(nil)
	}
	return runtime.Refuse(nil)
}

func (r remembering) DecideRead(user string, o crdt.Object, e *runtime.Effect, c office.Context, l *runtime.SecurityLayers) runtime.Decision {
	return remember(l, e.String(), func() runtime.Decision { return r.DecisionProcedure.DecideRead(user, o, e, c, l) })
}

func (r remembering) DecideUpdate(user string, o crdt.Object, op crdt.Op, es runtime.Effects, c office.Context, l *runtime.SecurityLayers) runtime.Decision {
	return remember(l, fmt.Sprint(es), func() runtime.Decision { return r.DecisionProcedure.DecideUpdate(user, o, op, es, c, l) })
}

// randomChange returns a write to data or roles, of the kinds that the office's rules depend on.
func randomChange(random *rand.Rand) func(*office.Tx) error {
	seed, kind := random.Uint64(), random.IntN(12)
	role := []office.FolderRole{office.FolderRoleReader, office.FolderRoleBanned, owner}[random.IntN(3)]
	return func(tx *office.Tx) error {
		folder, team := tx.Folder("f"), tx.Team(office.TeamID([]string{"a", "b"}[seed%2]))
		changes := []func() error{
			func() error { return folder.Grant(role, "ann") },
			func() error { return folder.Revoke(role, "ann") },
			func() error { return team.SetRoles("ann", office.TeamRoleMember, office.TeamRoleLead) },
			func() error { return team.SetRoles("ann") },
			doc(tx).Locked().Enable,
			doc(tx).Locked().Disable,
		}
		if kind < len(changes) {
			return changes[kind]()
		}
		return randomWrite(rand.New(rand.NewPCG(seed, 0)), doc(tx))
	}
}

// randomStep returns a step that tells all that it learns. It asks first, so that no refusal dooms it.
func randomStep(random *rand.Rand) func(*office.Tx) string {
	first, second, third, change := randomChange(random), randomChange(random), randomChange(random), randomChange(random)
	look := func(tx *office.Tx) string {
		data, err := doc(tx).Read()
		roles, errRoles := tx.Team("a").Inspect("ann")
		return fmt.Sprint(data, err, roles, errRoles)
	}
	return func(tx *office.Tx) (told string) {
		ask := func(try func() error) bool {
			may, err := tx.May(try)
			told += fmt.Sprintln(may, err)
			return may
		}
		told = look(tx)
		ask(func() error {
			err := first(tx)
			ask(func() error { err := second(tx); told += look(tx); return err })
			err = errors.Join(err, third(tx))
			told += look(tx)
			return err
		})
		told += look(tx)
		if ask(func() error { return change(tx) }) {
			told += look(tx)
			told += fmt.Sprint(change(tx))
		}
		return told
	}
}

func TestOneLongTransactionAnswersAsManyShortOnes(t *testing.T) {
	for seed := range uint64(9) {
		random := rand.New(rand.NewPCG(seed, 12))
		long, short := newFixture(t), newFixture(t)
		for _, f := range []*fixture{long, short} {
			f.trust(owner.On("f"), "ann")
			if seed%3 == 0 {
				f.trust(office.SiteRoleAdmin.On(), "ann")
			}
			f.decideWith(remembering{})
		}
		long.must("ann", func(longTx *office.Tx) error {
			for i := range 30 {
				step := randomStep(random)
				short.must("ann", func(shortTx *office.Tx) error {
					if got, want := step(longTx), step(shortTx); got != want {
						t.Fatalf("seed %d, step %d: the long transaction tells\n%s\nand a short one\n%s", seed, i, got, want)
					}
					return nil
				})
			}
			return nil
		})
		same(t, long.readDoc("root"), short.readDoc("root"))
	}
}

func TestNothingIsRememberedFromAFailedDecision(t *testing.T) {
	f := newFixture(t)
	f.trust(owner.On("f"), "ann")
	f.decideWith(remembering{})
	f.must("ann", func(tx *office.Tx) error {
		f.spy.failRead = func(crdt.Object) bool { return true }
		if _, err := doc(tx).Tags().Read(); !errors.Is(err, errInjected) {
			t.Errorf("got %v", err)
		}
		f.spy.failRead = nil
		_, err := doc(tx).Tags().Read()
		return err
	})
}

func TestNothingIsRememberedPastAWrite(t *testing.T) {
	f := newFixture(t)
	f.trust(owner.On("f"), "ann")
	f.decideWith(remembering{})
	f.refused(runtime.NotAllowed, "ann", func(tx *office.Tx) error {
		storetest.Must(t, readTags(tx))
		storetest.Must(t, tx.Folder("f").Revoke(owner, "ann"))
		return readTags(tx)
	})
}

func TestNothingIsRememberedIntoAQuestionOrOutOfIt(t *testing.T) {
	f := newFixture(t)
	f.trust(owner.On("f"), "ann")
	f.decideWith(remembering{})
	f.must("ann", func(tx *office.Tx) error {
		remove := func() error { return doc(tx).Tags().Remove("x") }
		before, _ := tx.May(remove)
		locked, _ := tx.May(func() error { storetest.Must(t, doc(tx).Locked().Enable()); return remove() })
		after, _ := tx.May(remove)
		equal(t, "before, while and after locking", []bool{before, locked, after}, true, false, true)
		return nil
	})
}
