package runtime_test

import (
	"context"
	"errors"
	"strings"
	"testing"

	"github.com/acgregate/acgen/golden/code/office"
	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/crdt"
)

// viewer is a second client of a fixture's data, which records the kinds of its messages.
type viewer struct {
	*fixture
	client   *runtime.Client[office.Context]
	messages []string
	// before is called ahead of each message, and can fail it.
	before func(message string) error
}

func newViewer(f *fixture, options ...runtime.Option) *viewer {
	v := &viewer{fixture: f}
	v.client = runtime.NewClient(viewerStore{v}, office.DecisionProcedure{}, options...)
	return v
}

func (v *viewer) view(user string, fn func(*runtime.Tx[office.Context]) error) error {
	v.messages = nil
	v.client.Observe(v.Clock())
	err := v.client.View(v.Context(), user, office.Context{}, fn)
	if v.spy.open != 0 {
		v.Errorf("%d transactions are still open", v.spy.open)
	}
	return err
}

func (v *viewer) send(message string) error {
	v.messages = append(v.messages, message)
	if v.before == nil {
		return nil
	}
	return v.before(message)
}

type viewerStore struct{ v *viewer }

func (s viewerStore) Begin(ctx context.Context, after runtime.Clock) (runtime.StoreTx, error) {
	if err := s.v.send("begin"); err != nil {
		return nil, err
	}
	return s.v.spy.Begin(ctx, after)
}

func (s viewerStore) ReadStatic(ctx context.Context, after runtime.Clock, objects []crdt.Object) ([]crdt.Value, runtime.Clock, error) {
	if err := s.v.send("static"); err != nil {
		return nil, nil, err
	}
	tx, err := s.v.raw.Begin(ctx, after)
	if err != nil {
		return nil, nil, err
	}
	values, err := tx.Read(ctx, objects)
	clock, errCommit := tx.Commit(ctx)
	return values, clock, errors.Join(err, errCommit)
}

func motto(person string) crdt.Object {
	return crdt.Object{Bucket: "office", Key: "motto/" + person, Type: crdt.Register}
}

// mottos reads them one at a time.
func mottos(tx *runtime.Tx[office.Context], people ...string) (all string, err error) {
	for _, person := range people {
		value, errRead := tx.Read(motto(person))
		all, err = all+strings.Join(value.Strings, ""), errors.Join(err, errRead)
	}
	return all, err
}

func (f *fixture) setMottos(text string, people ...office.PersonID) {
	f.must("root", func(tx *office.Tx) (err error) {
		for _, person := range people {
			err = errors.Join(err, tx.Motto(person).Assign(text))
		}
		return err
	})
}

func TestViewTakesOneMessageIfItCan(t *testing.T) {
	v := newViewer(newFixture(t))
	v.setMottos("x", "a", "b", "c", "d")
	for count, want := range [][]string{nil, {"static"}, {"static", "static"}, {"static", "static", "begin"}, {"static", "static", "begin"}} {
		storetest.Must(t, v.view("ann", func(tx *runtime.Tx[office.Context]) error {
			v.spy.reads = nil
			all, err := mottos(tx, []string{"a", "b", "c", "d"}[:count]...)
			equal(t, "mottos", []string{all}, strings.Repeat("x", count))
			return err
		}))
		equal(t, "messages", v.messages, want...)
	}
	equal(t, "reads after the begin", v.spy.reads, "data motto/a + data motto/b + data motto/c", "data motto/d")
}

func TestViewNeverMixesSnapshots(t *testing.T) {
	for _, changeBefore := range []int{2, 3} {
		var undecided error
		v := newViewer(newFixture(t), runtime.WithHook(func(_ context.Context, e runtime.Event) { undecided = errors.Join(undecided, e.Err) }))
		v.setMottos("1", "a", "b", "c")
		v.before = func(string) error {
			if len(v.messages) == changeBefore {
				v.setMottos("2", "a", "b", "c")
			}
			return nil
		}
		var runs []string
		storetest.Must(t, v.view("ann", func(tx *runtime.Tx[office.Context]) error {
			all, _ := mottos(tx, "a", "b", "c")
			runs = append(runs, all)
			return nil
		}))
		equal(t, "what each run saw", runs, "11"[:changeBefore-1], "222")
		equal(t, "the second run", v.messages[changeBefore:], "begin")
		storetest.Must(t, undecided)
	}
}

func TestViewNeverShowsNewDataOnAnOldRight(t *testing.T) {
	v := newViewer(newFixture(t))
	v.trust(office.FolderRoleReader.On("f"), "bob")
	v.before = func(string) error {
		if len(v.messages) == 2 {
			v.must("root", func(tx *office.Tx) error {
				return errors.Join(tx.Folder("f").Revoke(office.FolderRoleReader, "bob"), doc(tx).Tags().Add("secret"))
			})
		}
		return nil
	}
	err := v.view("bob", func(tx *runtime.Tx[office.Context]) error {
		_, _ = tx.Inspect(folderObject, "bob")
		tags, err := tx.Read(docObject, key("tags", crdt.Set))
		equal(t, "tags", tags.Strings)
		return err
	})
	if !errors.Is(err, runtime.ErrDenied) {
		t.Errorf("got %v", err)
	}
}

func TestViewAsksButDoesNotWrite(t *testing.T) {
	v := newViewer(newFixture(t))
	sent := len(v.spy.updates)
	err := v.view("ann", func(tx *runtime.Tx[office.Context]) error {
		write := func() error { return tx.Update(crdt.Update{Object: motto("ann"), Op: crdt.Assign("x")}) }
		if may, err := tx.May(write); !may {
			t.Errorf("the question gives %v", err)
		}
		equal(t, "messages", v.messages)
		if write() == nil {
			t.Error("the write gives no error")
		}
		return nil
	})
	if err == nil || !strings.Contains(err.Error(), "cannot write") {
		t.Errorf("got %v", err)
	}
	equal(t, "updates", v.spy.updates[sent:])
}

func TestViewReportsAFailedMessage(t *testing.T) {
	v := newViewer(newFixture(t))
	for failing := 1; failing <= 3; failing++ {
		v.before = func(string) error {
			if len(v.messages) == failing {
				return errInjected
			}
			return nil
		}
		if err := v.view("ann", func(tx *runtime.Tx[office.Context]) error { _, err := mottos(tx, "a", "b", "c"); return err }); !errors.Is(err, errInjected) {
			t.Errorf("message %d failed, and the error is %v", failing, err)
		}
	}
	if runtime.NewClient(nil, office.DecisionProcedure{}).View(t.Context(), "ann", office.Context{}, nil) == nil {
		t.Error("a client without a store has a view")
	}
}

func TestClockCoversWhatAViewSaw(t *testing.T) {
	v := newViewer(newFixture(t))
	storetest.Must(t, v.client.View(t.Context(), "ann", office.Context{}, func(tx *runtime.Tx[office.Context]) error { _, err := mottos(tx, "a"); return err }))
	for centre, at := range v.Clock() {
		if got := v.client.Clock()[centre]; got < at {
			t.Errorf("the clock is at %d, and it has seen %d", got, at)
		}
	}
}
