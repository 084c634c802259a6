package operator

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/acgregate/acgen/golden/code/drive"
	"github.com/acgregate/acgen/internal/spell"
	"github.com/acgregate/acgen/internal/testkit/sqltest"
	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/lang"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/antidotetest"
	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/sqlstore"
)

// These tests hold an operator to the code that is generated from the same spec.

var users = []string{"ann", "bob", "cat"}

// world is some objects of the spec drive, and a source of random requests on them.
type world struct {
	*testing.T
	*rand.Rand
	policy *lang.Policy
	types  *types
	places []lang.Place
	ids    []string
}

func newWorld(t *testing.T, seed uint64, store runtime.Store) *world {
	source, err := os.ReadFile("../../../../golden/code/drive/drive.acp")
	storetest.Must(t, err)
	w := &world{T: t, Rand: rand.New(rand.NewPCG(seed, 0)), ids: []string{"", "club"}}
	w.policy, err = lang.Load("drive.acp", source)
	storetest.Must(t, err)
	w.types = New(w.policy, store).types
	add := func(format string, ids ...any) {
		place, err := w.policy.ParsePlace("place", fmt.Sprintf(format, ids...))
		storetest.Must(t, err)
		w.places, w.ids = append(w.places, place), append(w.ids, place.IDs...)
	}
	add(`Club("club")`)
	for _, user := range users[:2] {
		storetest.Must(t, drive.NewClient(store).Transact(t.Context(), user, func(tx *drive.Tx) error {
			team, err1 := tx.CreateTeam()
			desk, err2 := tx.CreateDesk()
			space, err3 := tx.CreateSpace()
			add("Team(%q)", team.ID())
			add("Desk(%q)", desk.ID())
			add("Space(%q)", space.ID())
			for range 2 {
				page, err := tx.CreatePage(space.ID())
				storetest.Must(t, err)
				add("Page(%q, %q)", space.ID(), page.ID())
			}
			return errors.Join(err1, err2, err3, space.Teams().Add(string(team.ID())))
		}))
	}
	return w
}

func pick[Item any](w *world, items []Item) Item { return items[w.IntN(len(items))] }

// request returns a grant, revoke or assign, or with all also a read, create or destroy.
func (w *world) request(all bool) lang.Request {
	for {
		r := lang.Request{User: pick(w, users), Place: pick(w, w.places), Value: pick(w, users)}
		action := pick(w, r.Object.Actions)
		r.Verb, r.Node, r.Role = action.Verb, action.Node, action.Role
		switch {
		case r.Node != nil && r.Node.KeyCount() > 0:
		case r.Verb == lang.Assign && w.IntN(4) > 0:
			r.Value = pick(w, w.ids)
			return r
		case r.Verb == lang.Assign, r.Verb == lang.Grant, r.Verb == lang.Revoke, all && r.Verb == lang.Read:
			return r
		case all && r.Verb == lang.Create:
			r.IDs, r.Value = append(slices.Clone(r.IDs[:len(r.IDs)-1]), "new"), ""
			return r
		case all && r.Verb == lang.Destroy:
			r.Value = ""
			return r
		}
	}
}

// generated makes a request through generated code.
func (w *world) generated(tx *drive.Tx, r lang.Request) (err error) {
	object, untyped := w.types.object(r.Place), tx.Untyped()
	switch r.Verb {
	case lang.Grant:
		return untyped.Grant(object, r.Role.Name, r.Value)
	case lang.Revoke:
		return untyped.Revoke(object, r.Role.Name, r.Value)
	case lang.Assign:
		return untyped.Update(crdt.Update{Object: object, Op: crdt.At(pathTo(r.Node, nil), crdt.Assign(r.Value))})
	case lang.Destroy:
		return untyped.Destroy(object)
	case lang.Create:
		_, err = untyped.Create(drive.DecisionProcedure{}.RequestedPolicies(r.User, object), r.IDs[:len(r.IDs)-1]...)
	default:
		_, err = untyped.Read(object, pathTo(r.Node, nil)...)
	}
	return err
}

func (w *world) operate(o *Operator, r lang.Request) (err error) {
	switch r.Verb {
	case lang.Grant:
		err = o.Grant(w.Context(), r.Place, r.Role.Name, r.Value)
	case lang.Revoke:
		_, err = o.Revoke(w.Context(), r.Place, r.Role.Name, r.Value)
	default:
		_, err = o.Assign(w.Context(), r.Place, r.Value)
	}
	return err
}

func TestExplainAgreesWithGeneratedCode(t *testing.T) {
	verdicts := map[bool]int{}
	for seed := range uint64(20) {
		cluster := antidotetest.NewCluster(2)
		w := newWorld(t, seed, cluster.Replica(0))
		operators := []*Operator{New(w.policy, cluster.Replica(0)), New(w.policy, cluster.Replica(1))}
		client := drive.NewClient(cluster.Replica(0))
		cluster.Hold()
		for range 12 {
			for range 10 {
				_ = w.operate(pick(w, operators), w.request(false)) // Some close a loop, or meet an exclusive role.
			}
			cluster.DeliverAll()
			for range 20 {
				r := w.request(true)
				x, err := operators[0].Explain(t.Context(), r, nil)
				storetest.Must(t, err)
				err = client.Transact(t.Context(), r.User, func(tx *drive.Tx) error {
					if err := w.generated(tx, r); err != nil || r.Verb == lang.Destroy && w.IntN(3) == 0 {
						return err
					}
					return runtime.ErrTxDone
				})
				if verdicts[x.Can()]++; x.Can() == errors.Is(err, runtime.ErrDenied) {
					t.Fatalf("seed %d: explain ends %q's %s in outcome %d, and generated code in: %v", seed, r.User, spell.Effect(r), x.Outcome, err)
				}
			}
		}
	}
	if verdicts[true] < 500 || verdicts[false] < 500 {
		t.Errorf("the requests are lopsided: %v", verdicts)
	}
}

// contents spells all that a store holds.
func contents(t *testing.T, store *sqlstore.Store) string {
	var text strings.Builder
	for item, err := range store.All(t.Context()) {
		storetest.Must(t, err)
		if !item.Value.Empty() {
			fmt.Fprintln(&text, item)
		}
	}
	return text.String()
}

func TestWritesAndIndexesAreThoseOfGeneratedCode(t *testing.T) {
	file, twinFile := sqltest.SQLite.Source(t), sqltest.SQLite.Source(t)
	store := sqltest.SQLite.OpenAt(t, file)
	w, client := newWorld(t, 1, store), drive.NewClient(store)
	storetest.Must(t, client.TrustedGrant(t.Context(), drive.SiteRoleAdmin.On(), "root"))
	_, err := sqltest.SQLite.Connect(t, file).Exec(`VACUUM INTO ?`, twinFile)
	storetest.Must(t, err)
	twin := sqltest.SQLite.OpenAt(t, twinFile)
	o := New(w.policy, twin)

	for range 200 {
		r := w.request(false)
		want := client.Transact(t.Context(), "root", func(tx *drive.Tx) error { return w.generated(tx, r) })
		if denial, ok := errors.AsType[*runtime.Denial](want); ok && denial.Reason == runtime.DeniedByRule {
			continue // No rule binds an operator.
		}
		if got := w.operate(o, r); (got == nil) != (want == nil) {
			t.Fatalf("%s: got %v, want %v", spell.Effect(r), got, want)
		}
	}
	_, _, err = o.Offboard(t.Context(), "bob")
	storetest.Must(t, errors.Join(err, client.TrustedRevokeAll(t.Context(), "bob")))
	storetest.Must(t, errors.Join(o.TrustIndexes(t.Context()), client.TrustedBuildIndexes(t.Context())))
	want := contents(t, store)
	if got := contents(t, twin); got != want {
		t.Fatalf("the operator's store holds\n%s\nwant\n%s", got, want)
	}

	// With the indexes of roles and references gone, a rebuild brings back all of them.
	_, err = sqltest.SQLite.Connect(t, twinFile).Exec(
		`DELETE FROM acgen_objects WHERE substr(CAST(id AS TEXT), 4, 5) IN ('hold:', 'user:', 'refs:')`)
	if err != nil || contents(t, twin) == want {
		t.Fatalf("no index was removed (%v)", err)
	}
	inventory, err := o.Survey(t.Context(), twin)
	storetest.Must(t, errors.Join(err, o.Index(t.Context(), inventory, func(int, int) {}), o.TrustIndexes(t.Context())))
	if got := contents(t, twin); got != want {
		t.Fatalf("after a rebuild the store holds\n%s\nwant\n%s", got, want)
	}
}

func TestOwnerlessNamesWhatLosesItsLastCreatorRole(t *testing.T) {
	store := antidotetest.New()
	w := newWorld(t, 1, store)
	o := New(w.policy, store)
	had, err := o.RolesOf(t.Context(), "ann")
	storetest.Must(t, err)
	shared := w.places[slices.IndexFunc(w.places, func(p lang.Place) bool { return p.Object.Name == "Space" })]
	storetest.Must(t, o.Grant(t.Context(), shared, "owner", "cat"))
	_, _, err = o.Offboard(t.Context(), "ann")
	storetest.Must(t, err)
	ownerless, err := o.Ownerless(t.Context(), had)
	if err != nil || len(ownerless) != len(had)-1 || slices.ContainsFunc(ownerless, func(h runtime.Holding) bool { return h.Type == "Space" }) {
		t.Errorf("of %+v, got %+v: %v", had, ownerless, err)
	}
}
