package runtime_test

import (
	"context"
	"errors"
	"strings"
	"testing"

	"github.com/acgregate/acgen/golden/code/trees"
	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/runtime"
)

// treesFixture runs golden/code/trees, whose one admin is root.
type treesFixture struct {
	*testing.T
	*trees.Client
	spy *spy
}

var treesContext = trees.Context{Now: 1, Device: "d"}

func newTrees(t *testing.T, store runtime.Store) *treesFixture {
	f := &treesFixture{T: t, spy: &spy{Store: store}}
	f.Client = trees.NewClient(f.spy)
	storetest.Must(t, f.TrustedGrant(t.Context(), trees.SiteRoleAdmin.On(), "root"))
	return f
}

func (f *treesFixture) as(user string, fn func(*trees.Tx) error) error {
	f.spy.reads = nil
	return f.TransactWith(f.Context(), user, treesContext, fn)
}

func (f *treesFixture) must(user string, fn func(*trees.Tx) error) {
	f.Helper()
	storetest.Must(f, f.as(user, fn))
}

func move(folder trees.FolderID, parent string) func(*trees.Tx) error {
	return func(tx *trees.Tx) error { return tx.Folder(folder).Parent().Assign(parent) }
}

func TestAMoveCannotCloseALoop(t *testing.T) {
	f := newTrees(t, storetest.Open(t))
	f.must("root", func(tx *trees.Tx) error { return errors.Join(move("c", "b")(tx), move("b", "a")(tx)) })
	for _, parent := range []string{"a", "b", "c"} {
		if err := f.as("root", move("a", parent)); !errors.Is(err, runtime.ErrMalformed) || !strings.Contains(err.Error(), "its own ancestor") {
			t.Errorf("moving a under %s: %v", parent, err)
		}
	}
	if err := f.as("eve", move("a", "c")); !errors.Is(err, runtime.ErrDenied) || errors.Is(err, runtime.ErrMalformed) {
		t.Errorf("someone with no right to move is told of the loop: %v", err)
	}
	f.must("root", func(tx *trees.Tx) error {
		if may, err := tx.May(func() error { return errors.Join(move("a", "x")(tx), move("x", "c")(tx)) }); may || err != nil {
			t.Errorf("two pretended moves may close a loop: %t, %v", may, err)
		}
		if parents, err := tx.Folder("x").Parent().Read(); len(parents) > 0 || err != nil {
			t.Errorf("the check has left %q behind: %v", parents, err)
		}
		return errors.Join(move("c", "x")(tx), move("a", "c")(tx))
	})
}

func TestActions(t *testing.T) {
	f := newTrees(t, storetest.Open(t))
	f.must("root", func(tx *trees.Tx) error { return tx.Folder("a").Grant(trees.FolderRoleOwner, "ann") })
	f.must("ann", func(tx *trees.Tx) error {
		// The field mayShare has the name MayShare.
		share, err1 := tx.Folder("a").MayShare_()
		approve, err2 := tx.Folder("a").MayApprove()
		if !share || approve {
			t.Errorf("ann may share: %t, approve: %t", share, approve)
		}
		return errors.Join(err1, err2, tx.Folder("a").RequireShare(), tx.Folder("a").MayShare().Enable())
	})
	err := f.as("ann", func(tx *trees.Tx) error {
		_ = tx.Folder("a").RequireApprove()
		return nil
	})
	if !errors.Is(err, runtime.ErrDenied) {
		t.Errorf("an ignored refusal does not doom the transaction: %v", err)
	}
	err = f.as("root", func(tx *trees.Tx) error { return tx.Untyped().Require(tx.Folder("a").Locate().Object, "print") })
	if !errors.Is(err, runtime.ErrMalformed) {
		t.Errorf("an undeclared action: %v", err)
	}
}

func TestRequiredContext(t *testing.T) {
	f := newTrees(t, storetest.Open(t))
	for field, with := range map[string]trees.Context{"now": {Device: "d", Mfa: true}, "device": {Now: -1}} {
		err := f.TransactWith(t.Context(), "root", with, func(*trees.Tx) error { return errors.New("the function ran") })
		if !errors.Is(err, runtime.ErrMalformed) || !errors.Is(err, runtime.ErrDenied) || !strings.HasSuffix(err.Error(), "required field "+field) {
			t.Errorf("without %s: %v", field, err)
		}
	}
}

// Where a field is required, only the runtime's own Transact is left, which takes a context.
var _ interface {
	Transact(context.Context, string, trees.Context, func(*runtime.Tx[trees.Context]) error) error
} = (*trees.Client)(nil)
