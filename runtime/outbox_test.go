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

func TestWritesGoTogetherBeforeAReadThatNeedsThem(t *testing.T) {
	f := newSettledFixture(t)
	f.must("ann", func(tx *office.Tx) error {
		storetest.Must(t, errors.Join(tx.Motto("ann").Assign("a"), score("x")(tx)))
		_, err := tx.Motto("bob").Read()
		equal(t, "updates before an unrelated read", f.spy.updates)
		motto, errMotto := tx.Motto("ann").Read()
		equal(t, "motto", []string{motto}, "a")
		return errors.Join(err, errMotto, score("x")(tx), score("y")(tx))
	})
	equal(t, "updates", f.spy.updates, "data motto/ann + data scores", "data scores + data scores")
}

func TestNothingIsSentForATransactionThatIsRefused(t *testing.T) {
	f := newFixture(t)
	f.refused(runtime.NotAllowed, "ann", func(tx *office.Tx) error {
		return errors.Join(tx.Motto("ann").Assign("a"), tx.Motto("bob").Assign("b"))
	})
	equal(t, "updates", f.spy.updates)
}

func TestLargeWritesAreNotHeld(t *testing.T) {
	f := newSettledFixture(t)
	f.must("ann", func(tx *office.Tx) (err error) {
		for range 5 {
			err = errors.Join(err, tx.Motto("ann").Assign(strings.Repeat("x", 40<<10)))
		}
		return err
	})
	equal(t, "updates", f.spy.updates, "data motto/ann + data motto/ann", "data motto/ann + data motto/ann", "data motto/ann")
}

func TestHeldWriteCannotBeChangedByItsCaller(t *testing.T) {
	f := newFixture(t)
	f.must("root", func(tx *office.Tx) error {
		add, remove := crdt.Add{"judged", "kept"}, crdt.Remove{"other"}
		op := crdt.MapUpdate{Updates: []crdt.EntryUpdate{{Key: key("tags", crdt.Set), Op: add}}, Deletes: []crdt.MapKey{key("team", crdt.MVRegister)}}
		err := tx.Untyped().Update(at(op), at(remove, key("tags", crdt.Set)))
		add[0], remove[0] = "smuggled", "kept"
		op.Updates[0].Op, op.Deletes[0] = crdt.Add{"smuggled"}, key("tags", crdt.Set)
		return err
	})
	equal(t, "tags", f.tags(), "judged", "kept")
}

func TestHeldWriteThatFailsIsNeverCommitted(t *testing.T) {
	for name, send := range map[string]func(*office.Tx){
		"at the commit":     func(*office.Tx) {},
		"before a read":     func(tx *office.Tx) { _, _ = tx.Scores().Entry("x").Read() },
		"before a preload":  func(tx *office.Tx) { _ = tx.Preload(tx.Scores()) },
		"inside a question": func(tx *office.Tx) { _, _ = tx.May(func() error { return tx.Preload(tx.Scores()) }) },
	} {
		f := newFixture(t)
		err := f.as("ann", func(tx *office.Tx) error {
			storetest.Must(t, score("x")(tx))
			// The store makes the write, and then reports a failure.
			f.spy.afterUpdate = errInjected
			send(tx)
			if len(f.spy.updates) > 0 {
				f.spy.afterUpdate = nil
			}
			return nil
		})
		if !errors.Is(err, errInjected) || f.spy.open != 0 || f.score("x") != 0 {
			t.Errorf("%s: got %v, with %d left open and a score of %d", name, err, f.spy.open, f.score("x"))
		}
	}
}

func score(name string) func(*office.Tx) error {
	return func(tx *office.Tx) error { return tx.Scores().Entry(name).Increment(1) }
}

func (f *fixture) score(name string) int64 {
	return read(f, "ann", func(tx *office.Tx) (int64, error) { return tx.Scores().Entry(name).Read() })
}
