package runtime_test

import (
	"errors"
	"fmt"
	goruntime "runtime"
	"testing"

	"github.com/acgregate/acgen/generated/stats"
	"github.com/acgregate/acgen/golden/code/office"
	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/antidotetest"
	"github.com/acgregate/acgen/runtime/crdt"
)

func TestPretendingToJoinShowsNoMembers(t *testing.T) {
	client := stats.NewClient(storetest.Open(t))
	storetest.Must(t, client.TrustedGrant(t.Context(), stats.SiteRoleAdmin.On(), "root"))
	storetest.Must(t, client.Transact(t.Context(), "root", func(tx *stats.Tx) error {
		group := tx.Group("algo", "g1")
		return errors.Join(tx.Exercise("algo").Open().Enable(), group.Members().Add("sam"), group.Day().Assign("Monday"))
	}))
	storetest.Must(t, client.Transact(t.Context(), "eve", func(tx *stats.Tx) error {
		group := tx.Group("algo", "g1")
		may, err := tx.May(func() error {
			storetest.Must(t, errors.Join(tx.Exercise("algo").Students().Add("eve"), group.Members().Add("eve")))
			whole, err := group.Read()
			if err != nil || !whole.Members.Withheld || !whole.Teams.Withheld {
				t.Errorf("the group reads as %+v, %v", whole, err)
			}
			equal(t, "members of the whole", whole.Members.Value)
			equal(t, "day", whole.Day.Value, "Monday")
			members, err := group.Members().Read()
			equal(t, "members", members)
			// Later steps still see the pretended ones.
			storetest.Must(t, tx.Result("algo", "eve").Group().Assign("g1"))
			return err
		})
		if may {
			t.Error("the read counts as allowed")
		}
		return err
	}))
}

// inspecting lets everyone change roles, and only owners inspect them.
type inspecting struct{ office.DecisionProcedure }

func (inspecting) DecidePolicyAssign(string, crdt.Object, *runtime.Assignment, office.Context, *runtime.SecurityLayers) runtime.Decision {
	return runtime.Allow(nil)
}

func TestPretendedRoleShowsNobodysRoles(t *testing.T) {
	f := newFixture(t)
	f.trust(owner.On("f"), "ann")
	f.decideWith(inspecting{})
	f.must("eve", func(tx *office.Tx) error {
		folder := tx.Folder("f")
		_, err := tx.May(func() error {
			storetest.Must(t, folder.Grant(owner, "eve"))
			if roles, err := folder.Inspect("ann"); !errors.Is(err, runtime.ErrDenied) || roles.Held != nil {
				t.Errorf("Inspect gives %v, %v", roles, err)
			}
			own, err := folder.Inspect("eve")
			equal(t, "her own roles", own.Held, owner)
			return err
		})
		return err
	})
}

func TestReadInsideMaySeesPretendedWritesAndBans(t *testing.T) {
	f := newFixture(t)
	f.trust(owner.On("f"), "ann")
	f.must("ann", func(tx *office.Tx) error {
		may, err := tx.May(func() error {
			storetest.Must(t, doc(tx).Tags().Add("asked"))
			tags, err := doc(tx).Tags().Read()
			equal(t, "tags", tags, "asked")
			storetest.Must(t, errors.Join(err, tx.Folder("f").Revoke(owner, "ann")))
			if whole, err := doc(tx).Read(); err != nil || !whole.Tags.Withheld {
				t.Errorf("without the role she reads %+v, %v", whole, err)
			}
			return nil
		})
		if !may {
			t.Error("refused")
		}
		return err
	})
}

// withNotes runs fn in a transaction that has read a document with so many notes and tags.
func withNotes(t testing.TB, count int, fn func(*office.Tx)) {
	client := office.NewClient(antidotetest.New())
	storetest.Must(t, client.TrustedGrant(t.Context(), office.SiteRoleAdmin.On(), "root"))
	storetest.Must(t, client.Transact(t.Context(), "root", func(tx *office.Tx) error {
		_, err := doc(tx).Title().Read()
		for i := range count {
			name := fmt.Sprintf("n%06d", i)
			err = errors.Join(err, doc(tx).Notes().Entry(name).Text().Assign("x"), doc(tx).Tags().Add(name))
		}
		fn(tx)
		return err
	}))
}

func TestMayCopiesNoObject(t *testing.T) {
	bytesFor := func(entries int) (bytes uint64) {
		withNotes(t, entries, func(tx *office.Tx) {
			ask := func() {
				may, err := tx.May(func() error {
					return errors.Join(doc(tx).Notes().Entry("a").Text().Assign("y"), doc(tx).Tags().Add("a"), doc(tx).Locked().Enable())
				})
				if !may {
					t.Fatal("refused: ", err)
				}
			}
			ask()
			var before, after goruntime.MemStats
			goruntime.ReadMemStats(&before)
			ask()
			goruntime.ReadMemStats(&after)
			bytes = after.TotalAlloc - before.TotalAlloc
		})
		return bytes
	}
	if small, large := bytesFor(10), bytesFor(2000); large > 2*small {
		t.Errorf("a question allocates %d bytes on 10 entries, and %d on 2000", small, large)
	}
}

func BenchmarkMay(b *testing.B) {
	for _, entries := range []int{10, 32_000} {
		b.Run(fmt.Sprint(entries), func(b *testing.B) {
			withNotes(b, entries, func(tx *office.Tx) {
				for b.Loop() {
					if may, err := tx.May(func() error { return doc(tx).Notes().Entry("a").Text().Assign("y") }); !may {
						b.Fatal("refused: ", err)
					}
				}
			})
		})
	}
}
