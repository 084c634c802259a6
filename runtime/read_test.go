package runtime_test

import (
	"errors"
	"reflect"
	"testing"

	"github.com/acgregate/acgen/golden/code/office"
	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/internal/layout"
	"github.com/acgregate/acgen/runtime/typed"
)

func (f *fixture) fillDoc() {
	f.must("root", func(tx *office.Tx) error {
		d := doc(tx)
		return errors.Join(
			d.Title().Assign("Plan"), d.Pages().Assign(-12), d.Team().Assign("red"), d.Tags().Add("b", "a"), d.Views().Increment(1<<40),
			d.Credit().Increment(3), d.History().Entry("monday").Add("draft"),
			d.Notes().Entry("ann").Text().Assign("mine"), d.Notes().Entry("ann").Stars().Assign(5),
			d.Notes().Entry("bob").Text().Assign("secret"),
			d.Notes().Entry("cy").Text().Assign("secret"), d.Notes().Entry("cy").Stars().Assign(1),
		)
	})
}

func (f *fixture) readDoc(user string) office.DocData {
	return read(f, user, func(tx *office.Tx) (office.DocData, error) { return doc(tx).Read() })
}

func shown[T any](value T) typed.Shown[T] { return typed.Shown[T]{Value: value} }

func same[T any](t *testing.T, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got  %+v\nwant %+v", got, want)
	}
}

type note = office.DocNotesEntryData

func TestEveryTypeReadsBack(t *testing.T) {
	f := newFixture(t)
	f.fillDoc()
	same(t, f.readDoc("root"), office.DocData{
		Title: shown("Plan"), Pages: shown[int64](-12), Team: shown([]string{"red"}), Tags: shown([]string{"a", "b"}),
		Views: shown[int64](1 << 40), Credit: shown[int64](3), History: shown(map[string][]string{"monday": {"draft"}}),
		Notes: shown(map[string]note{
			"ann": {Text: shown([]string{"mine"}), Stars: shown([]int64{5})},
			"bob": {Text: shown([]string{"secret"})},
			"cy":  {Text: shown([]string{"secret"}), Stars: shown([]int64{1})},
		}),
	})
}

func TestReadIsDecidedPerFieldAndEntry(t *testing.T) {
	f := newFixture(t)
	f.fillDoc()
	f.trust(office.FolderRoleReader.On("f"), "ann")
	got := f.readDoc("ann")
	same(t, got.Title, shown("Plan"))
	same(t, got.Tags, shown([]string{"a", "b"}))
	same(t, got.Pages, typed.Shown[int64]{Withheld: true})
	same(t, got.Locked, typed.Shown[bool]{Withheld: true})
	same(t, got.History, typed.Shown[map[string][]string]{Value: map[string][]string{}, Withheld: true})
	// Bob's entry has nothing that Ann may see, so not even its key shows.
	same(t, got.Notes, typed.Shown[map[string]note]{Withheld: true, Value: map[string]note{
		"ann": {Text: shown([]string{"mine"}), Stars: shown([]int64{5})},
		"cy":  {Text: typed.Shown[[]string]{Withheld: true}, Stars: shown([]int64{1})},
	}})
}

func TestReadDoesNotTellWhetherAnythingIsWithheld(t *testing.T) {
	f := newFixture(t)
	raw := func(tx *office.Tx) (crdt.Value, error) { return tx.Untyped().Read(docObject) }
	f.must("root", func(tx *office.Tx) error { return doc(tx).Title().Assign("Plan") })
	before := read(f, "eve", raw)
	f.fillDoc()
	same(t, read(f, "eve", raw), before)
}

func TestRefusedReadDoomsNothing(t *testing.T) {
	f := newFixture(t)
	f.fillDoc()
	f.must("eve", func(tx *office.Tx) error {
		if history, err := doc(tx).History().Read(); !errors.Is(err, runtime.ErrDenied) || history.Value != nil {
			t.Errorf("got %v, %v", history, err)
		}
		return tx.Motto("eve").Assign("still here")
	})
	same(t, read(f, "ann", func(tx *office.Tx) (string, error) { return tx.Motto("eve").Read() }), "still here")
}

func TestReadUnderTheWrongTypeIsNeverSent(t *testing.T) {
	f := newFixture(t)
	wrong := docObject
	wrong.Type = crdt.Set
	f.refused(runtime.Malformed, "root", func(tx *office.Tx) error {
		storetest.Must(t, tx.Untyped().Preload(runtime.Location{Object: wrong}))
		_, err := tx.Untyped().Read(wrong)
		return err
	})
	equal(t, "reads", f.spy.reads)
}

func TestUndeclaredDataIsNeitherShownNorLost(t *testing.T) {
	f := newFixture(t)
	old := key("dropped", crdt.Set)
	storetest.Write(t, f.raw, layout.Data(docObject), at(crdt.Add{"x"}, old).Op)
	storetest.Write(t, f.raw, layout.Data(docObject), at(crdt.Add{"x"}, key("tags", crdt.RWSet)).Op)
	same(t, read(f, "root", func(tx *office.Tx) (crdt.Value, error) { return tx.Untyped().Read(docObject) }), crdt.Value{Type: crdt.Map})
	f.fillDoc()
	if stored := storetest.Read(t, f.raw, layout.Data(docObject)); stored.Entry(old.Key, old.Type) == nil {
		t.Error("it is gone")
	}
}

func TestStoredNonNumberIsAnError(t *testing.T) {
	f := newFixture(t)
	for _, text := range []string{"ten", "+5", "007", "9223372036854775808"} {
		storetest.Write(t, f.raw, layout.Data(docObject), at(crdt.Assign(text), key("pages", crdt.Register)).Op)
		if err := f.as("root", func(tx *office.Tx) error { _, err := doc(tx).Pages().Read(); return err }); err == nil {
			t.Errorf("%q reads as a number", text)
		}
	}
}

func TestChangingWhatWasReadMovesNoGuard(t *testing.T) {
	f := newFixture(t)
	f.must("root", func(tx *office.Tx) error { return tx.Folder("f").Guests().Add("ann") })
	f.must("root", func(tx *office.Tx) error {
		guests, err := tx.Folder("f").Guests().Read()
		guests[0] = "eve"
		again, _ := tx.Folder("f").Guests().Read()
		equal(t, "guests", again, "ann")
		return err
	})
}
