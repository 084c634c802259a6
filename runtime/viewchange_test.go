package runtime_test

import (
	"context"
	"errors"
	"testing"

	"github.com/acgregate/acgen/golden/code/office"
	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/antidotetest"
	"github.com/acgregate/acgen/runtime/crdt"
)

// A change that a View overlooked would let a right from one snapshot open data of another.
func TestViewNoticesEveryKindOfChange(t *testing.T) {
	for name, change := range map[string]func(office.DocRef) error{
		"none":    nil,
		"flag":    func(d office.DocRef) error { return d.Locked().Disable() },
		"counter": func(d office.DocRef) error { return d.Views().Increment(1) },
		"entry":   func(d office.DocRef) error { return d.Notes().Entry("root").Stars().Assign(2) },
		"key": func(d office.DocRef) error {
			return errors.Join(d.Notes().Entry("root").Stars().Delete(), d.Notes().Entry("root").Text().Assign("1"))
		},
	} {
		var committed []bool
		v := newViewer(newFixture(t), runtime.WithOutcomes(func(_ context.Context, o runtime.Outcome) { committed = append(committed, o.Committed) }))
		v.must("root", func(tx *office.Tx) error {
			return errors.Join(doc(tx).Locked().Enable(), doc(tx).Views().Increment(1), doc(tx).Notes().Entry("root").Stars().Assign(1))
		})
		storetest.Must(t, v.view("ann", func(tx *runtime.Tx[office.Context]) error {
			_, err := tx.Read(docObject, key("title", crdt.Register))
			if change != nil && committed == nil {
				v.must("root", func(tx *office.Tx) error { return change(doc(tx)) })
			}
			_, _ = mottos(tx, "a")
			return err
		}))
		if change == nil {
			equal(t, name, committed, true)
		} else {
			equal(t, name, committed, false, true)
		}
	}
}

func TestViewWaitsForWhatItsClientHasObserved(t *testing.T) {
	cluster := antidotetest.NewCluster(2)
	cluster.Hold()
	here, there := office.NewClient(cluster.Replica(0)), office.NewClient(storetest.NoWait(cluster.Replica(1)))
	storetest.Must(t, here.TrustedGrant(t.Context(), banned.On("f"), "bob"))
	there.Observe(here.Clock())
	err := there.View(t.Context(), "bob", func(tx *office.Tx) error { _, err := doc(tx).Title().Read(); return err })
	if !errors.Is(err, storetest.ErrWouldWait) {
		t.Errorf("got %v on a replica that has not heard of the ban", err)
	}
}
