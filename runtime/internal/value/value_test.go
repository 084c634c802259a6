package value

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/acgregate/acgen/runtime/crdt"
)

func randomOp(random *rand.Rand, t crdt.Type) crdt.Op {
	words := make([]string, 1+random.IntN(2*fewElements))
	for i := range words {
		words[i] = fmt.Sprint(random.IntN(40))
	}
	switch {
	case random.IntN(8) == 0:
		return crdt.Reset{}
	case t == crdt.Set && random.IntN(2) == 0:
		return crdt.Add(words)
	case t == crdt.Set:
		return crdt.Remove(words)
	case t == crdt.MVRegister:
		return crdt.Assign(words[0])
	}
	var update crdt.MapUpdate
	for _, inner := range []crdt.Type{crdt.Set, crdt.MVRegister, crdt.Map} {
		switch key := (crdt.MapKey{Key: fmt.Sprint(inner, random.IntN(2)), Type: inner}); random.IntN(3) {
		case 0:
			update.Deletes = append(update.Deletes, key)
		case 1:
			update.Updates = append(update.Updates, crdt.EntryUpdate{Key: key, Op: randomOp(random, inner)})
		}
	}
	return update
}

func TestWhatIsAppliedForNowCanBeTakenBack(t *testing.T) {
	random, v := rand.New(rand.NewPCG(1, 2)), crdt.Value{Type: crdt.Map}
	for range 300 {
		Apply(&v, randomOp(random, crdt.Map))
		var before []crdt.Value
		var undos []Undo
		for range 4 {
			op, want := randomOp(random, crdt.Map), Clone(v)
			Apply(&want, op)
			before, undos = append(before, Clone(v)), append(undos, ApplyForNow(&v, op))
			if !Equal(v, want) {
				t.Fatalf("%v gives %v, want %v", op, v, want)
			}
		}
		for i, undo := range slices.Backward(undos) {
			if undo(&v); !Equal(v, before[i]) {
				t.Fatalf("undoing gives %v, want %v", v, before[i])
			}
		}
	}
}

func TestSetsStaySortedAndDistinct(t *testing.T) {
	random, v, want := rand.New(rand.NewPCG(3, 4)), crdt.Value{Type: crdt.Set}, map[string]bool{}
	for range 200 {
		op := randomOp(random, crdt.Set)
		Apply(&v, op)
		switch op := op.(type) {
		case crdt.Add:
			for _, element := range op {
				want[element] = true
			}
		case crdt.Remove:
			for _, element := range op {
				delete(want, element)
			}
		default:
			clear(want)
		}
		if !slices.IsSorted(v.Strings) || len(v.Strings) != len(want) || slices.ContainsFunc(v.Strings, func(s string) bool { return !want[s] }) {
			t.Fatalf("got %q, want %v", v.Strings, want)
		}
	}
}

func TestACountThatOverflowsIsInexact(t *testing.T) {
	v, key := crdt.Value{Type: crdt.Map}, []crdt.MapKey{{Key: "n", Type: crdt.Counter}}
	if !Apply(&v, crdt.At(key, crdt.Increment(math.MaxInt64))) || Apply(&v, crdt.At(key, crdt.Increment(1))) || !At(&v, key).Inexact {
		t.Errorf("got %+v", v)
	}
}

func TestEqualSeesEveryField(t *testing.T) {
	for _, other := range []crdt.Value{{Type: crdt.Set}, {Enabled: true}, {Count: 1}, {Inexact: true}, {Strings: []string{""}}, {Entries: []crdt.Entry{{}}}} {
		if Equal(crdt.Value{Entries: []crdt.Entry{{}}}, crdt.Value{Entries: []crdt.Entry{{Value: other}}}) {
			t.Errorf("%+v passes for the zero value", other)
		}
	}
}

func TestANumberHasOneSpelling(t *testing.T) {
	for text, want := range map[string]bool{"7": true, "-7": true, "0": true, "07": false, "+7": false, "-0": false, "": false, "9223372036854775808": false} {
		if _, ok := Int(text); ok != want {
			t.Errorf("%q: %t", text, ok)
		}
	}
}
