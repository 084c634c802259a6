package runtime_test

import (
	"context"
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/acgregate/acgen/golden/code/office"
	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/crdt"
)

// The tests of this package run on the in-memory store over a socket, or on Antidote if ANTIDOTE_ADDR is set.

// fixture is an office with one admin, root, whose traffic is watched.
type fixture struct {
	*testing.T
	*office.Client
	// raw is the store behind the client's back.
	raw runtime.Store
	spy *spy
}

func newFixture(t *testing.T, options ...runtime.Option) *fixture {
	raw := storetest.Open(t)
	f := &fixture{T: t, raw: raw, spy: &spy{Store: raw}}
	f.Client = office.NewClient(f.spy, options...)
	f.trust(office.SiteRoleAdmin.On(), "root")
	return f
}

// decideWith puts another procedure in place of the office's.
func (f *fixture) decideWith(procedure runtime.DecisionProcedure[office.Context]) {
	client := runtime.NewClient(f.spy, procedure)
	client.Observe(f.Clock())
	f.Client = &office.Client{Client: client}
}

func (f *fixture) trust(role runtime.RoleOn, user string) {
	f.Helper()
	storetest.Must(f, f.TrustedGrant(f.Context(), role, user))
}

// as runs a transaction, with the record of its traffic started afresh.
func (f *fixture) as(user string, fn func(*office.Tx) error) error {
	f.spy.reads, f.spy.updates = nil, nil
	return f.Transact(f.Context(), user, fn)
}

func (f *fixture) must(user string, fn func(*office.Tx) error) {
	f.Helper()
	storetest.Must(f, f.as(user, fn))
}

// refused returns the text of the denial that a transaction must end in.
func (f *fixture) refused(reason runtime.Reason, user string, fn func(*office.Tx) error) string {
	f.Helper()
	err := f.as(user, fn)
	var denial *runtime.Denial
	if !errors.As(err, &denial) || denial.Reason != reason || !errors.Is(err, runtime.ErrDenied) {
		f.Fatalf("got %v, want a denial with reason %d", err, reason)
	}
	if errors.Is(err, runtime.ErrMalformed) != (reason == runtime.Malformed) {
		f.Errorf("%v is mistaken for malformed, or the other way round", err)
	}
	return denial.Error()
}

// read returns what one read gives a user.
func read[T any](f *fixture, user string, get func(*office.Tx) (T, error)) (value T) {
	f.Helper()
	f.must(user, func(tx *office.Tx) (err error) {
		value, err = get(tx)
		return err
	})
	return value
}

func (f *fixture) tags() []string {
	f.Helper()
	return read(f, "root", func(tx *office.Tx) ([]string, error) { return doc(tx).Tags().Read() })
}

func doc(tx *office.Tx) office.DocRef { return tx.Doc("f", "d") }

var (
	docObject    = crdt.Object{Bucket: "office", Key: "folder/f/doc/d", Type: crdt.Map}
	folderObject = office.FolderRoleOwner.On("f").Object
)

func key(name string, t crdt.Type) crdt.MapKey { return crdt.MapKey{Key: name, Type: t} }

func at(op crdt.Op, path ...crdt.MapKey) crdt.Update {
	return crdt.Update{Object: docObject, Op: crdt.At(path, op)}
}

func equal[T comparable](t testing.TB, what string, got []T, want ...T) {
	t.Helper()
	if !slices.Equal(got, want) {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

// spy records the messages of one goroutine's transactions, and can fail them.
type spy struct {
	runtime.Store
	// reads and updates have one entry for each message: its objects, as the side and the key.
	reads, updates []string
	open           int
	failRead       func(crdt.Object) bool
	failUpdate     bool
	// These are returned by an update and a commit that did happen.
	afterUpdate, afterCommit error
}

var errInjected = errors.New("injected fault")

func (s *spy) Begin(ctx context.Context, after runtime.Clock) (runtime.StoreTx, error) {
	tx, err := s.Store.Begin(ctx, after)
	if err != nil {
		return nil, err
	}
	s.open++
	return spyTx{tx, s}, nil
}

type spyTx struct {
	runtime.StoreTx
	*spy
}

func describe(objects ...crdt.Object) string {
	var names []string
	for _, object := range objects {
		names = append(names, object.Bucket[:4]+" "+object.Key)
	}
	return strings.Join(names, " + ")
}

func (s spyTx) Read(ctx context.Context, objects []crdt.Object) ([]crdt.Value, error) {
	s.reads = append(s.reads, describe(objects...))
	if s.failRead != nil && slices.ContainsFunc(objects, s.failRead) {
		return nil, errInjected
	}
	return s.StoreTx.Read(ctx, objects)
}

func (s spyTx) Update(ctx context.Context, updates []crdt.Update) error {
	var objects []crdt.Object
	for _, u := range updates {
		objects = append(objects, u.Object)
	}
	s.updates = append(s.updates, describe(objects...))
	if s.failUpdate {
		return errInjected
	}
	return errors.Join(s.StoreTx.Update(ctx, updates), s.afterUpdate)
}

func (s spyTx) Commit(ctx context.Context) (runtime.Clock, error) {
	s.open--
	clock, err := s.StoreTx.Commit(ctx)
	return clock, errors.Join(err, s.afterCommit)
}

func (s spyTx) Abort(ctx context.Context) error {
	s.open--
	return s.StoreTx.Abort(ctx)
}
