package agreement

import (
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/acgregate/acgen/analysis/eval"
	"github.com/acgregate/acgen/internal/spell"
	"github.com/acgregate/acgen/internal/testkit/given"
	"github.com/acgregate/acgen/internal/testkit/specgen"
	"github.com/acgregate/acgen/lang"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/policytest"
)

const statesOfASpec, requestsInAState = 12, 150

func load(t *testing.T, src string) *lang.Policy {
	t.Helper()
	policy, err := lang.Load("spec.acp", []byte(src))
	if err != nil {
		t.Fatalf("%v\n%s", err, src)
	}
	return policy
}

// verdict is all that the two sides must agree on.
type verdict struct {
	Outcome  eval.Outcome
	Rule     lang.Pos
	Withheld bool
	// Shown has a line for each leaf of a read that holds something.
	Shown []string
}

// compare puts random requests in random states to a spec's evaluator and to its generated procedure.
func compare[C any](t *testing.T, src string, procedure runtime.DecisionProcedure[C], specSeed uint64) {
	policy := load(t, src)
	for n := range uint64(statesOfASpec) {
		seed := specSeed*statesOfASpec + n
		givens := specgen.State(seed, policy)
		if n%4 == 3 {
			spoilIntegers(givens)
		}
		var state eval.State
		state.Apply(givens...)
		w := world[C]{policytest.New(t, procedure), policy, procedure}
		for _, given := range givens {
			w.apply(given)
		}
		for _, r := range specgen.Requests(seed, policy, requestsInAState) {
			if want, got := evaluated(state.Decide(r)), w.enforced(r); !reflect.DeepEqual(got, want) {
				test := &lang.Test{Steps: append(givens, &lang.Expect{Request: r, Can: want.Outcome == eval.Allowed})}
				t.Fatalf("%s\n%s\nevaluator: %+v\nruntime:   %+v", src, spell.Test(test), want, got)
			}
		}
	}
}

// spoilIntegers stores what no policy lets in, but another writer may have left.
func spoilIntegers(givens []lang.Step) {
	for i, step := range givens {
		if given, ok := step.(*lang.GivenData); ok && given.Node.OfInt && len(given.Strings) > 0 && i%2 == 0 {
			given.Strings[0] = []string{"", "x", "+1", "01", "-0"}[i%5]
		}
	}
}

func evaluated(d eval.Decision) verdict {
	v := verdict{Outcome: d.Outcome, Withheld: d.Withheld}
	if d.Rule != nil {
		v.Rule = d.Rule.Pos
	}
	for _, fact := range d.Shown {
		v.Shown = append(v.Shown, leafLines(storedKeys(fact.Place), fact.Value)...)
	}
	slices.Sort(v.Shown)
	return v
}

func leafLines(keys []string, v crdt.Value) []string {
	var lines []string
	for _, entry := range v.Entries {
		lines = append(lines, leafLines(append(slices.Clip(keys), entry.Key), entry.Value)...)
		if !entry.Value.Withheld && entry.Value.Empty() {
			lines = append(lines, fmt.Sprintf("%q lists %q, which holds nothing", keys, entry.Key))
		}
	}
	unassigned := len(keys) == 0 && v.Type == crdt.Register && slices.Equal(v.Strings, []string{""})
	if !v.Type.IsMap() && !v.Empty() && !unassigned {
		lines = append(lines, fmt.Sprintf("%q = %q %d %t", keys, v.Strings, v.Count, v.Enabled))
	}
	return lines
}

func storedKeys(p lang.Place) []string {
	var keys []string
	for n := p.Node; n != nil && n.Parent != nil; n = n.Parent {
		if n.IsEntry() {
			keys = append(keys, p.Keys[n.KeyCount()-1])
		} else {
			keys = append(keys, n.Key)
		}
	}
	slices.Reverse(keys)
	return keys
}

// world says the model's steps and requests in the runtime's terms.
type world[C any] struct {
	*policytest.World[C]
	policy    *lang.Policy
	procedure runtime.DecisionProcedure[C]
}

func (w world[C]) definition(o *lang.Object) *runtime.LayerDefinition {
	return given.Policy[C]{Policy: w.policy, Procedure: w.procedure}.Definition(o)
}

func (w world[C]) at(p lang.Place) runtime.Location {
	return w.At(w.definition(p.Object).Object(p.IDs...), storedKeys(p)...)
}

func (w world[C]) apply(step lang.Step) {
	switch given := step.(type) {
	case *lang.GivenData:
		w.Given(w.at(given.Place), crdt.Value{Strings: given.Strings, Enabled: given.Enabled, Count: given.Count})
	case *lang.GivenRole:
		w.GivenHolders(w.at(given.Place).Object, given.Role.Name, given.Holders...)
	case *lang.GivenDestroyed:
		w.GivenDestroyed(w.at(given.Place).Object)
	case *lang.GivenContext:
		switch field := reflect.ValueOf(&w.Context).Elem().Field(slices.Index(w.policy.Context, given.Field)); given.Field.Type {
		case lang.Text:
			field.SetString(given.String)
		case lang.Int:
			field.SetInt(given.Int)
		case lang.Bool:
			field.SetBool(given.Bool)
		}
	}
}

var outcomes = map[runtime.Reason]eval.Outcome{
	runtime.NotAllowed: eval.NotAllowed, runtime.DeniedByRule: eval.Denied,
	runtime.HeldElsewhere: eval.HeldElsewhere, runtime.Malformed: eval.Malformed, runtime.NotFound: eval.NotLive,
}

func (w world[C]) enforced(r lang.Request) verdict {
	outcome := w.Try(r.User, action(r, w.at(r.Place)))
	v := verdict{Outcome: eval.Allowed, Withheld: outcome.Value.Withheld, Shown: leafLines(storedKeys(r.Place), outcome.Value)}
	slices.Sort(v.Shown)
	if outcome.Denial != nil {
		v.Outcome = outcomes[outcome.Denial.Reason]
		if strings.HasSuffix(outcome.Denial.Detail, "its own ancestor") {
			v.Outcome = eval.ClosesLoop
		}
	}
	if outcome.Rule != nil {
		v.Rule = lang.Pos{Line: outcome.Rule.Line, Col: outcome.Rule.Col}
	}
	return v
}

func action(r lang.Request, at runtime.Location) policytest.Action {
	switch r.Verb {
	case lang.Read:
		return policytest.Read(at)
	case lang.Assign:
		return policytest.Update(at, crdt.Assign(r.Value))
	case lang.Add:
		return policytest.Update(at, crdt.Add{r.Value})
	case lang.Remove:
		return policytest.Update(at, crdt.Remove{r.Value})
	case lang.Increment:
		amount, _ := strconv.ParseInt(r.Value, 10, 64)
		return policytest.Update(at, crdt.Increment(amount))
	case lang.Enable, lang.Disable:
		return policytest.Update(at, crdt.SetFlag(r.Verb == lang.Enable))
	case lang.Delete:
		return policytest.Delete(at)
	case lang.Grant:
		return policytest.Grant(at.Object, r.Role.Name, r.Value)
	case lang.Revoke:
		return policytest.Revoke(at.Object, r.Role.Name, r.Value)
	case lang.Create:
		return policytest.Create(at.Object)
	case lang.Destroy:
		return policytest.Destroy(at.Object)
	case lang.Custom:
		return policytest.Perform(at.Object, r.Custom.Name)
	default:
		return policytest.Inspect(at.Object, r.Value)
	}
}
