package runtime_test

import (
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/acgregate/acgen/golden/code/office"
	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/internal/layout"
)

func TestMalformedIsRefusedForAdminsAndSendsNothing(t *testing.T) {
	tags, notes := key("tags", crdt.Set), key("notes", crdt.Map)
	add := crdt.At([]crdt.MapKey{tags}, crdt.Add{"x"})
	object := func(bucket, key string, t crdt.Type) crdt.Update {
		return crdt.Update{Object: crdt.Object{Bucket: bucket, Key: key, Type: t}, Op: add}
	}
	permissions := layout.Permissions(folderObject, "eve")
	cycle := crdt.MapUpdate{Updates: make([]crdt.EntryUpdate, 1)}
	cycle.Updates[0] = crdt.EntryUpdate{Key: notes, Op: cycle}
	f := newFixture(t)
	for name, update := range map[string]crdt.Update{
		"undeclared key":       object("office", "folder/f/doc", crdt.Map),
		"second spelling":      object("office", "folder/%66/doc/d", crdt.Map),
		"undeclared bucket":    object("other", docObject.Key, crdt.Map),
		"wrong object type":    object("office", docObject.Key, crdt.GMap),
		"no object":            {Op: add},
		"permission set":       {Object: permissions, Op: crdt.Assign("1 owner")},
		"undeclared field":     at(crdt.Add{"x"}, key("tag", crdt.Set)),
		"field by its name":    at(crdt.Increment(1), key("credit", crdt.FatCounter)),
		"wrong field type":     at(crdt.Add{"x"}, key("tags", crdt.RWSet)),
		"wrong entry type":     at(crdt.Add{"x"}, notes, key("ann", crdt.Set)),
		"wrong operation":      at(crdt.Assign("x"), tags),
		"map update of a set":  at(add, tags),
		"nil operation":        at(nil, tags),
		"pointer to operation": at(&crdt.Add{"x"}, tags),
		"no elements":          at(crdt.Add{}, tags),
		"no entries":           at(crdt.MapUpdate{}),
		"increment by 0":       at(crdt.Increment(0), key("views", crdt.Counter)),
		"not a number":         at(crdt.Assign("ten"), key("pages", crdt.Register)),
		"number misspelt":      at(crdt.Assign("+07"), key("pages", crdt.Register)),
		"key twice":            at(crdt.MapUpdate{Updates: []crdt.EntryUpdate{{Key: tags, Op: crdt.Add{"x"}}}, Deletes: []crdt.MapKey{tags}}),
		"delete of a register": at(crdt.MapUpdate{Deletes: []crdt.MapKey{key("title", crdt.Register)}}),
		"reset of a counter":   at(crdt.Reset{}, key("views", crdt.Counter)),
		"reset above a gmap":   at(crdt.Reset{}),
		"delete in a gmap":     at(crdt.MapUpdate{Deletes: []crdt.MapKey{key("monday", crdt.Set)}}, key("history", crdt.GMap)),
		"endless operation":    at(cycle),
	} {
		t.Log(name)
		f.refused(runtime.Malformed, "root", func(tx *office.Tx) error { return tx.Untyped().Update(update) })
		equal(t, name, append(f.spy.reads, f.spy.updates...))
	}
	f.refused(runtime.Malformed, "root", func(tx *office.Tx) error { return tx.Doc("f", "").Tags().Add("x") })
	f.refused(runtime.Malformed, "", func(tx *office.Tx) error { return tx.Scores().Entry("x").Increment(1) })
}

func TestRefusedWriteDoomsTheTransaction(t *testing.T) {
	f := newFixture(t)
	f.refused(runtime.NotAllowed, "ann", func(tx *office.Tx) error {
		storetest.Must(t, tx.Motto("ann").Assign("carpe diem"))
		refusal := tx.Motto("bob").Assign("ignored")
		if _, err := tx.Motto("ann").Read(); !errors.Is(err, refusal) {
			t.Errorf("a later call gives %v", err)
		}
		if _, err := tx.May(func() error { return nil }); !errors.Is(err, refusal) {
			t.Errorf("a later question gives %v", err)
		}
		return nil
	})
	if motto := read(f, "ann", func(tx *office.Tx) (string, error) { return tx.Motto("ann").Read() }); motto != "" {
		t.Errorf("%q was committed", motto)
	}
}

func TestFailedWriteDoomsTheTransaction(t *testing.T) {
	f := newFixture(t)
	err := f.as("root", func(tx *office.Tx) error {
		storetest.Must(t, doc(tx).Tags().Add("first"))
		f.spy.failUpdate = true
		_ = doc(tx).Tags().Add("second")
		return nil
	})
	if !errors.Is(err, errInjected) {
		t.Errorf("got %v", err)
	}
	equal(t, "tags", f.tags())
}

func TestEveryEffectIsJudgedOnTheStateBefore(t *testing.T) {
	f := newFixture(t)
	f.trust(office.FolderRoleOwner.On("f"), "ann")
	f.must("ann", func(tx *office.Tx) error { return errors.Join(doc(tx).Tags().Add("x"), doc(tx).Locked().Enable()) })
	unlock := crdt.EntryUpdate{Key: key("locked", crdt.EWFlag), Op: crdt.SetFlag(false)}
	remove := crdt.EntryUpdate{Key: key("tags", crdt.Set), Op: crdt.Remove{"x"}}

	denial := f.refused(runtime.DeniedByRule, "ann", func(tx *office.Tx) error {
		return tx.Untyped().Update(at(crdt.MapUpdate{Updates: []crdt.EntryUpdate{unlock, remove}}))
	})
	want := `"ann" may not remove "x" from tags on "folder/f/doc/d": denied by office.acp:53:2: deny remove tags if locked`
	if denial != want {
		t.Errorf("got  %s\nwant %s", denial, want)
	}

	f.must("ann", func(tx *office.Tx) error {
		return tx.Untyped().Update(at(unlock.Op, unlock.Key), at(remove.Op, remove.Key))
	})
	equal(t, "tags", f.tags())
}

func TestBatchSeesItsOwnWritesInWhatItReadsLater(t *testing.T) {
	f := newFixture(t)
	f.trust(office.FolderRoleOwner.On("f"), "ann")
	f.refused(runtime.DeniedByRule, "ann", func(tx *office.Tx) error {
		return tx.Untyped().Update(at(crdt.SetFlag(true), key("locked", crdt.EWFlag)), at(crdt.Remove{"x"}, key("tags", crdt.Set)))
	})
}

func TestGuardFollowsOwnWrites(t *testing.T) {
	f := newFixture(t)
	f.must("root", func(tx *office.Tx) error { return doc(tx).Credit().Increment(2) })
	f.refused(runtime.NotAllowed, "bob", func(tx *office.Tx) error {
		storetest.Must(t, doc(tx).Credit().Increment(-1))
		storetest.Must(t, doc(tx).Credit().Increment(-1))
		return doc(tx).Credit().Increment(-1)
	})
}

func TestOverflowedCounterOpensNothing(t *testing.T) {
	f := newFixture(t)
	err := f.as("root", func(tx *office.Tx) error {
		credit := doc(tx).Credit()
		_, err := credit.Read()
		storetest.Must(t, errors.Join(err, credit.Increment(math.MinInt64), credit.Increment(-5)))
		count, err := credit.Read()
		if err == nil {
			t.Errorf("the count has wrapped to %d", count)
		}
		return err
	})
	if err == nil {
		t.Error("committed")
	}
}

func TestUnreadableGuardNeverSkipsADeny(t *testing.T) {
	f := newFixture(t)
	f.must("root", func(tx *office.Tx) error { return doc(tx).Tags().Add("x") })
	for _, side := range []string{"data:", "perm:"} {
		f.spy.failRead = func(o crdt.Object) bool { return strings.HasPrefix(o.Bucket, side) }
		for _, write := range []func(*office.Tx) error{
			func(tx *office.Tx) error { return doc(tx).Tags().Remove("x") },
			func(tx *office.Tx) error { return doc(tx).Tags().Delete() },
		} {
			if err := f.as("root", write); !errors.Is(err, errInjected) || errors.Is(err, runtime.ErrDenied) {
				t.Errorf("got %v, want the failure", err)
			}
			equal(t, "updates", f.spy.updates)
		}
	}
}

func TestMayAsksWithoutActing(t *testing.T) {
	f := newSettledFixture(t)
	f.must("root", func(tx *office.Tx) error {
		for want, try := range map[bool]func() error{
			true: func() error {
				return errors.Join(doc(tx).Tags().Add("asked"), tx.Folder("f").Grant(office.FolderRoleOwner, "eve"))
			},
			// A refusal counts even if it is swallowed.
			false: func() error { _ = doc(tx).Tags().Add(); return nil },
		} {
			if got, err := tx.May(try); got != want || err != nil {
				t.Errorf("got %v, %v; want %v", got, err, want)
			}
		}
		return doc(tx).Tags().Add("done")
	})
	equal(t, "updates", f.spy.updates, "data folder/f/doc/d")
	equal(t, "tags", f.tags(), "done")

	f.spy.failRead = func(crdt.Object) bool { return true }
	f.must("root", func(tx *office.Tx) error {
		if got, err := tx.May(func() error { _ = doc(tx).Tags().Add("x"); return nil }); got || !errors.Is(err, errInjected) {
			t.Errorf("with no answer from the store: %v, %v", got, err)
		}
		return nil
	})
}

func TestMayStepsSeeEachOtherAndLeaveNoTrace(t *testing.T) {
	f := newSettledFixture(t)
	f.trust(owner.On("f"), "ann")
	f.must("ann", func(tx *office.Tx) error {
		folder, tags := tx.Folder("f"), doc(tx).Tags()
		may := func(want bool, steps ...func() error) {
			t.Helper()
			got, err := tx.May(func() (err error) {
				for _, step := range steps {
					err = errors.Join(err, step())
				}
				return err
			})
			if got != want || err != nil {
				t.Errorf("got %v, %v; want %v", got, err, want)
			}
		}
		lock, remove := doc(tx).Locked().Enable, func() error { return tags.Remove("x") }
		// The first question reads the document after the write to it, and the third before.
		may(false, lock, remove)
		may(true, remove)
		may(false, lock, remove)
		may(false, func() error { return folder.Revoke(owner, "ann") }, remove)
		may(false, lock, func() error { may(true, doc(tx).Locked().Disable, remove); return nil }, remove)
		may(true, func() error { return tags.Add("x") })
		stored, err := tags.Read()
		equal(t, "tags", stored)
		return errors.Join(err, remove())
	})
	equal(t, "updates", f.spy.updates, "data folder/f/doc/d")
}

func TestAwkwardIDsAndUsersStayApart(t *testing.T) {
	f := newFixture(t)
	names := []string{"a", "a/doc/a", "a%2Fdoc%2Fa", "a,a", "a,", "a\x00", "%", "8:folder/a,a"}
	for _, name := range names {
		f.trust(office.FolderRoleOwner.On(office.FolderID(name)), name)
	}
	for _, user := range names {
		// One transaction asks about them all, so that its cache is put to the test too.
		f.must(user, func(tx *office.Tx) error {
			for _, folder := range names {
				for _, name := range names {
					got, err := tx.May(tx.Doc(office.FolderID(folder), office.DocID(name)).Locked().Enable)
					if err != nil || got != (user == folder) {
						t.Errorf("%q on %q, %q: %v, %v", user, folder, name, got, err)
					}
				}
			}
			return nil
		})
	}
}
