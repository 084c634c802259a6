package runtime_test

import (
	"context"
	"errors"
	"strings"
	"testing"

	"github.com/acgregate/acgen/golden/code/shelf"
	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/runtime"
)

// shelfFixture is a shelf whose traffic and scans are watched.
type shelfFixture struct {
	*testing.T
	*shelf.Client
	spy   *spy
	scans []runtime.Scan
}

// newShelf has one admin, root.
func newShelf(t *testing.T) *shelfFixture {
	f := shelfOn(t, storetest.Open(t))
	storetest.Must(t, f.TrustedGrant(t.Context(), shelf.SiteRoleAdmin.On(), "root"))
	return f
}

func shelfOn(t *testing.T, store runtime.Store) *shelfFixture {
	f := &shelfFixture{T: t, spy: &spy{Store: store}}
	f.Client = shelf.NewClient(f.spy, runtime.WithScans(func(_ context.Context, scan runtime.Scan) { f.scans = append(f.scans, scan) }))
	return f
}

func (f *shelfFixture) as(user string, fn func(*shelf.Tx) error) error {
	f.spy.reads, f.scans = nil, nil
	return f.Transact(f.Context(), user, fn)
}

func (f *shelfFixture) must(user string, fn func(*shelf.Tx) error) {
	f.Helper()
	storetest.Must(f, f.as(user, fn))
}

// box has ann create a box, and set it up.
func (f *shelfFixture) box(id shelf.BoxID, setUp ...func(shelf.BoxRef) error) {
	f.Helper()
	f.must("ann", func(tx *shelf.Tx) error {
		box, err := tx.CreateBoxWithID(id)
		for _, step := range setUp {
			err = errors.Join(err, step(box))
		}
		return err
	})
}

func inBox(parent string) func(shelf.BoxRef) error {
	return func(b shelf.BoxRef) error { return b.Parent().Assign(parent) }
}

func boxRole(role shelf.BoxRole, user string) func(shelf.BoxRef) error {
	return func(b shelf.BoxRef) error { return b.Grant(role, user) }
}

func (f *shelfFixture) boxes(user string, options ...runtime.ListOption) (ids []shelf.BoxID) {
	f.Helper()
	f.must(user, func(tx *shelf.Tx) (err error) { ids, err = collect(tx.ListBox(options...)); return err })
	return ids
}

func (f *shelfFixture) filter(user string, given []shelf.BoxID, options ...runtime.ListOption) (ids []shelf.BoxID) {
	f.Helper()
	f.must(user, func(tx *shelf.Tx) error {
		boxes, err := tx.FilterBox(given, options...)
		ids = idsOf(boxes)
		return err
	})
	return ids
}

func idsOf[ID ~string, R identified[ID]](refs []R) (ids []ID) {
	for _, ref := range refs {
		ids = append(ids, ref.ID())
	}
	return ids
}

// read reports whether the last transaction read an object whose side and key, as the spy spells them, hold a text.
func (f *shelfFixture) read(text string) bool {
	return strings.Contains(strings.Join(f.spy.reads, " ")+" ", text)
}
