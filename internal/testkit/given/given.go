// Package given puts the givens of a test into real stores, with their indexes of roles.
package given

import (
	"errors"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/acgregate/acgen/internal/testkit/enumerate"
	"github.com/acgregate/acgen/internal/testkit/specgen"
	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/lang"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/antidotetest"
	"github.com/acgregate/acgen/runtime/crdt"
)

// Users holds every user that a State or a random request can name, and then one that none does.
var Users = slices.Concat(specgen.Texts, extras, []string{"x/%", "stranger"})

var extras = []string{"c", "d", "e", "f", "g", "h", "i", "j"}

// State is specgen.State with many of its texts replaced, so that a user is often named in only one place.
func State(seed uint64, policy *lang.Policy) []lang.Step {
	dice, steps := rand.New(rand.NewPCG(seed, 1)), specgen.State(seed, policy)
	scatter := func(texts []string) []string {
		texts = slices.Clone(texts)
		for i := range texts {
			if dice.IntN(2) == 0 {
				texts[i] = extras[dice.IntN(len(extras))]
			}
		}
		return texts
	}
	for _, step := range steps {
		switch given := step.(type) {
		case *lang.GivenData:
			if given.Keys = scatter(given.Keys); !given.Node.OfInt {
				given.Strings = scatter(given.Strings)
			}
		case *lang.GivenRole:
			for i := range given.Holders {
				given.Holders[i] = scatter(given.Holders[i])
			}
		case *lang.GivenContext:
			given.String = scatter([]string{given.String})[0]
		}
	}
	return steps
}

// Policy is a spec with a decision procedure that has its objects.
type Policy[C any] struct {
	*lang.Policy
	Procedure runtime.DecisionProcedure[C]
}

// Definition returns the runtime's definition of an object.
func (p Policy[C]) Definition(o *lang.Object) *runtime.LayerDefinition {
	// A key template is itself a key that fits it.
	return p.Procedure.RequestedPolicies("", crdt.Object{Bucket: p.Bucket, Key: o.Key, Type: o.Root.Type})
}

// Locate returns where a place is.
func (p Policy[C]) Locate(place lang.Place) runtime.Location {
	at := runtime.Location{Object: p.Definition(place.Object).Object(place.IDs...)}
	for n := place.Node; n != nil && n.Parent != nil; n = n.Parent {
		step := crdt.MapKey{Key: n.Key, Type: n.Type}
		if n.IsEntry() {
			step.Key = place.Keys[n.KeyCount()-1]
		}
		at.Path = slices.Insert(at.Path, 0, step)
	}
	return at
}

// Replicated returns a store in which two replicas have made the givens at once, so that some values are contested.
func (p Policy[C]) Replicated(t testing.TB, steps []lang.Step) runtime.Store {
	cluster := antidotetest.NewCluster(2)
	cluster.Hold()
	p.Store(t, steps, cluster.Replica(0), cluster.Replica(1))
	cluster.Release()
	return cluster.Replica(0)
}

// Store makes the givens, each replica taking one of the concurrent values, and marks the indexes as complete.
// The created objects whose ids are among specgen.Texts are live. A grant that the runtime refuses is left out.
func (p Policy[C]) Store(t testing.TB, steps []lang.Step, replicas ...runtime.Store) {
	t.Helper()
	for i, store := range replicas {
		var lives, updates []crdt.Update
		for _, o := range p.Objects {
			for _, ids := range enumerate.Tuples(specgen.Texts, len(o.IDs)) {
				if o.Created {
					lives = append(lives, p.life(lang.Place{Object: o, IDs: ids}, "created"))
				}
			}
		}
		client := runtime.NewClient(store, p.Procedure)
		commit := func(updates []crdt.Update) {
			if len(updates) > 0 {
				client.Observe(storetest.Commit(t, storetest.Begin(t, store, client.Clock()), updates...))
			}
		}
		commit(lives)
		for _, step := range steps {
			switch given := step.(type) {
			case *lang.GivenData:
				updates = append(updates, p.data(given, i)...)
			case *lang.GivenDestroyed:
				updates = append(updates, p.life(given.Place, "destroyed"))
			case *lang.GivenRole:
				p.assign(t, client, given, given.Holders[min(i, len(given.Holders)-1)])
			}
		}
		commit(updates)
		storetest.Must(t, client.TrustedBuildIndexes(t.Context()))
	}
}

func (p Policy[C]) life(place lang.Place, mark string) crdt.Update {
	return crdt.Update{Object: crdt.Object{Bucket: "life:" + p.Bucket, Key: p.Locate(place).Object.Key, Type: crdt.Set}, Op: crdt.Add{mark}}
}

func (p Policy[C]) data(given *lang.GivenData, replica int) []crdt.Update {
	var op crdt.Op
	switch kind := given.Node.Type; {
	case kind.IsRegister() && replica < len(given.Strings):
		op = crdt.Assign(given.Strings[replica])
	case replica > 0:
		return nil
	case kind.IsSet() && len(given.Strings) > 0:
		op = crdt.Add(given.Strings)
	case given.Enabled:
		op = crdt.SetFlag(true)
	case given.Count != 0:
		op = crdt.Increment(given.Count)
	default:
		return nil
	}
	at := p.Locate(given.Place)
	at.Object.Bucket = "data:" + p.Bucket
	return []crdt.Update{{Object: at.Object, Op: crdt.At(at.Path, op)}}
}

func (p Policy[C]) assign(t testing.TB, client *runtime.Client[C], given *lang.GivenRole, holders []string) {
	t.Helper()
	for _, user := range slices.Concat(given.Holders...) {
		change := client.TrustedRevoke
		if slices.Contains(holders, user) {
			change = client.TrustedGrant
		}
		if err := change(t.Context(), runtime.RoleOn{Role: given.Role.Name, Object: p.Locate(given.Place).Object}, user); !errors.Is(err, runtime.ErrDenied) {
			storetest.Must(t, err)
		}
	}
}
