package runtime_test

import (
	"testing"

	"github.com/acgregate/acgen/golden/code/office"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/policytest"
)

const yes, no, maybe = runtime.True, runtime.False, runtime.Unknown

// looking hands the layers of a read to a function.
type looking struct {
	office.DecisionProcedure
	look func(*runtime.SecurityLayers)
}

func (l looking) DecideRead(_ string, _ crdt.Object, _ *runtime.Effect, _ office.Context, layers *runtime.SecurityLayers) runtime.Decision {
	l.look(layers)
	return runtime.Refuse(nil)
}

// lookAtDoc calls look in a decision of ann's on a doc with contested registers, in a folder that she owns.
func lookAtDoc(t *testing.T, look func(*runtime.SecurityLayers)) {
	w := policytest.New(t, looking{look: look})
	give := func(at runtime.Location, values ...string) { w.Given(at, crdt.Value{Strings: values}) }
	give(w.At(docObject, "tags"), "a", "b", "c")
	give(w.At(docObject, "team"), "a", "b")
	give(w.At(docObject, "history", "some"), "c", "d")
	give(w.At(docObject, "history", "other"), "d")
	give(w.At(docObject, "notes", "a", "stars"), "1", "2")
	w.GivenHolders(folderObject, "owner", []string{"ann"})
	if denial := w.Try("ann", policytest.Read(w.At(docObject, "title"))).Denial; denial.Reason != runtime.NotAllowed {
		t.Fatalf("the procedure was not asked: %v", denial)
	}
}

func truths(all ...runtime.Truth) []runtime.Truth { return all }

func TestKleeneTables(t *testing.T) {
	var and, or []runtime.Truth
	for _, a := range truths(yes, maybe, no) {
		for _, b := range truths(yes, maybe, no) {
			next := func() runtime.Truth { return b }
			and, or = append(and, a.And(next)), append(or, a.Or(next))
		}
	}
	equal(t, "and", and, yes, maybe, no, maybe, maybe, no, no, no, no)
	equal(t, "between", truths(runtime.Between(true, true), runtime.Between(false, true), runtime.Between(false, false)), yes, maybe, no)
	equal(t, "or", or, yes, yes, yes, yes, maybe, maybe, yes, maybe, no)
}

// An unknown that came out true would open an allow, and one that came out false would lift a deny.
func TestComparisonsOfContestedUnsetAndUnknownValues(t *testing.T) {
	lookAtDoc(t, func(layers *runtime.SecurityLayers) {
		doc := layers.Self().Data(crdt.Map)
		a, b, x := runtime.TextOf("a"), runtime.TextOf("b"), runtime.TextOf("x")
		ab, unset, unknown := doc.Field("team", crdt.MVRegister).Text(), doc.Field("title", crdt.Register).Text(), runtime.Text{}
		equal(t, "Equal", truths(a.Equal(runtime.TextOf("a")), a.Equal(b), ab.Equal(a), a.Equal(ab), ab.Equal(x)), yes, no, maybe, maybe, no)
		equal(t, "Equal of nothing", truths(unset.Equal(doc.Field("title", crdt.Register).Text()), unset.Equal(unknown), unknown.Equal(a)), no, maybe, maybe)
		equal(t, "In", truths(a.In(b, a), a.In(b), a.In(a, unknown), unknown.In(a), unset.In(a)), yes, no, maybe, maybe, no)
		equal(t, "In of several", truths(ab.In(a, b), ab.In(a, x), ab.In(x)), yes, maybe, no)
		all := func(string) runtime.Truth { return yes }
		equal(t, "Holds", truths(a.Holds(all), runtime.TextOf("").Holds(all), unset.Holds(all), unknown.Holds(all)), yes, no, no, maybe)

		one, two, three := runtime.IntOf(1), runtime.IntOf(2), runtime.IntOf(3)
		stars := doc.Field("notes", crdt.Map).Field("a", crdt.Map).Field("stars", crdt.MVRegister).Int()
		none, lost := doc.Field("pages", crdt.Register).Int(), runtime.Int{}
		equal(t, "Less", truths(stars.Less(three), stars.Less(two), stars.Less(one), none.Less(one)), yes, maybe, no, maybe)
		equal(t, "Equal of numbers", truths(one.Equal(lost), lost.Equal(one), none.Equal(one)), maybe, maybe, no)
		equal(t, "In of numbers", truths(stars.In(one, two), stars.In(one), stars.In(three), one.In(one, lost)), yes, maybe, no, maybe)
	})
}

func TestQuestionsAboutSetsAndMaps(t *testing.T) {
	lookAtDoc(t, func(layers *runtime.SecurityLayers) {
		doc := layers.Self().Data(crdt.Map)
		tags, history := doc.Field("tags", crdt.Set), doc.Field("history", crdt.GMap)
		some, other, absent := history.Field("some", crdt.Set), history.Field("other", crdt.Set), history.Field("absent", crdt.Set)
		a, ab, unset := runtime.TextOf("a"), doc.Field("team", crdt.MVRegister).Text(), doc.Field("title", crdt.Register).Text()
		var unknown runtime.Data
		equal(t, "Has", truths(tags.Has(ab), some.Has(ab), tags.Has(unset), tags.Has(runtime.Text{}), unknown.Has(a)), yes, no, no, maybe, maybe)
		equal(t, "Overlaps", truths(tags.Overlaps(some), some.Overlaps(tags), tags.Overlaps(other)), yes, yes, no)
		equal(t, "Overlaps unknown", truths(tags.Overlaps(unknown), unknown.Overlaps(tags)), maybe, maybe)
		equal(t, "Empty", truths(tags.Empty(), absent.Empty(), history.Empty(), unknown.Empty()), no, yes, no, maybe)
		notes := doc.Field("notes", crdt.Map)
		equal(t, "HasKey", truths(notes.HasKey(a), notes.HasKey(ab), notes.Field("z", crdt.Map).HasKey(a), unknown.HasKey(a)), yes, maybe, no, maybe)
		equal(t, "Entry", truths(history.Entry(unset, crdt.Set).Empty(), history.Entry(ab, crdt.Set).Empty(), unknown.Entry(unset, crdt.Set).Empty()),
			yes, maybe, maybe)
		equal(t, "the wrong type", truths(layers.Self().Data(crdt.Set).Empty(), tags.Enabled(), tags.Field("a", crdt.Set).Empty()), maybe, maybe, maybe)
	})
}

func TestLayersBehindContestedAndUnsetReferences(t *testing.T) {
	lookAtDoc(t, func(layers *runtime.SecurityLayers) {
		self, def := layers.Self(), office.DecisionProcedure{}.RequestedPolicies("", folderObject)
		doc := self.Data(crdt.Map)
		// The questions are whether it is known, its id is "f", its id is empty, ann owns it, and her roles are known.
		ask := func(id runtime.Text) []runtime.Truth {
			l := self.Lookup(def, id)
			owner := l.Role("owner")
			_, known := l.Permissions()
			return truths(runtime.TruthOf(l.Known()), l.ID(0).Is("f"), l.ID(0).Empty(), owner, runtime.TruthOf(known))
		}
		equal(t, "plain", ask(runtime.TextOf("f")), yes, yes, no, yes, yes)
		equal(t, "unset", ask(doc.Field("title", crdt.Register).Text()), yes, no, yes, no, yes)
		equal(t, "contested", ask(doc.Field("team", crdt.MVRegister).Text()), no, maybe, maybe, maybe, no)
		if self.Lookup(self.Definition(), runtime.TextOf(""), runtime.TextOf("d")).Definition() != nil {
			t.Error("an empty first id leads to an object")
		}
		equal(t, "positions in another schema", []int{university.IndexOf(self), university.IndexOf(self.Lookup(def, runtime.Text{}))}, -1, -1)
	})
}
