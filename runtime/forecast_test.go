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

// On SQL a writer conflicts with whoever changes what it has read.
func TestRequestGetsNothingThatOnlyAnEarlierOneNamed(t *testing.T) {
	f := teamFixture(t)
	for i, subject := range []string{"first", "second", "second", "third"} {
		f.must("root", func(tx *office.Tx) error { return tx.Folder("f").Grant(office.FolderRoleReader, subject) })
		if reads := strings.Join(f.spy.reads, " "); i > 0 && strings.Contains(reads, "first") || i == 3 && strings.Contains(reads, "second") {
			t.Errorf("a grant to %s takes %q", subject, f.spy.reads)
		}
		if i == 2 && len(f.spy.reads) != 1 {
			t.Errorf("a repeated grant takes %q", f.spy.reads)
		}
	}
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

func TestRepeatedViewTakesOneMessageForAllItsCalls(t *testing.T) {
	f := teamFixture(t)
	f.setMottos("hi", "ann", "bob")
	v := newViewer(f)
	view := func(person string) (text string) {
		t.Helper()
		storetest.Must(t, v.view("bob", func(tx *runtime.Tx[office.Context]) (err error) {
			if _, err := tx.Read(docObject, crdt.MapKey{Key: "tags", Type: crdt.Set}); err != nil {
				return err
			}
			text, err = mottos(tx, person)
			return err
		}))
		return text
	}
	for range 3 { // The first time only shows that the spec follows references, and the third confirms the second.
		view("bob")
	}
	f.setMottos("new", "bob")
	equal(t, "the motto", []string{view("bob")}, "new")
	equal(t, "messages", v.messages, "static")
	equal(t, "another motto", []string{view("ann")}, "hi")
	equal(t, "its messages", v.messages, "static", "static")
}

func TestWhatALaterCallCannotReadFailsNoEarlierOne(t *testing.T) {
	f := teamFixture(t)
	f.spy.failRead = func(o crdt.Object) bool { return strings.Contains(o.Key, "motto") }
	for i := range 8 {
		var tags, motto error
		storetest.Must(t, f.View(t.Context(), "bob", func(tx *office.Tx) error {
			tags = readTags(tx)
			_, motto = tx.Motto("ann").Read()
			return nil
		}))
		if tags != nil || !errors.Is(motto, errInjected) {
			t.Errorf("view %d gets %v for the tags and %v for the motto", i, tags, motto)
		}
	}
}

func TestWhatWasFetchedInVainFailsNoView(t *testing.T) {
	f := teamFixture(t)
	f.setMottos("hi", "ann", "bob")
	v := newViewer(f)
	for i, person := range []string{"bob", "bob", "bob", "ann"} {
		storetest.Must(t, v.view("bob", func(tx *runtime.Tx[office.Context]) error {
			if _, err := tx.Read(docObject, crdt.MapKey{Key: "tags", Type: crdt.Set}); err != nil {
				return err
			}
			if i == 3 { // The next static read has to fetch bob's motto again.
				v.before = func(message string) error { return map[string]error{"static": errInjected}[message] }
			}
			_, err := mottos(tx, person)
			return err
		}))
	}
	equal(t, "messages", v.messages, "static", "static", "begin")
}

// stepwise takes two reads, neither of which goes to another object.
type stepwise struct{ office.DecisionProcedure }

func (stepwise) DecideUpdate(_ string, _ crdt.Object, _ crdt.Op, _ runtime.Effects, _ office.Context, layers *runtime.SecurityLayers) runtime.Decision {
	layers.Self().RoleOf("one", "owner")
	layers.Self().RoleOf("other", "owner")
	return runtime.Allow(nil)
}

func TestNothingIsForecastWithoutAReference(t *testing.T) {
	f := newFixture(t)
	f.decideWith(stepwise{})
	for range 4 {
		if f.must("bob", func(tx *office.Tx) error { return tx.Folder("f").Open().Enable() }); len(f.spy.reads) != 2 {
			t.Errorf("it takes %q", f.spy.reads)
		}
	}
}
