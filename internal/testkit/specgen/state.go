package specgen

import (
	"fmt"
	"slices"

	"github.com/acgregate/acgen/analysis/eval"
	"github.com/acgregate/acgen/internal/testkit/enumerate"
	"github.com/acgregate/acgen/lang"
	"github.com/acgregate/acgen/runtime/crdt"
)

// State returns the givens of a random state of any policy, contested roles and registers, loops and destroyed objects included.
func State(seed uint64, policy *lang.Policy) []lang.Step {
	d := newDice(seed)
	var steps []lang.Step
	for _, field := range policy.Context {
		given := d.context(field)
		for field.Required && given.Int == 0 && given.String == "" && !d.oneIn(2) { // a zero refuses every request
			given = d.context(field)
		}
		steps = append(steps, given)
	}
	for _, o := range policy.Objects {
		for _, ids := range enumerate.Tuples(Texts, len(o.IDs)) {
			place := lang.Place{Object: o, IDs: ids}
			for _, role := range o.Roles {
				if !d.oneIn(4) && (!role.Exclusive || d.oneIn(2)) {
					steps = append(steps, d.holders(place, role))
				}
			}
			steps = append(steps, d.data(place)...)
			if o.Created && d.oneIn(6) {
				steps = append(steps, &lang.GivenDestroyed{Place: place})
			}
		}
	}
	return steps
}

// Requests returns random well-formed requests to any policy. Some are reads above the leaves.
func Requests(seed uint64, policy *lang.Policy, count int) []lang.Request {
	d := newDice(^seed)
	requests := make([]lang.Request, count)
	for i := range requests {
		requests[i] = d.request(pick(d, policy.Objects...))
	}
	return requests
}

// Test returns a test with State's givens that expects of Requests what the evaluator says.
// A read of which neither `can` nor `cannot` holds is left out.
func Test(seed uint64, policy *lang.Policy, requests int) *lang.Test {
	test := &lang.Test{Decl: lang.Decl{Name: fmt.Sprint("seed ", seed)}, Steps: State(seed, policy)}
	var state eval.State
	state.Apply(test.Steps...)
	for _, r := range Requests(seed, policy, requests) {
		if decision := state.Decide(r); decision.Can() || decision.Cannot() {
			test.Steps = append(test.Steps, &lang.Expect{Request: r, Can: decision.Can()})
		}
	}
	return test
}

// name returns a user or an id, now and then one that nothing is stored for.
func (d dice) name() string {
	if d.oneIn(16) {
		return "x/%"
	}
	return pick(d, Texts...)
}

// text returns a key, an element or a register's value, which unlike a name may be empty.
func (d dice) text() string {
	if d.oneIn(16) {
		return ""
	}
	return d.name()
}

func (d dice) number() int64 { return pick(d, Ints...) * pick[int64](d, 1, 1, 1, 2) }

func (d dice) value(n *lang.Node) string {
	if n.OfInt {
		return fmt.Sprint(d.number())
	}
	return d.text()
}

func (d dice) subset() []string {
	return slices.DeleteFunc(slices.Clone(Texts), func(string) bool { return d.oneIn(2) })
}

func (d dice) context(field *lang.ContextField) *lang.GivenContext {
	switch field.Type {
	case lang.Bool:
		return &lang.GivenContext{Field: field, Bool: d.oneIn(2)}
	case lang.Int:
		return &lang.GivenContext{Field: field, Int: d.number()}
	default:
		return &lang.GivenContext{Field: field, String: d.text()}
	}
}

func (d dice) holders(place lang.Place, role *lang.Role) *lang.GivenRole {
	given := &lang.GivenRole{Place: place, Role: role, Holders: [][]string{d.subset()}}
	if d.oneIn(3) {
		given.Holders = append(given.Holders, d.subset())
	}
	return given
}

func (d dice) data(place lang.Place) []lang.Step {
	var steps []lang.Step
	for _, place.Node = range nodesOf(place.Object.Root) {
		for _, place.Keys = range enumerate.Tuples(Texts, place.Node.KeyCount()) {
			if !place.Node.Type.IsMap() && !d.oneIn(3) {
				steps = append(steps, d.given(place))
			}
		}
	}
	return steps
}

func (d dice) given(place lang.Place) *lang.GivenData {
	given := &lang.GivenData{Place: place}
	switch t := place.Node.Type; {
	case t.IsFlag():
		given.Enabled = !d.oneIn(4)
	case t.IsCounter():
		given.Count = d.number()
	case t.IsSet():
		given.Strings = d.subset()
	default:
		given.Strings = []string{d.value(place.Node)}
		if t == crdt.MVRegister && d.oneIn(3) {
			given.Strings = append(given.Strings, d.value(place.Node))
		}
	}
	return given
}

func (d dice) request(o *lang.Object) lang.Request {
	action := pick(d, o.Actions...)
	r := lang.Request{User: d.name(), Verb: action.Verb, Place: lang.Place{Object: o, Node: action.Node}, Role: action.Role, Custom: action.Custom}
	if d.oneIn(5) {
		r.Verb, r.Node, r.Role, r.Custom = lang.Read, pick(d, nodesOf(o.Root)...), nil, nil
	}
	for range o.IDs {
		r.IDs = append(r.IDs, d.name())
	}
	for range r.Node.KeyCount() {
		r.Keys = append(r.Keys, d.text())
	}
	switch r.Verb {
	case lang.Grant, lang.Revoke, lang.Inspect:
		r.Value = d.name()
	case lang.Assign, lang.Add, lang.Remove:
		r.Value = d.value(r.Node)
	case lang.Increment:
		r.Value = pick(d, "-2", "-1", "1", "2")
	default:
	}
	return r
}
