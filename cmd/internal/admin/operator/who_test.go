package operator

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/acgregate/acgen/analysis/eval"
	"github.com/acgregate/acgen/internal/spell"
	"github.com/acgregate/acgen/internal/testkit/given"
	"github.com/acgregate/acgen/internal/testkit/long"
	"github.com/acgregate/acgen/internal/testkit/specgen"
	"github.com/acgregate/acgen/internal/testkit/sqltest"
	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/lang"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/antidotetest"
	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/trusted"
)

func loadPolicy(t *testing.T, spec string) given.Policy[none] {
	t.Helper()
	policy, err := lang.Load("spec.acp", []byte(spec))
	storetest.Must(t, err)
	return given.Policy[none]{Policy: policy, Procedure: define(policy, asDeclared)}
}

func TestWhoAgreesWithDecidingForEveryUser(t *testing.T) {
	answers := map[trusted.Others]int{}
	for seed := range long.Count[uint64](20, 400) {
		spec := given.Spec(seed)
		policy := loadPolicy(t, spec)
		steps := given.State(seed, policy.Policy)
		o := New(policy.Policy, policy.Replicated(t, steps))
		for _, request := range specgen.Requests(seed, policy.Policy, 30) {
			found, err := o.Who(t.Context(), request, steps)
			storetest.Must(t, o.evaluate(t.Context(), steps, func(state *eval.State, _ *source) error {
				decide := func(user string) eval.Decision { request.User = user; return state.Decide(request) }
				if outcome := decide("a").Outcome; outcome == eval.NotLive || outcome == eval.Malformed {
					if err == nil {
						t.Errorf("seed %d: %s has an answer", seed, spell.Effect(request))
					}
					return nil
				}
				answers[found.Whole.Others]++
				if err = errors.Join(err,
					given.Exact(found.Whole, given.Untraceable(spec, request), func(user string) bool { return decide(user).Can() }),
					given.Exact(found.Any, given.Untraceable(spec, request), func(user string) bool { return decide(user).Outcome == eval.Allowed }),
				); err != nil {
					return fmt.Errorf("seed %d: %s: %w\n%s", seed, spell.Effect(request), err, spec)
				}
				return nil
			}))
		}
	}
	if t.Log(answers); len(answers) != 3 {
		t.Errorf("the answers lack a kind: %v", answers)
	}
}

// ask answers a request in the state of a spec's first test.
func ask(t *testing.T, o *Operator, text string) string {
	t.Helper()
	expect, err := o.policy.ParseRequest("request", `"?" `+text)
	storetest.Must(t, err)
	found, err := o.Who(t.Context(), expect.Request, o.policy.Tests[0].Steps)
	storetest.Must(t, err)
	return given.Answer(found.Whole)
}

func TestWhoFindsUsersWhereverTheyAreNamed(t *testing.T) {
	for _, c := range given.Corners {
		policy := loadPolicy(t, c.Spec())
		o := New(policy.Policy, policy.Replicated(t, policy.Tests[0].Steps))
		if got := ask(t, o, given.CornerRequest); got != c.Answer {
			t.Errorf("%s: got %q, want %q", c.Rules, got, c.Answer)
		}
	}
}

func TestWhoGivesThePublishedLists(t *testing.T) {
	stores := map[string]func(testing.TB) runtime.Store{"antidote": storetest.Open}
	for _, kind := range sqltest.Kinds() {
		stores[string(kind)] = kind.Open
	}
	for _, model := range given.Published {
		for name, open := range stores {
			policy, store := loadPolicy(t, model.Spec(t, "../../../..")), open(t)
			policy.Store(t, policy.Tests[0].Steps, store)
			for request, want := range model.Answers {
				if got := ask(t, New(policy.Policy, store), request); got != want {
					t.Errorf("%s on %s: got %q, want %q", request, name, got, want)
				}
			}
		}
	}
}

func TestWhoDoubtsAnIndexThatNobodyHasVouchedFor(t *testing.T) {
	policy, store := loadPolicy(t, "policy p\nobject Doc at \"doc/{d}\" {\nrole reader\naction see\nallow see if reader\n}\ntest \"t\" { \"a\" cannot see Doc(\"d\") }"), antidotetest.New()
	storetest.Write(t, store, crdt.Object{Bucket: "perm:p", Key: "5:doc/d,ann", Type: crdt.MVRegister}, crdt.Assign("1 reader"))
	o := New(policy.Policy, store)
	before := ask(t, o, `see Doc("d")`)
	storetest.Must(t, o.client.TrustedIndex(t.Context(), []crdt.Object{policy.Definition(policy.Objects[0]).Object("d")}, []string{"ann"}))
	storetest.Must(t, o.TrustIndexes(t.Context()))
	if after := ask(t, o, `see Doc("d")`); before != "; unknown" || after != "ann; none" {
		t.Errorf("got %q, and after indexing %q", before, after)
	}
}

func TestTheCostOfWhoFollowsTheAnswer(t *testing.T) {
	cost := func(readers, bystanders int) storetest.Cost {
		policy := loadPolicy(t, given.Crowd(readers, bystanders))
		store := storetest.Count(policy.Replicated(t, policy.Tests[0].Steps))
		if got := ask(t, New(policy.Policy, store), given.CornerRequest); len(strings.Fields(got)) != readers+1 {
			t.Errorf("got %s", got)
		}
		return *store.Cost
	}
	few, crowded, many := cost(10, 0), cost(10, 300), cost(110, 0)
	t.Logf("10 readers: %+v; 110 readers: %+v", few, many)
	if crowded != few || many.Reads != few.Reads || many.Objects != few.Objects+100 {
		t.Errorf("10 readers cost %v, among 300 other users and objects %v, and 110 readers %v", few, crowded, many)
	}
}
