package runtime_test

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/antidotetest"
	"github.com/acgregate/acgen/runtime/constraint"
	"github.com/acgregate/acgen/runtime/crdt"
)

var (
	lecture = runtime.Define(runtime.Declaration{
		Name: "Lecture", Bucket: "uni", Key: "lecture/{lecture}",
		Data: runtime.Shape{Type: crdt.Flag}, Roles: []string{"lecturer"},
	})
	class = runtime.Define(runtime.Declaration{
		Name: "Class", Bucket: "uni", Key: "lecture/{lecture}/class/{class}",
		Data:   runtime.Shape{Type: crdt.Set},
		Layers: func(self *runtime.Layer) []*runtime.Layer { return []*runtime.Layer{self.Lookup(lecture, self.ID(0))} },
	})
	university = runtime.NewSchema(lecture, class)

	lecturers = &runtime.Rule{Text: "lecturers may do everything"}
	signUp    = &runtime.Rule{Text: "students sign themselves up"}
)

// byHand is a decision procedure with no spec behind it.
type byHand struct{}

func (byHand) RequestedPolicies(_ string, object crdt.Object) *runtime.LayerDefinition {
	return university.Match(object)
}

func lecturersOnly(layers *runtime.SecurityLayers) runtime.Decision {
	if layers.Role("lecturer") == runtime.True {
		return runtime.Allow(lecturers)
	}
	return runtime.Refuse(lecturers)
}

func (byHand) DecideUpdate(user string, _ crdt.Object, op crdt.Op, _ runtime.Effects, _ struct{}, layers *runtime.SecurityLayers) runtime.Decision {
	if constraint.And(constraint.SetAddsOnly(user), constraint.NoSetRemoves()).AppliesTo(op) {
		return runtime.Allow(signUp)
	}
	return lecturersOnly(layers)
}

func (byHand) DecideRead(_ string, _ crdt.Object, _ *runtime.Effect, _ struct{}, layers *runtime.SecurityLayers) runtime.Decision {
	return lecturersOnly(layers)
}

func (byHand) DecidePolicyRead(_ string, _ crdt.Object, _ string, _ struct{}, layers *runtime.SecurityLayers) runtime.Decision {
	return lecturersOnly(layers)
}

func (byHand) DecidePolicyAssign(string, crdt.Object, *runtime.Assignment, struct{}, *runtime.SecurityLayers) runtime.Decision {
	return runtime.Refuse(nil)
}

func ExampleDecisionProcedure() {
	ctx := context.Background()
	client := runtime.NewClient(antidotetest.New(), byHand{})
	_ = client.TrustedGrant(ctx, runtime.RoleOn{Role: "lecturer", Object: lecture.Object("algo")}, "lea")
	for _, user := range []string{"sam", "eve", "lea"} {
		fmt.Println(client.Transact(ctx, user, struct{}{}, func(tx *runtime.Tx[struct{}]) error {
			return tx.Update(crdt.Update{Object: class.Object("algo", "monday"), Op: crdt.Add{"sam"}})
		}))
	}
	// Output:
	// <nil>
	// "eve" may not add "sam" to the data on "lecture/algo/class/monday": no rule allows it; nearest is lecturers may do everything
	// <nil>
}

// careless answers every question in the same way.
type careless struct {
	byHand
	answer func(*runtime.SecurityLayers) runtime.Decision
}

func (c careless) DecideUpdate(_ string, _ crdt.Object, _ crdt.Op, _ runtime.Effects, _ struct{}, layers *runtime.SecurityLayers) runtime.Decision {
	return c.answer(layers)
}

func (c careless) DecideRead(_ string, _ crdt.Object, _ *runtime.Effect, _ struct{}, layers *runtime.SecurityLayers) runtime.Decision {
	return c.answer(layers)
}

func readAndWrite(t *testing.T, store runtime.Store, procedure runtime.DecisionProcedure[struct{}]) (errs [2]error) {
	object := class.Object("algo", "monday")
	errs[1] = runtime.NewClient(store, procedure).Transact(t.Context(), "sam", struct{}{}, func(tx *runtime.Tx[struct{}]) error {
		_, errs[0] = tx.Read(object)
		return tx.Update(crdt.Update{Object: object, Op: crdt.Add{"sam"}})
	})
	return errs
}

func TestFaultyProcedureAllowsNothing(t *testing.T) {
	for name, procedure := range map[string]runtime.DecisionProcedure[struct{}]{
		"nil":           nil,
		"nil pointer":   (*byHand)(nil),
		"zero decision": careless{answer: func(*runtime.SecurityLayers) (d runtime.Decision) { return d }},
		"partly":        careless{answer: func(*runtime.SecurityLayers) runtime.Decision { return runtime.Partly(nil) }},
		"panic":         careless{answer: func(*runtime.SecurityLayers) runtime.Decision { panic("stored secret") }},
		"bad look-up": careless{answer: func(layers *runtime.SecurityLayers) runtime.Decision {
			layers.Self().Lookup(lecture)
			return runtime.Allow(nil)
		}},
	} {
		for _, err := range readAndWrite(t, antidotetest.New(), procedure) {
			if !errors.Is(err, runtime.ErrDenied) || strings.Contains(err.Error(), "secret") {
				t.Errorf("%s: got %v", name, err)
			}
		}
	}
}

func TestAllowAfterAFailedReadDoesNotCount(t *testing.T) {
	store := &spy{Store: antidotetest.New(), failRead: func(o crdt.Object) bool { return o.Type == crdt.MVRegister }}
	heedless := careless{answer: func(layers *runtime.SecurityLayers) runtime.Decision {
		layers.Role("lecturer")
		return runtime.Allow(nil)
	}}
	for _, err := range readAndWrite(t, store, heedless) {
		if !errors.Is(err, errInjected) {
			t.Errorf("got %v", err)
		}
	}
}

func TestFaultyDeclarationPanics(t *testing.T) {
	set := runtime.Shape{Name: "a", Type: crdt.Set}
	endless := &runtime.Shape{Type: crdt.Map}
	endless.Entry = endless
	for name, d := range map[string]runtime.Declaration{
		"no key":          {Data: set},
		"no type":         {Key: "k"},
		"fields of a set": {Key: "k", Data: runtime.Shape{Type: crdt.Set, Fields: []runtime.Shape{set}}},
		"one key twice":   {Key: "k", Data: runtime.Shape{Type: crdt.Map, Fields: []runtime.Shape{set, {Name: "b", Key: "a", Type: crdt.Flag}}}},
		"endless":         {Key: "k", Data: *endless},
		"unstorable role": {Key: "k", Data: set, Roles: []string{"a b"}},
		"stray exclusive": {Key: "k", Data: set, Exclusive: []string{"a"}},
	} {
		func() {
			defer func() {
				if recover() == nil {
					t.Errorf("%s is accepted", name)
				}
			}()
			runtime.Define(d)
		}()
	}
}
