package agreement

import (
	"cmp"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"
	"testing/cryptotest"

	"github.com/acgregate/acgen/golden/code/drive"
	"github.com/acgregate/acgen/internal/testkit/enumerate"
	"github.com/acgregate/acgen/internal/testkit/specgen"
	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/lang"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/antidotetest"
	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/policytest"
	"github.com/acgregate/acgen/runtime/typed"
)

func TestListingsOfDrive(t *testing.T) {
	compareListings(t, readSpec(t, "../../golden/code/drive/drive.acp"), drive.DecisionProcedure{}, *firstSeed)
}

func TestListingsOfRandomSpecs(t *testing.T) {
	size := specgen.Large
	size.Groups, size.Life, size.Rules = true, true, 8
	onCompiled(t, "compareListings", *specCount/2, func(seed uint64) string {
		if seed%2 == 0 {
			return listedSpec(seed)
		}
		return specgen.Spec(seed, size)
	})
}

// compareListings makes random changes on replicas that hear of each other late. Now and then it compares
// every listing with deciding on every object.
func compareListings[C any](t *testing.T, src string, procedure runtime.DecisionProcedure[C], specSeed uint64) {
	const histories, steps, replicas = 3, 300, 3
	policy := load(t, src)
	for n := range uint64(histories) {
		seed := specSeed*histories + n
		cryptotest.SetGlobalRandom(t, seed)
		h := history[C]{t: t, world: world[C]{policytest.New(t, procedure), policy, procedure}, known: map[*lang.Object][][]string{}}
		for _, given := range specgen.State(seed, policy) {
			if context, ok := given.(*lang.GivenContext); ok {
				if context.Field.Required {
					context.Int, context.String = cmp.Or(context.Int, 1), cmp.Or(context.String, "a")
				}
				h.apply(context)
			}
		}
		cluster, dice := antidotetest.NewCluster(replicas), rand.New(rand.NewPCG(seed, 1))
		h.start(cluster.Replica(0))
		cluster.Hold()
		for i, r := range changes(seed, policy, steps) {
			if r.Verb != lang.Destroy || dice.IntN(4) == 0 {
				h.change(cluster.Replica(dice.IntN(replicas)), r)
			}
			// The last replica is cut off for the middle third.
			connected := replicas - i*3/steps%2
			if from, to := dice.IntN(connected), dice.IntN(connected); from != to && dice.IntN(8) == 0 {
				for cluster.Step(from, to) {
					continue
				}
			}
			if i%50 == 49 {
				h.compare(cluster.Replica(dice.IntN(replicas)))
			}
		}
		cluster.DeliverAll()
		if h.compare(cluster.Replica(0)); t.Failed() {
			t.Fatalf("in history %d of\n%s", n, src)
		}
	}
}

// changes returns random requests that write.
func changes(seed uint64, policy *lang.Policy, count int) []lang.Request {
	requests := slices.DeleteFunc(specgen.Requests(seed, policy, 10*count), func(r lang.Request) bool {
		return r.Verb == lang.Read || r.Verb == lang.Inspect || r.Verb == lang.Custom
	})
	return requests[:min(count, len(requests))]
}

type history[C any] struct {
	world[C]
	t *testing.T
	// known has the ids of every object that was ever live.
	known map[*lang.Object][][]string
}

// lawless allows every change, so that a history reaches states which the rules would keep it from.
type lawless[C any] struct{ runtime.DecisionProcedure[C] }

func (lawless[C]) DecideUpdate(string, crdt.Object, crdt.Op, runtime.Effects, C, *runtime.SecurityLayers) runtime.Decision {
	return runtime.Allow(nil)
}

func (lawless[C]) DecidePolicyAssign(string, crdt.Object, *runtime.Assignment, C, *runtime.SecurityLayers) runtime.Decision {
	return runtime.Allow(nil)
}

func (h *history[C]) definition(o *lang.Object) *runtime.LayerDefinition {
	return h.procedure.RequestedPolicies("", crdt.Object{Bucket: h.policy.Bucket, Key: o.Key, Type: o.Root.Type})
}

// start makes the objects live whose ids are among specgen's texts, so that random references hit them.
// It stores a role on each in format 1, since indexing then takes them for objects from before they were created.
func (h *history[C]) start(store runtime.Store) {
	var objects []crdt.Object
	for _, o := range h.policy.Objects {
		for _, ids := range enumerate.Tuples(specgen.Texts, len(o.IDs)) {
			if object := h.definition(o).Object(ids...); o.Created {
				roles := crdt.Object{Bucket: "perm:" + object.Bucket, Key: fmt.Sprintf("%d:%s,founder", len(object.Key), object.Key), Type: crdt.MVRegister}
				storetest.Write(h.t, store, roles, crdt.Assign("1 founder"))
				objects, h.known[o] = append(objects, object), append(h.known[o], ids)
			}
		}
	}
	client := runtime.NewClient(store, h.procedure)
	storetest.Must(h.t, errors.Join(client.TrustedIndex(h.t.Context(), objects, []string{"founder"}), client.TrustedBuildIndexes(h.t.Context())))
}

func (h *history[C]) change(store runtime.Store, r lang.Request) {
	at := h.at(r.Place)
	err := runtime.NewClient(store, lawless[C]{h.procedure}).Transact(h.t.Context(), r.User, h.Context, func(tx *runtime.Tx[C]) error {
		update := func(op crdt.Op) error { return tx.Update(crdt.Update{Object: at.Object, Op: crdt.At(at.Path, op)}) }
		switch r.Verb {
		case lang.Create:
			scope := slices.Clip(r.IDs[:len(r.IDs)-1])
			id, err := tx.Create(h.definition(r.Object), scope...)
			if err == nil {
				h.known[r.Object] = append(h.known[r.Object], append(scope, id))
			}
			return err
		case lang.Destroy:
			return tx.Destroy(at.Object)
		case lang.Grant:
			return tx.Grant(at.Object, r.Role.Name, r.Value)
		case lang.Revoke:
			return tx.Revoke(at.Object, r.Role.Name, r.Value)
		case lang.Assign:
			return update(crdt.Assign(r.Value))
		case lang.Add:
			return update(crdt.Add{r.Value})
		case lang.Remove:
			return update(crdt.Remove{r.Value})
		case lang.Enable, lang.Disable:
			return update(crdt.SetFlag(r.Verb == lang.Enable))
		case lang.Increment:
			amount, _ := strconv.ParseInt(r.Value, 10, 64)
			return update(crdt.Increment(amount))
		case lang.Delete:
			ref := typed.Object(tx, at.Object)
			for _, key := range at.Path {
				ref = ref.Entry(key.Key, key.Type)
			}
			return ref.Delete()
		default:
			return nil
		}
	})
	if err != nil && !errors.Is(err, runtime.ErrDenied) {
		h.t.Fatal(err)
	}
}

func (h *history[C]) compare(store runtime.Store) {
	for _, user := range specgen.Texts {
		tx, err := runtime.NewClient(store, h.procedure).Begin(h.t.Context(), user, h.Context)
		storetest.Must(h.t, err)
		for o := range h.known {
			for _, scope := range enumerate.Tuples(specgen.Texts, len(o.IDs)-1) {
				h.compareOne(tx.Tx, o, scope, "")
				for _, verb := range o.CustomVerbs {
					h.compareOne(tx.Tx, o, scope, verb.Name)
				}
			}
		}
		storetest.Must(h.t, tx.Abort())
	}
}

func (h *history[C]) compareOne(tx *runtime.Tx[C], o *lang.Object, scope []string, action string) {
	var listed, allowed []string
	for id, err := range tx.List(h.definition(o), scope, runtime.Action(action)) {
		storetest.Must(h.t, err)
		listed = append(listed, id)
	}
	for _, ids := range h.known[o] {
		object := h.definition(o).Object(ids...)
		may, err := tx.May(func() error {
			if action != "" {
				return tx.Require(object, action)
			}
			_, err := tx.Read(object)
			return err
		})
		if storetest.Must(h.t, err); may && slices.Equal(ids[:len(scope)], scope) {
			allowed = append(allowed, ids[len(scope)])
		}
	}
	if slices.Sort(allowed); !slices.Equal(listed, allowed) {
		h.t.Errorf("%s lists %s%q by %q as %q, and is allowed %q", tx.User(), o.Name, scope, action, listed, allowed)
	}
}
