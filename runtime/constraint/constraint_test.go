package constraint_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/acgregate/acgen/golden/code/signup"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/antidotetest"
	c "github.com/acgregate/acgen/runtime/constraint"
	"github.com/acgregate/acgen/runtime/crdt"
)

// mayParticipate is the paper's Listing 2.
func mayParticipate(student string) c.Constraint {
	return c.IsMapUpdate(c.And(
		c.AssignsOnly("participants"),
		c.ConstrainAssigns(c.KeyConstrain("participants", c.IsSetUpdate(c.Or(
			c.And(c.SetAddsOnly(student), c.NoSetRemoves()),
			c.And(c.SetRemovesOnly(student), c.NoSetAdds()),
		)))),
		c.NoMapRemoves(),
	))
}

var participants = crdt.MapKey{Key: "participants", Type: crdt.Set}

func Example() {
	onlySam := c.And(
		c.AssignsOnly("participants"),
		c.ConstrainAssigns(c.KeyConstrain("participants", c.And(c.SetAddsOnly("sam"), c.NoSetRemoves()))),
		c.NoMapRemoves(),
	)
	fmt.Println(onlySam.AppliesTo(crdt.At([]crdt.MapKey{participants}, crdt.Add{"sam"})))
	fmt.Println(onlySam.AppliesTo(crdt.At([]crdt.MapKey{participants}, crdt.Add{"sam", "eve"})))
	// Output:
	// true
	// false
}

func randomUpdate(random *rand.Rand) crdt.Op {
	setOp := func() crdt.Op {
		elements := [][]string{{"sam"}, {"sam"}, {"sam", "sam"}, {"eve"}, {"sam", "eve"}, {""}}[random.IntN(6)]
		return []crdt.Op{crdt.Add(elements), crdt.Remove(elements), crdt.Add(elements), crdt.Reset{}}[random.IntN(4)]
	}
	fields := []crdt.EntryUpdate{
		{Key: participants, Op: setOp()},
		{Key: crdt.MapKey{Key: "tutors", Type: crdt.Set}, Op: setOp()},
		{Key: crdt.MapKey{Key: "room", Type: crdt.MVRegister}, Op: crdt.Assign("sam")},
		{Key: crdt.MapKey{Key: "teams", Type: crdt.Map}, Op: crdt.At([]crdt.MapKey{participants}, setOp())},
	}
	var op crdt.MapUpdate
	for i, field := range fields {
		if roll := random.IntN(12); roll == 0 {
			op.Deletes = append(op.Deletes, field.Key)
		} else if roll == 1 || i == 0 && roll < 10 {
			op.Updates = append(op.Updates, field)
		}
	}
	if len(op.Updates)+len(op.Deletes) == 0 {
		return crdt.Reset{}
	}
	return op
}

func TestListing2AgreesWithItsSpec(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	client := signup.NewClient(antidotetest.New())
	outcomes := map[bool]int{}
	for range 3000 {
		op := randomUpdate(random)
		err := client.Transact(t.Context(), "sam", func(tx *signup.Tx) error {
			return tx.Untyped().Update(crdt.Update{Object: tx.Group("g").Locate().Object, Op: op})
		})
		var denial *runtime.Denial
		if err != nil && (!errors.As(err, &denial) || denial.Reason != runtime.NotAllowed) {
			t.Fatalf("%+v is not well-formed: %v", op, err)
		}
		if byHand := mayParticipate("sam").AppliesTo(op); byHand != (err == nil) {
			t.Fatalf("%+v: the combinators say %v, the spec says %v", op, byHand, err)
		}
		outcomes[err == nil]++
	}
	if outcomes[true] < 300 || outcomes[false] < 300 {
		t.Errorf("too one-sided to show anything: %v", outcomes)
	}
}

func TestNothingAppliesByDefault(t *testing.T) {
	reset := crdt.At([]crdt.MapKey{participants}, crdt.Reset{})
	for name, applies := range map[string]bool{
		"nil constraint":           c.Constraint(nil).AppliesTo(crdt.Add{"x"}),
		"nil operation":            c.NoSetAdds().AppliesTo(nil),
		"empty And":                c.And().AppliesTo(crdt.Add{"x"}),
		"empty Or":                 c.Or().AppliesTo(crdt.Add{"x"}),
		"reset as a set operation": c.NoSetRemoves().AppliesTo(crdt.Reset{}),
		"reset as a map update":    c.NoMapRemoves().AppliesTo(crdt.Reset{}),
		"reset of an entry":        c.NoMapRemoves().AppliesTo(reset),
	} {
		if applies {
			t.Errorf("%s applies", name)
		}
	}
}
