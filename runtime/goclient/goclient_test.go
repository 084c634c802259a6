package goclient_test

import (
	"context"
	"errors"
	"io"
	"os/exec"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/goclient"
	"github.com/acgregate/acgen/runtime/internal/wire/pb"
)

type secureTx = goclient.Tx[struct{}, *boundObject, *readReply, *updateOp]

var (
	_ transaction = (*secureTx)(nil)

	doc      = storetest.Doc.Object("1")
	oneEdit  = storetest.OnField(doc, "edits", crdt.Counter, crdt.Increment(1))
	editsKey = crdt.MapKey{Key: "edits", Type: crdt.Counter}
)

// A fixture is a document, set up by the native client, of which ann is an editor and bob a banned one.
type fixture struct {
	*testing.T
	library libraryClient
	native  *runtime.Client[struct{}]
	policy  storetest.Policy
}

func newFixture(t *testing.T, updates ...crdt.Update) *fixture {
	store := storetest.Open(t)
	f := &fixture{T: t, library: libraryClient{store}, native: runtime.NewClient(store, storetest.Policy{})}
	for _, user := range []string{"ann", "bob"} {
		storetest.Must(t, f.native.TrustedGrant(t.Context(), runtime.RoleOn{Role: "editor", Object: doc}, user))
	}
	storetest.Must(t, f.native.Transact(t.Context(), "ann", struct{}{}, func(tx *runtime.Tx[struct{}]) error {
		return tx.Update(append(updates, storetest.OnField(doc, "banned", crdt.Set, crdt.Add{"bob"}))...)
	}))
	return f
}

func (f *fixture) begin(user string) (*secureTx, *interactive) {
	inner, err := f.library.StartTransaction()
	storetest.Must(f, err)
	tx, err := goclient.Wrap(f.Context(), inner, f.policy, user, struct{}{})
	storetest.Must(f, err)
	f.Cleanup(func() { storetest.Must(f, tx.Abort()) })
	return tx, inner
}

func (f *fixture) wantEdits(want int64) {
	f.Helper()
	storetest.Must(f, f.native.Transact(f.Context(), "ann", struct{}{}, func(tx *runtime.Tx[struct{}]) error {
		got, err := tx.Read(doc, editsKey)
		if got.Count != want {
			f.Errorf("%d edits, want %d", got.Count, want)
		}
		return err
	}))
}

func wantIs(t *testing.T, err, want error) {
	t.Helper()
	if !errors.Is(err, want) {
		t.Errorf("got %v, want %v", err, want)
	}
}

func wantCalls(t *testing.T, inner *interactive, want ...string) {
	t.Helper()
	if !slices.Equal(inner.calls, want) {
		t.Errorf("the library got %q, want %q", inner.calls, want)
	}
}

func TestSharesDataAndRolesWithTheNativeClient(t *testing.T) {
	f := newFixture(t)
	tx, _ := f.begin("ann")
	storetest.Must(t, errors.Join(tx.Update(updateOf(oneEdit)), tx.Monitor().Grant(doc, "editor", "cy"), tx.Commit()))
	storetest.Must(t, f.native.Transact(t.Context(), "cy", struct{}{}, func(tx *runtime.Tx[struct{}]) error {
		return tx.Update(oneEdit)
	}))
	f.wantEdits(2)
}

func TestRefusedUpdateDoomsTheTransaction(t *testing.T) {
	f := newFixture(t)
	for _, user := range []string{"bob", "eve", ""} {
		tx, _ := f.begin(user)
		wantIs(t, tx.Update(updateOf(oneEdit)), runtime.ErrDenied)
	}
	tx, inner := f.begin("ann")
	storetest.Must(t, tx.Update(updateOf(oneEdit)))
	other := storetest.OnField(storetest.Doc.Object("2"), "edits", crdt.Counter, crdt.Increment(1))
	wantIs(t, tx.Update(updateOf(oneEdit), updateOf(other)), runtime.ErrDenied)
	wantIs(t, tx.Commit(), runtime.ErrDenied)
	// The first write of a client also reads the stamps.
	wantCalls(t, inner, "read 2", "read 1", "read 1", "abort")
	f.wantEdits(0)
}

func TestOddUpdatesAreRefusedAndNotForwarded(t *testing.T) {
	f := newFixture(t)
	good := updateOf(oneEdit)
	with := func(extra []byte) *updateOp {
		return &updateOp{Object: good.Object, Operation: slices.Concat(good.Operation, extra)}
	}
	onBanned := func(set *pb.Operation_Set) *updateOp {
		entry := &pb.Operation_Entry{Key: &pb.MapKey{Key: new("banned"), Type: new(uint64(crdt.Set))}, Operation: &pb.Operation{Set: set}}
		return &updateOp{Object: good.Object, Operation: encoded(&pb.Operation{Map: &pb.Operation_Map{Updates: []*pb.Operation_Entry{entry}}})}
	}
	as := func(bucket string, kind int32) *updateOp {
		return &updateOp{Object: &boundObject{Key: good.Object.Key, Bucket: []byte(bucket), Type: &kind}, Operation: good.Operation}
	}
	for name, update := range map[string]*updateOp{
		"nil":                   nil,
		"no object":             {Operation: good.Operation},
		"an empty operation":    {Object: good.Object, Operation: []byte{}},
		"two operations":        with(encoded(&pb.Operation{Clear: &pb.Operation_Clear{}})),
		"one operation twice":   with(good.Operation),
		"an unknown field":      with([]byte("\x22\x00")),
		"adds and removes":      onBanned(&pb.Operation_Set{Kind: new(uint64(2)), Adds: []string{"x"}, Removes: []string{"bob"}}),
		"an unknown kind":       onBanned(&pb.Operation_Set{Kind: new(uint64(3)), Removes: []string{"bob"}}),
		"another type":          as("docs", int32(crdt.GMap)),
		"a type that wraps":     as("docs", 256+int32(crdt.Map)),
		"a permissions' bucket": as("perm:docs", int32(crdt.Map)),
	} {
		tx, inner := f.begin("ann")
		if !errors.Is(tx.Update(update), runtime.ErrDenied) || !errors.Is(tx.Commit(), runtime.ErrDenied) {
			t.Errorf("%s is not refused", name)
		}
		wantCalls(t, inner, "abort")
	}
}

func TestWithheldFieldsAreLeftOutAndListed(t *testing.T) {
	f := newFixture(t, storetest.OnField(doc, "title", crdt.Register, crdt.Assign("Plan")),
		storetest.OnField(doc, "secret", crdt.Register, crdt.Assign("42")))
	hidden := []runtime.Location{{Object: doc}}
	for _, key := range []crdt.MapKey{{Key: "banned", Type: crdt.Set}, editsKey, {Key: "secret", Type: crdt.Register}, {Key: "votes", Type: crdt.Map}} {
		hidden = append(hidden, runtime.Location{Object: doc, Path: []crdt.MapKey{key}})
	}
	for user, want := range map[string]struct {
		shown    []string
		withheld []runtime.Location
	}{"ann": {[]string{"banned", "secret", "title"}, nil}, "eve": {[]string{"title"}, hidden}} {
		tx, inner := f.begin(user)
		reply, err := tx.Read(bound(doc))
		storetest.Must(t, err)
		var shown []string
		for _, entry := range reply.Objects[0].Map.Entries {
			shown = append(shown, string(entry.Key.Key))
		}
		if !slices.Equal(shown, want.shown) || !reflect.DeepEqual(tx.Withheld(), want.withheld) {
			t.Errorf("%s sees %q, and not %v", user, shown, tx.Withheld())
		}
		wantCalls(t, inner, "read 2")
	}
}

func TestReadsAreBatchedAndARefusedOneDoomsNothing(t *testing.T) {
	tx, inner := newFixture(t).begin("ann")
	_, err := tx.Read(bound(crdt.Object{Bucket: doc.Bucket, Key: doc.Key, Type: crdt.Counter}))
	wantIs(t, err, runtime.ErrDenied)
	if _, err := tx.Read(nil); err == nil {
		t.Error("a nil object can be read")
	}
	for _, objects := range [][]*boundObject{nil, {bound(doc), bound(storetest.Doc.Object("2"))}} {
		if reply, err := tx.Read(objects...); err != nil || !*reply.Success || len(reply.Objects) != len(objects) {
			t.Errorf("reading %d objects: %v", len(objects), err)
		}
	}
	storetest.Must(t, errors.Join(tx.Commit(), tx.Abort()))
	wantIs(t, tx.Commit(), runtime.ErrTxDone)
	wantCalls(t, inner, "read 4", "commit")
}

func TestCutCounterFeedsNoDecision(t *testing.T) {
	const cutToZero = crdt.Increment(1 << 31)
	f := newFixture(t, storetest.OnField(doc, "edits", crdt.Counter, cutToZero),
		storetest.OnField(doc, "votes", crdt.Map, crdt.At([]crdt.MapKey{{Key: "ann", Type: crdt.Counter}}, cutToZero)))
	var answers []runtime.Truth
	f.policy.Guard = func(d runtime.Data) runtime.Truth {
		votes := d.Field("votes", crdt.Map)
		answers = []runtime.Truth{
			d.Field("edits", crdt.Counter).Int().Less(runtime.IntOf(10)),
			votes.Empty(),
			votes.HasKey(runtime.TextOf("ann")),
			votes.HasKey(runtime.TextOf("never voted")),
		}
		return answers[0]
	}
	tx, _ := f.begin("ann")
	wantIs(t, tx.Update(updateOf(oneEdit)), runtime.ErrDenied)
	if want := []runtime.Truth{runtime.Unknown, runtime.Unknown, runtime.Unknown, runtime.False}; !slices.Equal(answers, want) {
		t.Errorf("the guards are %v, want %v", answers, want)
	}
}

func TestCounterCutToZeroIsListedAsWithheld(t *testing.T) {
	ann, votes := crdt.MapKey{Key: "ann", Type: crdt.Counter}, crdt.MapKey{Key: "votes", Type: crdt.Map}
	cut := []runtime.Location{
		{Object: doc},
		{Object: doc, Path: []crdt.MapKey{editsKey}},
		{Object: doc, Path: []crdt.MapKey{votes}},
		{Object: doc, Path: []crdt.MapKey{votes, ann}},
	}
	for count, want := range map[crdt.Increment][]runtime.Location{1 << 31: cut, 1 << 32: cut, 7: nil} {
		f := newFixture(t, storetest.OnField(doc, "edits", crdt.Counter, count),
			storetest.OnField(doc, "votes", crdt.Map, crdt.At([]crdt.MapKey{ann}, count)))
		tx, _ := f.begin("ann")
		_, err := tx.Read(bound(doc))
		if storetest.Must(t, err); !reflect.DeepEqual(tx.Withheld(), want) {
			t.Errorf("at %d, withheld %v, want %v", count, tx.Withheld(), want)
		}
		tx, _ = f.begin("eve") // who may read only the title, and must not learn who has voted
		_, err = tx.Read(bound(doc))
		if storetest.Must(t, err); slices.ContainsFunc(tx.Withheld(), func(l runtime.Location) bool { return len(l.Path) > 1 }) {
			t.Errorf("an outsider is told of %v", tx.Withheld())
		}
	}
}

func TestBadReplyEndsAllUseOfTheLibrary(t *testing.T) {
	f := newFixture(t)
	for name, spoil := range map[string]func(*readReply) error{
		"an error":     func(*readReply) error { return io.EOF },
		"no success":   func(r *readReply) error { r.Success = new(false); return nil },
		"no values":    func(r *readReply) error { r.Objects = nil; return nil },
		"a nil value":  func(r *readReply) error { r.Objects[0] = nil; return nil },
		"a wrong type": func(r *readReply) error { r.Objects[0] = &value{Set: []byte{}}; return nil },
	} {
		tx, inner := f.begin("bob")
		inner.spoil = spoil
		_, first := tx.Read(bound(doc))
		inner.spoil = nil
		if _, second := tx.Read(bound(doc)); first == nil || second == nil || tx.Commit() == nil {
			t.Errorf("after %s: %v, then %v", name, first, second)
		}
		wantCalls(t, inner, "read 2", "abort")
	}
}

func TestCommitErrorsSayWhatHappened(t *testing.T) {
	f := newFixture(t)
	winner, inner := f.begin("ann")
	loser, _ := f.begin("ann")
	storetest.Must(t, errors.Join(winner.Update(updateOf(oneEdit)), loser.Update(updateOf(oneEdit))))
	inner.commitErr = io.EOF
	wantIs(t, winner.Commit(), runtime.ErrCommitUnknown)
	wantIs(t, loser.Commit(), runtime.ErrConflict)
	f.wantEdits(1)
}

func TestEndedContextAborts(t *testing.T) {
	f := newFixture(t)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	for range 2 { // it ends first during the transaction, and then before it
		inner, err := f.library.StartTransaction()
		storetest.Must(t, err)
		tx, err := goclient.Wrap(ctx, inner, f.policy, "ann", struct{}{})
		if cancel(); err == nil {
			err = tx.Commit()
		}
		wantIs(t, err, context.Canceled)
		wantCalls(t, inner, "abort")
	}
}

func TestStaticTransactionDoesNotCompile(t *testing.T) {
	out, err := exec.Command("go", "build", "./testdata/static").CombinedOutput()
	if err == nil || strings.Count(string(out), "static.go:") != 1 || !strings.Contains(string(out), "missing method Abort") {
		t.Errorf("%v:\n%s", err, out)
	}
}
