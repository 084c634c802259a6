package agreement

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/acgregate/acgen/analysis/eval"
	"github.com/acgregate/acgen/golden/code/drive"
	"github.com/acgregate/acgen/golden/code/trees"
	"github.com/acgregate/acgen/internal/plan"
	"github.com/acgregate/acgen/internal/spell"
	"github.com/acgregate/acgen/internal/testkit/given"
	"github.com/acgregate/acgen/internal/testkit/long"
	"github.com/acgregate/acgen/internal/testkit/specgen"
	"github.com/acgregate/acgen/internal/testkit/sqltest"
	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/lang"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/trusted"
	"github.com/acgregate/acgen/runtime/typed"
)

func TestWhoOnGoldenSpecs(t *testing.T) {
	compareWho(t, readSpec(t, "../../golden/code/trees/trees.acp"), trees.DecisionProcedure{}, *firstSeed)
	compareWho(t, readSpec(t, "../../golden/code/drive/drive.acp"), drive.DecisionProcedure{}, *firstSeed)
}

func TestWhoOnRandomSpecs(t *testing.T) {
	long.Only(t)
	onCompiled(t, "compareWho", *specCount, given.Spec)
}

func TestWhoFindsUsersWhereverTheyAreNamed(t *testing.T) {
	long.Only(t)
	compileAndRun(t, "askCorner", 0, uint64(len(given.Corners)), func(i uint64) string { return given.Corners[i].Spec() })
}

func TestWhoGivesThePublishedLists(t *testing.T) {
	long.Only(t)
	compileAndRun(t, "askPublished", 0, uint64(len(given.Published)), func(i uint64) string {
		return given.Published[i].Spec(t, "../..")
	})
}

// asker asks who can of a generated procedure, in one state.
type asker[C any] struct {
	given.Policy[C]
	client  *runtime.Client[C]
	context C
}

func newAsker[C any](policy given.Policy[C], store runtime.Store, steps []lang.Step) asker[C] {
	a := asker[C]{Policy: policy, client: runtime.NewClient(store, policy.Procedure)}
	for _, step := range steps {
		if value, ok := step.(*lang.GivenContext); ok {
			field := reflect.ValueOf(&a.context).Elem().Field(slices.Index(policy.Context, value.Field))
			field.Set(reflect.ValueOf(map[lang.Scalar]any{lang.Text: value.String, lang.Int: value.Int, lang.Bool: value.Bool}[value.Field.Type]))
		}
	}
	return a
}

func (a asker[C]) names() *trusted.Names {
	found := plan.UserNames(a.Policy.Policy)
	fields, ids := found.Spelled()
	return &trusted.Names{Constants: found.Constants, Fields: fields, IDs: ids}
}

func (a asker[C]) try(r lang.Request) func(*runtime.Tx[C]) error {
	at := a.Locate(r.Place)
	amount, _ := strconv.ParseInt(r.Value, 10, 64)
	op := map[lang.Verb]crdt.Op{
		lang.Assign: crdt.Assign(r.Value), lang.Add: crdt.Add{r.Value}, lang.Remove: crdt.Remove{r.Value},
		lang.Increment: crdt.Increment(amount), lang.Enable: crdt.SetFlag(true), lang.Disable: crdt.SetFlag(false),
	}[r.Verb]
	return func(tx *runtime.Tx[C]) (err error) {
		switch r.Verb {
		case lang.Read:
			_, err = tx.Read(at.Object, at.Path...)
		case lang.Inspect:
			_, err = tx.Inspect(at.Object, r.Value)
		case lang.Create:
			_, err = tx.Create(a.Definition(r.Object), r.IDs[:len(r.IDs)-1]...)
		case lang.Destroy:
			err = tx.Destroy(at.Object)
		case lang.Grant:
			err = tx.Grant(at.Object, r.Role.Name, r.Value)
		case lang.Revoke:
			err = tx.Revoke(at.Object, r.Role.Name, r.Value)
		case lang.Custom:
			err = tx.Require(at.Object, r.Custom.Name)
		case lang.Delete:
			ref := typed.Object(tx, at.Object)
			for _, key := range at.Path {
				ref = ref.Entry(key.Key, key.Type)
			}
			err = ref.Delete()
		default:
			err = tx.Update(crdt.Update{Object: at.Object, Op: crdt.At(at.Path, op)})
		}
		return err
	}
}

// attempt makes a request in a transaction of the user's own, which it aborts.
func (a asker[C]) attempt(ctx context.Context, user string, r lang.Request) error {
	tx, err := a.client.Begin(ctx, user, a.context)
	if err != nil {
		return err
	}
	return errors.Join(a.try(r)(tx.Tx), tx.Abort())
}

func (a asker[C]) ask(t *testing.T, text string) string {
	expect, err := a.ParseRequest("request", `"?" `+text)
	storetest.Must(t, err)
	found, err := trusted.Who(t.Context(), a.client, a.context, a.names(), a.try(expect.Request))
	storetest.Must(t, err)
	return given.Answer(found)
}

func compareWho[C any](t *testing.T, src string, procedure runtime.DecisionProcedure[C], specSeed uint64) {
	policy := given.Policy[C]{Policy: load(t, src), Procedure: procedure}
	for n := range uint64(3) {
		seed := specSeed*statesOfASpec + n
		steps := given.State(seed, policy.Policy)
		a := newAsker(policy, policy.Replicated(t, steps), steps)
		for _, r := range specgen.Requests(seed, policy.Policy, 40) {
			found, err := trusted.Who(t.Context(), a.client, a.context, a.names(), a.try(r))
			if denial, ok := errors.AsType[*runtime.Denial](a.attempt(t.Context(), "stranger", r)); ok && errors.Is(err, runtime.ErrDenied) &&
				(outcomes[denial.Reason] == eval.NotLive || outcomes[denial.Reason] == eval.Malformed) {
				continue
			}
			allowed := func(user string) bool { return a.attempt(t.Context(), user, r) == nil }
			if err = errors.Join(err, given.Exact(found, given.Untraceable(src, r), allowed)); err != nil {
				t.Fatalf("%s\n%s\n%s: %v", src, spell.Test(&lang.Test{Steps: steps}), spell.Effect(r), err)
			}
			blind, err := trusted.Who(t.Context(), a.client, a.context, nil, a.try(r))
			if err = errors.Join(err, given.Exact(blind, true, allowed)); err != nil || blind.Others == trusted.None {
				t.Fatalf("%s\n%s without names: %+v: %v", src, spell.Effect(r), blind, err)
			}
		}
	}
}

// Only the test that compileAndRun writes calls these.
var _, _ = askCorner[struct{}], askPublished[struct{}]

func askCorner[C any](t *testing.T, src string, procedure runtime.DecisionProcedure[C], i uint64) {
	policy, corner := given.Policy[C]{Policy: load(t, src), Procedure: procedure}, given.Corners[i]
	steps := policy.Tests[0].Steps
	got := newAsker(policy, policy.Replicated(t, steps), steps).ask(t, given.CornerRequest)
	if doubted := given.LooksUpUser(src) && strings.HasSuffix(got, "unknown"); got != corner.Answer && !doubted {
		t.Errorf("%s: got %q, want %q", corner.Rules, got, corner.Answer)
	}
}

func askPublished[C any](t *testing.T, src string, procedure runtime.DecisionProcedure[C], i uint64) {
	policy := given.Policy[C]{Policy: load(t, src), Procedure: procedure}
	stores := map[string]runtime.Store{"antidote": storetest.Open(t)}
	for _, kind := range sqltest.Kinds() {
		stores[fmt.Sprint(kind)] = kind.Open(t)
	}
	for name, store := range stores {
		policy.Store(t, policy.Tests[0].Steps, store)
		for request, want := range given.Published[i].Answers {
			if got := newAsker(policy, store, nil).ask(t, request); got != want {
				t.Errorf("%s on %s: got %q, want %q", request, name, got, want)
			}
		}
	}
}
