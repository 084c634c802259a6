package runtime_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/acgregate/acgen/golden/code/trees"
	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/antidotetest"
	"github.com/acgregate/acgen/runtime/crdt"
)

// costs asserts what the last transaction read: the data of so many objects, nothing twice, in so many messages.
func (f *treesFixture) costs(objects, messages int) {
	f.Helper()
	seen, data := map[string]bool{}, 0
	for name := range strings.SplitSeq(strings.Join(f.spy.reads, " + "), " + ") {
		if seen[name] {
			f.Errorf("%s is read twice", name)
		}
		if seen[name] = true; strings.HasPrefix(name, "data") {
			data++
		}
	}
	if data != objects || len(f.spy.reads) != messages {
		f.Errorf("read %d objects in %d messages, want %d in %d", data, len(f.spy.reads), objects, messages)
	}
}

func readTeam(id trees.TeamID) func(*trees.Tx) error {
	return func(tx *trees.Tx) error { _, err := tx.Team(id).Read(); return err }
}

func readFolder(id trees.FolderID) func(*trees.Tx) error {
	return func(tx *trees.Tx) error { _, err := tx.Folder(id).Read(); return err }
}

func (f *treesFixture) fails(want error, user string, fn func(*trees.Tx) error) {
	f.Helper()
	if err := f.as(user, fn); !errors.Is(err, want) || errors.Is(err, runtime.ErrDenied) && errors.Is(err, runtime.ErrLimit) {
		f.Errorf("got %v, want %v", err, want)
	}
}

// build has root make count changes in one transaction.
func (f *treesFixture) build(count int, change func(tx *trees.Tx, i int) error) {
	f.Helper()
	f.must("root", func(tx *trees.Tx) (err error) {
		for i := 0; i < count && err == nil; i++ {
			err = change(tx, i)
		}
		return err
	})
}

func numbered(prefix string, count int) []string {
	names := make([]string, count)
	for i := range names {
		names[i] = fmt.Sprint(prefix, i)
	}
	return names
}

func TestDiamondsCostTheirObjectsNotTheirPaths(t *testing.T) {
	f := newTrees(t, storetest.Open(t))
	const levels = 30
	f.build(2*(levels-1), func(tx *trees.Tx, i int) error {
		return tx.Team(trees.TeamID(fmt.Sprint(i/2, "-", i%2))).Subteams().Add(numbered(fmt.Sprint(i/2+1, "-"), 2)...)
	})
	f.fails(runtime.ErrDenied, "eve", readTeam("0-0"))
	f.costs(2*levels-1, levels)

	f.must("root", func(tx *trees.Tx) error { return tx.Team("2-1").Grant(trees.TeamRoleMember, "ann") })
	f.must("ann", readTeam("0-0"))
	f.costs(5, 3)
}

func TestMessagesDoNotGrowWithBreadth(t *testing.T) {
	for _, breadth := range []int{2, 20} {
		f := newTrees(t, storetest.Open(t))
		f.build(breadth, func(tx *trees.Tx, i int) error {
			child := fmt.Sprint("t", i)
			return errors.Join(tx.Team("top").Subteams().Add(child), tx.Team(trees.TeamID(child)).Subteams().Add(numbered(child+"-", breadth)...),
				tx.File("f").Tags().Add(child), tx.Tag(trees.TagID(child)).Readers().Add("ann"))
		})
		f.fails(runtime.ErrDenied, "eve", readTeam("top"))
		f.costs(1+breadth+breadth*breadth, 3)

		// `every` must look at all the tags before it is true.
		f.fails(runtime.ErrDenied, "ann", func(tx *trees.Tx) error { _, err := tx.File("f").Read(); return err })
		f.costs(1+breadth, 2)
	}
}

// A deny must rule out every branch, and is settled by none that is still unread.
func TestADenyIsSearchedBreadthFirst(t *testing.T) {
	f := newTrees(t, storetest.Open(t))
	f.build(31, func(tx *trees.Tx, i int) error {
		part := tx.Part(trees.PartID(fmt.Sprint(i)))
		return errors.Join(part.Left().Assign(fmt.Sprint(2*i+1)), part.Right().Assign(fmt.Sprint(2*i+2)))
	})
	look := func(tx *trees.Tx) error { _, err := tx.Part("0").Left().Read(); return err }
	f.must("ann", look)
	f.costs(63, 6)
	f.must("root", func(tx *trees.Tx) error { return tx.Part("62").Recalled().Enable() })
	f.fails(runtime.ErrDenied, "ann", look)

	f.spy.failRead = func(object crdt.Object) bool { return object.Key == "part/40" }
	f.fails(errInjected, "ann", look)
}

func TestASearchSeesItsTransactionsWrites(t *testing.T) {
	f := newTrees(t, storetest.Open(t))
	f.must("root", func(tx *trees.Tx) error {
		return errors.Join(move("c", "b")(tx), move("b", "a")(tx), tx.Folder("a").Grant(trees.FolderRoleOwner, "ann"))
	})
	f.must("ann", func(tx *trees.Tx) error {
		may, err := tx.May(func() error { return errors.Join(move("b", "x")(tx), move("c", "x")(tx)) })
		if may {
			t.Error("ann keeps c after pretending to give its parent away")
		}
		storetest.Must(t, errors.Join(err, readFolder("c")(tx), move("b", "x")(tx)))
		if readFolder("c")(tx) == nil {
			t.Error("ann keeps c after giving its parent away")
		}
		return nil
	})
}

// A search that ends early has left questions open, and objects unread.
func TestASearchLeavesNothingHalfDone(t *testing.T) {
	f := newTrees(t, storetest.Open(t))
	f.must("root", func(tx *trees.Tx) error {
		return errors.Join(tx.Team("top").Subteams().Add("a", "b"), tx.Team("a").Subteams().Add("deep"), tx.Team("other").Subteams().Add("a", "b"),
			tx.Team("b").Grant(trees.TeamRoleMember, "ann"), tx.Team("deep").Grant(trees.TeamRoleMember, "ann"))
	})
	f.must("ann", func(tx *trees.Tx) error {
		storetest.Must(t, readTeam("top")(tx))
		f.costs(3, 2)
		return readTeam("a")(tx)
	})
}

// hasty finds its answer in the second tag without reading, after the first has missed an object. Then it reads another.
type hasty struct{ trees.DecisionProcedure }

func (hasty) DecideRead(_ string, _ crdt.Object, _ *runtime.Effect, _ trees.Context, layers *runtime.SecurityLayers) runtime.Decision {
	tagsOf := func(file string) runtime.Data {
		return layers.Self().Lookup(layers.Self().Definition(), runtime.TextOf(file)).Data(crdt.Map).Field("tags", crdt.Set)
	}
	layers.Some(tagsOf("f"), func(tag string) runtime.Truth {
		return runtime.TruthOf(tag == "second").Or(func() runtime.Truth { return tagsOf(tag).Empty() })
	})
	tagsOf("another")
	return runtime.Allow(nil)
}

func TestASearchReadsNothingAfterItsAnswer(t *testing.T) {
	f := inMemoryTrees(t)
	f.must("root", func(tx *trees.Tx) error { return tx.File("f").Tags().Add("first", "second") })
	f.Client = &trees.Client{Client: runtime.NewClient(f.spy, hasty{})}
	f.must("ann", func(tx *trees.Tx) error { _, err := tx.File("f").Tags().Read(); return err })
	f.costs(2, 2)
}

func TestPreloadFetchesOneLevelOfASearch(t *testing.T) {
	f := newTrees(t, storetest.Open(t))
	f.must("root", func(tx *trees.Tx) error {
		return errors.Join(tx.Part("a").Left().Assign("b"), tx.Part("x").Left().Assign("y"), tx.Part("y").Recalled().Enable())
	})
	f.must("ann", func(tx *trees.Tx) error {
		storetest.Must(t, tx.Preload(tx.Part("a"), tx.Part("x")))
		f.costs(2, 1)
		if _, err := tx.Part("x").Left().Read(); !errors.Is(err, runtime.ErrDenied) {
			t.Errorf("a part that holds a recalled one: %v", err)
		}
		_, err := tx.Part("a").Left().Read()
		return err
	})
}

func inMemoryTrees(t *testing.T) *treesFixture {
	return newTrees(t, antidotetest.NewCluster(1).Replica(0))
}

func TestAChainPastTheLimitIsAnError(t *testing.T) {
	f := inMemoryTrees(t)
	const most = 1000
	f.build(most+1, func(tx *trees.Tx, i int) error { return move(trees.FolderID(fmt.Sprint(i)), fmt.Sprint(i+1))(tx) })
	f.must("root", func(tx *trees.Tx) error {
		return tx.Folder(trees.FolderID(fmt.Sprint(most+1))).Grant(trees.FolderRoleViewer, "ann")
	})
	f.must("ann", readFolder("1"))
	f.costs(most+1, most+1)
	f.fails(runtime.ErrLimit, "ann", readFolder("0"))
	f.fails(runtime.ErrLimit, "root", move("new", "0"))
	f.must("root", move("0", "elsewhere"))
}

func TestTooManyObjectsAreAnError(t *testing.T) {
	f := inMemoryTrees(t)
	f.must("root", func(tx *trees.Tx) error { return tx.File("f").Tags().Add(numbered("t", 100_001)...) })
	f.fails(runtime.ErrLimit, "ann", func(tx *trees.Tx) error { _, err := tx.File("f").Read(); return err })
	f.costs(1, 1)
}

// pairs allows any read, after going through every pair of the file's tags.
type pairs struct{ trees.DecisionProcedure }

func (pairs) DecideRead(_ string, _ crdt.Object, _ *runtime.Effect, _ trees.Context, layers *runtime.SecurityLayers) runtime.Decision {
	tags := layers.Self().Data(crdt.Map).Field("tags", crdt.Set)
	layers.Every(tags, func(string) runtime.Truth {
		return layers.Every(tags, func(string) runtime.Truth { return runtime.True })
	})
	return runtime.Allow(nil)
}

func TestTooManyElementsAreAnError(t *testing.T) {
	f := inMemoryTrees(t)
	f.must("root", func(tx *trees.Tx) error { return tx.File("f").Tags().Add(numbered("t", 2300)...) })
	f.Client = &trees.Client{Client: runtime.NewClient(f.spy, pairs{})}
	f.fails(runtime.ErrLimit, "ann", func(tx *trees.Tx) error { _, err := tx.File("f").Tags().Read(); return err })
}
