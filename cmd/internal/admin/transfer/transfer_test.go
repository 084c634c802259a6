package transfer_test

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/acgregate/acgen/cmd/internal/admin/transfer"
	"github.com/acgregate/acgen/internal/testkit/sqltest"
	"github.com/acgregate/acgen/internal/testkit/storecontract"
	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/antidotetest"
	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/sqlstore"
)

// source returns a store with several batches of random objects.
func source(t *testing.T) (*sqlstore.Store, []crdt.Object) {
	store, g := sqltest.SQLite.OpenAt(t, sqltest.SQLite.Source(t)), storecontract.NewGenerator(1)
	objects := g.Objects(1300)
	for range 4 {
		storetest.Commit(t, storetest.Begin(t, store, nil), g.Updates(objects)...)
	}
	return store, objects
}

func job(from *sqlstore.Store, to runtime.Store) *transfer.Job {
	return &transfer.Job{From: from, To: to, Progress: func(string, transfer.Counts) {}}
}

// leaves spells all that a value holds, with no help from the package under test.
func leaves(path string, v crdt.Value) (text string) {
	for _, e := range v.Entries {
		text += leaves(path+"/"+e.Key+":"+e.Value.Type.String(), e.Value)
	}
	if v.Type.IsMap() || v.Empty() {
		return text
	}
	return fmt.Sprintln(path, v.Enabled, v.Count, v.Strings)
}

func wantSame(t *testing.T, from, to runtime.Store, objects []crdt.Object) {
	t.Helper()
	want, err := storetest.Begin(t, from, nil).Read(t.Context(), objects)
	got, toErr := storetest.Begin(t, to, nil).Read(t.Context(), objects)
	storetest.Must(t, errors.Join(err, toErr))
	for i := range objects {
		if got, want := leaves("", got[i]), leaves("", want[i]); got != want {
			t.Fatalf("object %d holds\n%swant\n%s", i, got, want)
		}
	}
}

func TestCopyIsExactOnEveryKindOfStore(t *testing.T) {
	from, objects := source(t)
	destinations := map[string]func(testing.TB) runtime.Store{"antidote": storetest.Open}
	for _, kind := range sqltest.Kinds() {
		destinations[string(kind)] = kind.Open
	}
	for name, open := range destinations {
		t.Run(name, func(t *testing.T) {
			to := open(t)
			planned, err := job(from, to).Copy(t.Context(), true)
			storetest.Must(t, err)
			done, err := job(from, to).Copy(t.Context(), false)
			if err != nil || done != planned || done.Copied < 800 || done.Same != 0 {
				t.Fatalf("planned %+v, did %+v: %v", planned, done, err)
			}
			wantSame(t, from, to, objects)
		})
	}
}

// forgetful makes its second commit, but reports that the answer was lost.
type forgetful struct {
	runtime.Store
	runtime.StoreTx
	commits int
}

func (f *forgetful) Begin(ctx context.Context, after runtime.Clock) (_ runtime.StoreTx, err error) {
	f.StoreTx, err = f.Store.Begin(ctx, after)
	return f, err
}

func (f *forgetful) Commit(ctx context.Context) (runtime.Clock, error) {
	clock, err := f.StoreTx.Commit(ctx)
	if f.commits++; f.commits == 2 {
		return nil, runtime.ErrCommitUnknown
	}
	return clock, err
}

func TestAnInterruptedCopyResumesAndCountsNothingTwice(t *testing.T) {
	from, objects := source(t)
	to := sqltest.SQLite.Open(t)
	if _, err := job(from, &forgetful{Store: to}).Copy(t.Context(), false); !errors.Is(err, runtime.ErrCommitUnknown) {
		t.Fatal(err)
	}
	if counts, err := job(from, to).Copy(t.Context(), false); err != nil || counts.Same == 0 || counts.Copied == 0 {
		t.Fatalf("%+v, %v", counts, err)
	}
	wantSame(t, from, to, objects)
}

func TestADestinationWithOtherDataIsRefusedUntouched(t *testing.T) {
	from, objects := source(t)
	to := sqltest.SQLite.OpenAt(t, sqltest.SQLite.Source(t))
	storetest.Write(t, to, crdt.Object{Bucket: "perm:b", Key: "stranger", Type: crdt.Set}, crdt.Add{"x"})
	if _, err := job(from, to).Copy(t.Context(), false); err == nil || !strings.Contains(err.Error(), `"stranger"`) {
		t.Fatal(err)
	}
	wantSame(t, sqltest.SQLite.Open(t), to, objects)
}

func TestAChangeDuringTheCopyFailsIt(t *testing.T) {
	members := crdt.Object{Bucket: "a", Key: "members", Type: crdt.Set}
	for name, change := range map[string]crdt.Update{
		"emptied": {Object: members, Op: crdt.Remove{"eve"}},
		"grown":   {Object: members, Op: crdt.Add{"bob"}},
		"new":     {Object: crdt.Object{Bucket: "a", Key: "banned", Type: crdt.Set}, Op: crdt.Add{"eve"}},
	} {
		from := sqltest.SQLite.OpenAt(t, sqltest.SQLite.Source(t))
		storetest.Write(t, from, members, crdt.Add{"eve"})
		j := job(from, antidotetest.New())
		j.Progress = func(string, transfer.Counts) { storetest.Write(t, from, change.Object, change.Op) }
		if _, err := j.Copy(t.Context(), false); err == nil || !strings.Contains(err.Error(), "not exact") {
			t.Errorf("%s: %v", name, err)
		}
	}
}

// weighing notes the most elements and values that one update has held.
type weighing struct {
	runtime.Store
	runtime.StoreTx
	most *int
}

func (w weighing) Begin(ctx context.Context, after runtime.Clock) (_ runtime.StoreTx, err error) {
	w.StoreTx, err = w.Store.Begin(ctx, after)
	return w, err
}

func (w weighing) Update(ctx context.Context, updates []crdt.Update) error {
	for _, u := range updates {
		*w.most = max(*w.most, storetest.Weight(u.Op))
	}
	return w.StoreTx.Update(ctx, updates)
}

func TestLargeSetsAndMapsGoInPieces(t *testing.T) {
	var elements crdt.Add
	var entries crdt.MapUpdate
	for i := range 2500 {
		elements = append(elements, fmt.Sprint("e", i))
		entries.Updates = append(entries.Updates, crdt.EntryUpdate{Key: crdt.MapKey{Key: elements[i], Type: crdt.Counter}, Op: crdt.Increment(1)})
	}
	set, nested := crdt.Object{Bucket: "b", Key: "set", Type: crdt.Set}, crdt.Object{Bucket: "b", Key: "map", Type: crdt.Map}
	from, to := sqltest.SQLite.OpenAt(t, sqltest.SQLite.Source(t)), weighing{Store: antidotetest.New(), most: new(int)}
	storetest.Commit(t, storetest.Begin(t, from, nil), crdt.Update{Object: set, Op: elements},
		crdt.Update{Object: nested, Op: crdt.At([]crdt.MapKey{{Key: "a", Type: crdt.Map}, {Key: "b", Type: crdt.RWSet}}, elements)},
		crdt.Update{Object: nested, Op: crdt.At([]crdt.MapKey{{Key: "c", Type: crdt.Map}}, entries)})
	if _, err := job(from, to).Copy(t.Context(), false); err != nil || *to.most != 1000 {
		t.Fatalf("the largest update held %d: %v", *to.most, err)
	}
	wantSame(t, from, to.Store, []crdt.Object{set, nested})
}
