package runtime_test

import (
	"errors"
	"iter"
	"slices"
	"testing"

	"github.com/acgregate/acgen/golden/code/drive"
	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/runtime"
)

// driveFixture is a drive with one admin, root, whose traffic is watched.
type driveFixture struct {
	*testing.T
	*drive.Client
	spy *spy
}

func newDrive(t *testing.T) *driveFixture {
	f := driveOn(t, storetest.Open(t))
	storetest.Must(t, f.TrustedGrant(t.Context(), drive.SiteRoleAdmin.On(), "root"))
	return f
}

func driveOn(t *testing.T, store runtime.Store) *driveFixture {
	watched := &spy{Store: store}
	return &driveFixture{t, drive.NewClient(watched), watched}
}

// as runs a transaction on a new client, so that its traffic has nothing that was forecast from an earlier one.
func (f *driveFixture) as(user string, fn func(*drive.Tx) error) error {
	clock := f.Clock()
	f.Client = drive.NewClient(f.spy)
	f.Observe(clock)
	f.spy.reads, f.spy.updates = nil, nil
	return f.Transact(f.Context(), user, fn)
}

func (f *driveFixture) must(user string, fn func(*drive.Tx) error) {
	f.Helper()
	storetest.Must(f, f.as(user, fn))
}

func (f *driveFixture) notFound(user string, fn func(*drive.Tx) error) {
	f.Helper()
	if err := f.as(user, fn); !errors.Is(err, runtime.ErrNotFound) || !errors.Is(err, runtime.ErrDenied) {
		f.Errorf("got %v, want a refusal of what is not found", err)
	}
}

func (f *driveFixture) denied(user string, fn func(*drive.Tx) error) {
	f.Helper()
	if err := f.as(user, fn); errors.Is(err, runtime.ErrNotFound) || !errors.Is(err, runtime.ErrDenied) {
		f.Errorf("got %v, want a plain refusal", err)
	}
}

type identified[ID ~string] interface{ ID() ID }

// made creates an object as user, and sets it up in the same transaction.
func made[ID ~string, R identified[ID]](f *driveFixture, user string, create func(*drive.Tx) (R, error), setUp ...func(R) error) (id ID) {
	f.Helper()
	f.must(user, func(tx *drive.Tx) error {
		ref, err := create(tx)
		for _, step := range setUp {
			err = errors.Join(err, step(ref))
		}
		id = ref.ID()
		return err
	})
	return id
}

func (f *driveFixture) space(user string, setUp ...func(drive.SpaceRef) error) drive.SpaceID {
	f.Helper()
	return made(f, user, (*drive.Tx).CreateSpace, setUp...)
}

func (f *driveFixture) team(user string, setUp ...func(drive.TeamRef) error) drive.TeamID {
	f.Helper()
	return made(f, user, (*drive.Tx).CreateTeam, setUp...)
}

func (f *driveFixture) page(user string, space drive.SpaceID, setUp ...func(drive.PageRef) error) drive.PageID {
	f.Helper()
	return made(f, user, func(tx *drive.Tx) (drive.PageRef, error) { return tx.CreatePage(space) }, setUp...)
}

func granting(role drive.SpaceRole, user string) func(drive.SpaceRef) error {
	return func(s drive.SpaceRef) error { return s.Grant(role, user) }
}

func readName(id drive.SpaceID) func(*drive.Tx) error {
	return func(tx *drive.Tx) error { _, err := tx.Space(id).Name().Read(); return err }
}

func collect[ID ~string, R identified[ID]](list iter.Seq2[R, error]) (ids []ID, err error) {
	for ref, err := range list {
		if err != nil {
			return ids, err
		}
		ids = append(ids, ref.ID())
	}
	return ids, nil
}

func listSpaces(tx *drive.Tx, options ...runtime.ListOption) (ids []drive.SpaceID, err error) {
	for space, err := range tx.ListSpace(options...) {
		if err != nil {
			return ids, err
		}
		ids = append(ids, space.ID())
	}
	return ids, nil
}

func (f *driveFixture) spaces(user string, options ...runtime.ListOption) (ids []drive.SpaceID) {
	f.Helper()
	f.must(user, func(tx *drive.Tx) (err error) { ids, err = listSpaces(tx, options...); return err })
	return ids
}

func (f *driveFixture) pages(user string, space drive.SpaceID) (ids []drive.PageID) {
	f.Helper()
	f.must(user, func(tx *drive.Tx) (err error) { ids, err = collect(tx.ListPage(space)); return err })
	return ids
}

func sorted[ID ~string](ids ...ID) []ID { return slices.Sorted(slices.Values(ids)) }
