package runtime_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/acgregate/acgen/golden/code/office"
	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/crdt"
)

const (
	firstRead = "data folder/f/doc/d + perm 8:folder/f,bob"
	inTeamA   = "perm 6:team/a,bob"
	inTeamB   = "perm 6:team/b,bob"
)

// teamFixture has bob read a document's tags through the team that the document names.
func teamFixture(t *testing.T) *fixture {
	f := newFixture(t)
	f.trust(office.TeamRoleMember.On("a"), "bob")
	f.must("root", func(tx *office.Tx) error { return doc(tx).Team().Assign("a") })
	f.must("bob", readTags)
	if len(f.spy.reads) != 2 || f.spy.reads[0] != firstRead {
		t.Fatalf("the first time takes %q", f.spy.reads)
	}
	return f
}

func readTags(tx *office.Tx) error {
	_, err := doc(tx).Tags().Read()
	return err
}

// fetched reports whether a message of the last transaction had an object.
func (f *fixture) fetched(message int, object string) bool {
	return message < len(f.spy.reads) && strings.Contains(f.spy.reads[message], object)
}

func TestRepeatedRequestTakesOneMessage(t *testing.T) {
	f := teamFixture(t)
	for range 3 {
		if f.must("bob", readTags); len(f.spy.reads) != 1 || !f.fetched(0, inTeamA) {
			t.Errorf("it takes %q", f.spy.reads)
		}
	}
	f.must("bob", func(tx *office.Tx) error {
		_, err := tx.Team("a").Inspect("bob")
		if !errors.Is(err, runtime.ErrDenied) {
			t.Errorf("got %v", err)
		}
		f.spy.reads = nil
		return readTags(tx)
	})
	equal(t, "reads when the team has been read already", f.spy.reads, firstRead)
}

func TestForecastRemembersNoAnswer(t *testing.T) {
	f := teamFixture(t)
	f.must("root", func(tx *office.Tx) error { return tx.Team("a").Revoke(office.TeamRoleMember, "bob") })
	f.refused(runtime.NotAllowed, "bob", readTags)
}

func TestWrongForecastOpensNothingAndIsReplaced(t *testing.T) {
	f := teamFixture(t)
	f.must("root", func(tx *office.Tx) error { return doc(tx).Team().Assign("b") })
	if f.refused(runtime.NotAllowed, "bob", readTags); !f.fetched(0, inTeamA) || !f.fetched(1, inTeamB) {
		t.Errorf("it takes %q", f.spy.reads)
	}
	if f.refused(runtime.NotAllowed, "bob", readTags); len(f.spy.reads) != 1 || f.fetched(0, inTeamA) {
		t.Errorf("the next time it takes %q", f.spy.reads)
	}
}

func TestForecastThatCannotBeReadIsDropped(t *testing.T) {
	f := teamFixture(t)
	f.must("root", func(tx *office.Tx) error {
		return errors.Join(doc(tx).Team().Assign("b"), tx.Team("b").Grant(office.TeamRoleMember, "bob"))
	})
	f.spy.failRead = func(o crdt.Object) bool { return describe(o) == inTeamA }
	if err := f.as("bob", readTags); !errors.Is(err, errInjected) {
		t.Errorf("got %v", err)
	}
	f.must("bob", readTags)
}

// chained lets anyone write a motto, and read one while those of "gate" and "second" are empty.
type chained struct{ office.DecisionProcedure }

func (chained) DecideUpdate(string, crdt.Object, crdt.Op, runtime.Effects, office.Context, *runtime.SecurityLayers) runtime.Decision {
	return runtime.Allow(nil)
}

func (chained) DecideRead(_ string, _ crdt.Object, _ *runtime.Effect, _ office.Context, layers *runtime.SecurityLayers) runtime.Decision {
	for _, person := range []string{"gate", "second"} {
		self := layers.Self()
		if self.Lookup(self.Definition(), runtime.TextOf(person)).Data(crdt.Register).Empty() != runtime.True {
			return runtime.Refuse(nil)
		}
	}
	return runtime.Allow(nil)
}

func TestForecastNeverHidesAnOwnWrite(t *testing.T) {
	readMotto := func(tx *office.Tx) error { _, err := tx.Motto("ann").Read(); return err }
	prepared := func() *fixture {
		f := newFixture(t)
		f.decideWith(chained{})
		f.must("ann", readMotto)
		return f
	}
	t.Run("made before the fetch", func(*testing.T) {
		prepared().refused(runtime.NotAllowed, "ann", func(tx *office.Tx) error {
			storetest.Must(t, tx.Motto("second").Assign("shut"))
			return readMotto(tx)
		})
	})
	t.Run("made after it", func(*testing.T) {
		f := prepared()
		f.must("ann", func(tx *office.Tx) error { return tx.Motto("gate").Assign("shut") })
		f.refused(runtime.NotAllowed, "ann", func(tx *office.Tx) error {
			// The gate settles this read, so the second motto is fetched and not used.
			if err := readMotto(tx); err == nil || !f.fetched(0, "second") {
				t.Errorf("got %v after %q", err, f.spy.reads)
			}
			storetest.Must(t, errors.Join(tx.Motto("gate").Assign(""), tx.Motto("second").Assign("shut")))
			return readMotto(tx)
		})
	})
}
