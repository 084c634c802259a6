package runtime_test

import (
	"errors"
	"math/rand/v2"
	"testing"

	"github.com/acgregate/acgen/golden/code/office"
	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/runtime"
)

func TestOnlyWhatADecisionNeedsIsRead(t *testing.T) {
	f := newSettledFixture(t)
	f.trust(office.FolderRoleOwner.On("f"), "ann")

	f.must("ann", func(tx *office.Tx) error { return tx.Motto("ann").Assign("decided by the ids") })
	equal(t, "reads", f.spy.reads)

	f.must("ann", func(tx *office.Tx) error {
		_, first := doc(tx).Read()
		write := errors.Join(doc(tx).Title().Assign("x"), doc(tx).Tags().Remove("x"))
		_, second := doc(tx).Tags().Read()
		return errors.Join(first, write, second)
	})
	equal(t, "reads", f.spy.reads, "data folder/f/doc/d + perm 8:folder/f,ann")

	f.must("root", func(tx *office.Tx) error { return doc(tx).Locked().Enable() })
	equal(t, "reads", f.spy.reads, "perm 8:folder/f,root", "perm 4:site,root")

	f.must("ann", func(tx *office.Tx) error { return tx.Folder("f").Grant(office.FolderRoleReader, "bob") })
	equal(t, "reads", f.spy.reads, "perm 8:folder/f,ann + perm 8:folder/f,bob")
}

func TestPreloadIsOneMessage(t *testing.T) {
	f := newFixture(t)
	f.must("ann", func(tx *office.Tx) error {
		a, b := tx.Doc("f", "d").Title(), tx.Doc("g", "d").Title()
		storetest.Must(t, tx.Preload(a, b, tx.Motto("bob")))
		_, errA := a.Read()
		_, errB := b.Read()
		_, errMotto := tx.Motto("bob").Read()
		return errors.Join(errA, errB, errMotto, tx.Preload(a))
	})
	equal(t, "reads", f.spy.reads, "perm 8:folder/f,ann + data folder/f/doc/d + perm 8:folder/g,ann + data folder/g/doc/d + data motto/bob")
}

func TestPolicyAndDataShareOneSnapshot(t *testing.T) {
	f := newFixture(t)
	f.trust(office.FolderRoleReader.On("f"), "bob")
	other := office.NewClient(f.raw)
	f.must("bob", func(tx *office.Tx) error {
		storetest.Must(t, other.Transact(t.Context(), "root", func(tx *office.Tx) error {
			return errors.Join(tx.Folder("f").Revoke(office.FolderRoleReader, "bob"), doc(tx).Tags().Add("secret"))
		}))
		tags, err := doc(tx).Tags().Read()
		equal(t, "tags", tags)
		return err
	})
	f.Observe(other.Clock())
	f.refused(runtime.NotAllowed, "bob", func(tx *office.Tx) error { _, err := doc(tx).Tags().Read(); return err })
}

func randomWrite(random *rand.Rand, d office.DocRef) error {
	word, number := []string{"a", "b", "c"}[random.IntN(3)], int64(random.IntN(2)*2-1)
	note := d.Notes().Entry(word)
	writes := []func() error{
		func() error { return d.Title().Assign(word) },
		func() error { return d.Team().Assign(word) },
		func() error { return d.Tags().Add(word) },
		func() error { return d.Tags().Add("c", word, "a") },
		func() error { return d.Tags().Remove(word, "b") },
		func() error { return d.Views().Increment(number) },
		func() error { return d.Credit().Increment(number) },
		func() error { return d.History().Entry(word).Add("x") },
		func() error { return d.History().Entry(word).Remove("x") },
		func() error { return note.Text().Assign(word) },
		func() error { return note.Stars().Assign(number) },
		func() error { return errors.Join(d.Locked().Enable(), d.Locked().Disable()) },
		d.Team().Delete, d.Tags().Delete, d.Credit().Delete, d.Locked().Delete, d.Notes().Delete, note.Delete, note.Stars().Delete,
	}
	return writes[random.IntN(len(writes))]()
}

func TestOwnWritesAreSeenAsTheStoreWillHaveThem(t *testing.T) {
	f := newFixture(t)
	random := rand.New(rand.NewPCG(3, 3))
	for range 60 {
		var remembered office.DocData
		f.must("root", func(tx *office.Tx) error {
			_, err := doc(tx).Read()
			for range 5 {
				err = errors.Join(err, randomWrite(random, doc(tx)))
			}
			storetest.Must(t, err)
			remembered, err = doc(tx).Read()
			return err
		})
		same(t, remembered, f.readDoc("root"))
	}
}
