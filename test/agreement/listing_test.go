package agreement

import (
	"cmp"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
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
// every listing and filter with deciding on every object.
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
		// The second history creates objects that references already name, and the third takes the fallback routes.
		h.dice = dice
		if h.start(cluster.Replica(0), n == 1); n == 2 {
			h.stampAsBasic(cluster.Replica(0))
		}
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
	t    *testing.T
	dice *rand.Rand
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

// start makes the objects live whose ids are among specgen's texts, so that random references hit them.
// It stores a role on each in format 1, since indexing then takes them for objects from before they were created.
func (h *history[C]) start(store runtime.Store, half bool) {
	var objects []crdt.Object
	for _, o := range h.policy.Objects {
		for _, ids := range enumerate.Tuples(specgen.Texts, len(o.IDs)) {
			if object := h.definition(o).Object(ids...); o.Created && (!half || h.dice.IntN(2) == 0) {
				roles := crdt.Object{Bucket: "perm:" + object.Bucket, Key: fmt.Sprintf("%d:%s,founder", len(object.Key), object.Key), Type: crdt.MVRegister}
				storetest.Write(h.t, store, roles, crdt.Assign("1 founder"))
				objects, h.known[o] = append(objects, object), append(h.known[o], ids)
			}
		}
	}
	client := runtime.NewClient(store, h.procedure)
	storetest.Must(h.t, errors.Join(client.TrustedIndex(h.t.Context(), objects, []string{"founder"}), client.TrustedBuildIndexes(h.t.Context())))
}

// stampAsBasic leaves the stamp of a server that keeps only the basic indexes.
func (h *history[C]) stampAsBasic(store runtime.Store) {
	stamps := crdt.Object{Bucket: "refs:" + h.policy.Bucket, Key: "stamps", Type: crdt.Set}
	basic, _, _ := strings.Cut(storetest.Read(h.t, store, stamps).Strings[0], "+")
	storetest.Write(h.t, store, stamps, crdt.Add{basic})
}

// create takes the request's id, one that no reference names, or a random one. Two replicas may take the same.
func (h *history[C]) create(tx *runtime.Tx[C], r lang.Request) (err error) {
	definition, ids := h.definition(r.Object), slices.Clone(r.IDs)
	last := len(ids) - 1
	if ids[last] = []string{ids[last], ids[last], "c", ""}[h.dice.IntN(4)]; ids[last] == "" {
		ids[last], err = tx.Create(definition, ids[:last]...)
	} else {
		err = tx.CreateWithID(definition.Object(ids...))
	}
	if err == nil && !slices.ContainsFunc(h.known[r.Object], func(other []string) bool { return slices.Equal(other, ids) }) {
		h.known[r.Object] = append(h.known[r.Object], ids)
	}
	return err
}

func (h *history[C]) change(store runtime.Store, r lang.Request) {
	at := h.at(r.Place)
	err := runtime.NewClient(store, lawless[C]{h.procedure}).Transact(h.t.Context(), r.User, h.Context, func(tx *runtime.Tx[C]) error {
		update := func(op crdt.Op) error { return tx.Update(crdt.Update{Object: at.Object, Op: crdt.At(at.Path, op)}) }
		switch r.Verb {
		case lang.Create:
			return h.create(tx, r)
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
