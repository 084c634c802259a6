package runtime_test

import (
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/acgregate/acgen/golden/code/office"
	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/internal/layout"
)

// watching allows every update, and hands the layers of a read to a function.
type watching struct{ looking }

func (watching) DecideUpdate(string, crdt.Object, crdt.Op, runtime.Effects, office.Context, *runtime.SecurityLayers) runtime.Decision {
	return runtime.Allow(nil)
}

// asker puts a question about the doc as a rule would.
type asker func(func(runtime.Data) runtime.Truth) runtime.Truth

// guarded runs fn in a transaction that may write anything.
func (f *fixture) guarded(fn func(d office.DocRef, tx *office.Tx, ask asker)) {
	var question func(runtime.Data) runtime.Truth
	var answer runtime.Truth
	f.decideWith(watching{looking{look: func(layers *runtime.SecurityLayers) { answer = question(layers.Self().Data(crdt.Map)) }}})
	f.must("ann", func(tx *office.Tx) error {
		fn(doc(tx), tx, func(q func(runtime.Data) runtime.Truth) runtime.Truth {
			question = q
			if _, err := doc(tx).Title().Read(); !errors.Is(err, runtime.ErrDenied) {
				f.Fatal(err)
			}
			return answer
		})
		return nil
	})
}

func tagged(tag string) func(runtime.Data) runtime.Truth {
	return func(d runtime.Data) runtime.Truth { return d.Field("tags", crdt.Set).Has(runtime.TextOf(tag)) }
}

func TestGuardSeesLargeChangesOfASet(t *testing.T) {
	newFixture(t).guarded(func(d office.DocRef, _ *office.Tx, ask asker) {
		ask(tagged("t0"))
		tags := numbered("t", 60)
		slices.Reverse(tags)
		storetest.Must(t, errors.Join(d.Tags().Add(tags[:40]...), d.Tags().Add(tags[20:]...), d.Tags().Remove(tags[:30]...)))
		for i, tag := range tags {
			equal(t, tag, truths(ask(tagged(tag))), runtime.TruthOf(i >= 30))
		}
	})
}

func TestQuestionLeavesASetAsItWas(t *testing.T) {
	newFixture(t).guarded(func(d office.DocRef, tx *office.Tx, ask asker) {
		storetest.Must(t, d.Tags().Add("held"))
		for _, change := range []func(...string) error{d.Tags().Add, d.Tags().Remove} {
			_, err := tx.May(func() error { defer ask(tagged("held")); return change("held", "absent") })
			storetest.Must(t, err)
			equal(t, "afterwards", truths(ask(tagged("held")), ask(tagged("absent"))), yes, no)
		}
	})
}

func TestGuardDoesNotSeeWhatIsNotDeclared(t *testing.T) {
	f := newFixture(t)
	for _, path := range [][]crdt.MapKey{
		{key("dropped", crdt.Set)}, {key("tags", crdt.RWSet)}, {key("notes", crdt.Map), key("ann", crdt.Map), key("dropped", crdt.Set)},
	} {
		f.Observe(storetest.Write(t, f.raw, layout.Data(docObject), at(crdt.Add{"x"}, path...).Op))
	}
	f.guarded(func(d office.DocRef, _ *office.Tx, ask asker) {
		equal(t, "empty", truths(ask(runtime.Data.Empty)), yes)
		storetest.Must(t, d.Tags().Add("y"))
		equal(t, "tags", truths(ask(tagged("x")), ask(tagged("y"))), no, yes)
	})
}

func TestPretendedOverflowStaysUnknown(t *testing.T) {
	positive := func(d runtime.Data) runtime.Truth {
		return runtime.IntOf(0).Less(d.Field("credit-left", crdt.FatCounter).Int())
	}
	newFixture(t).guarded(func(d office.DocRef, tx *office.Tx, ask asker) {
		_, err := tx.May(func() error {
			var got []runtime.Truth
			for _, amount := range []int64{-2, math.MinInt64, -1} {
				storetest.Must(t, d.Credit().Increment(amount))
				got = append(got, ask(positive))
			}
			equal(t, "credit above 0", got, no, maybe, maybe)
			return nil
		})
		storetest.Must(t, err)
	})
}

func TestQuantifierOverUnknownDataIsUnknown(t *testing.T) {
	lookAtDoc(t, func(layers *runtime.SecurityLayers) {
		never := func(string) runtime.Truth { return no }
		equal(t, "some and every", truths(layers.Some(runtime.Data{}, never), layers.Every(runtime.Data{}, never)), maybe, maybe)
		history := layers.Self().Data(crdt.Map).Field("history", crdt.GMap)
		equal(t, "some key", truths(layers.Some(history, func(key string) runtime.Truth { return runtime.TruthOf(key == "some") })), yes)
	})
}

func TestSearchKeepsNothingThatRestsOnWhatItHadNotRead(t *testing.T) {
	lookAtDoc(t, func(layers *runtime.SecurityLayers) {
		self, def := layers.Self(), office.DecisionProcedure{}.RequestedPolicies("", folderObject)
		owns := func(id string) runtime.Truth {
			folder := self.Lookup(def, runtime.TextOf(id))
			return layers.Solve(folder, "owns", "", func() runtime.Truth {
				return runtime.Between(layers.Remember(folder, "surely", func() bool { return folder.Role("owner") == yes }), folder.Role("owner") != no)
			})
		}
		// The first search is settled while its question about the folder is still open.
		early := layers.Solve(self, "early", "", func() runtime.Truth { return owns("f").Or(func() runtime.Truth { return yes }) })
		equal(t, "answers", truths(early, owns("f"), owns("g")), yes, yes, no)
	})
}

// assignments allows every change of roles, and keeps what each would leave.
type assignments struct {
	office.DecisionProcedure
	left *runtime.Permissions
}

func (a assignments) DecidePolicyAssign(_ string, _ crdt.Object, change *runtime.Assignment, _ office.Context, _ *runtime.SecurityLayers) runtime.Decision {
	*a.left = change.New
	return runtime.Allow(nil)
}

func TestProcedureIsToldWhatAChangeOfRolesLeaves(t *testing.T) {
	f := newFixture(t)
	var left runtime.Permissions
	f.storeRoles("bob", "1 ?banned ?owner reader")
	f.decideWith(assignments{left: &left})
	f.must("ann", func(tx *office.Tx) error { return tx.Folder("f").Grant(owner, "bob") })
	same(t, left, runtime.Permissions{Held: []string{"owner", "reader"}, Contested: []string{"banned"}})
	f.must("ann", func(tx *office.Tx) error { return tx.Folder("f").Revoke(owner, "bob") })
	same(t, left, runtime.Permissions{Held: []string{"reader"}, Contested: []string{"banned"}})
}
