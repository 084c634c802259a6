package runtime_test

import (
	"context"
	"errors"
	"testing"

	"github.com/acgregate/acgen/golden/code/drive"
	"github.com/acgregate/acgen/golden/code/office"
	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/antidotetest"
	"github.com/acgregate/acgen/runtime/crdt"
)

// The transaction would fail anyway, but an application acts on what the call itself returns.
func TestEveryRefusedCallReturnsItsRefusal(t *testing.T) {
	f := newFixture(t)
	f.trust(banned.On("f"), "eve")
	for name, call := range map[string]func(*office.Tx) error{
		"Assign":        func(tx *office.Tx) error { return doc(tx).Team().Assign("x") },
		"Remove":        func(tx *office.Tx) error { return doc(tx).Tags().Remove("x") },
		"Delete":        func(tx *office.Tx) error { return doc(tx).Tags().Delete() },
		"Enable":        func(tx *office.Tx) error { return doc(tx).Locked().Enable() },
		"Disable":       func(tx *office.Tx) error { return doc(tx).Locked().Disable() },
		"Increment":     func(tx *office.Tx) error { return doc(tx).Credit().Increment(1) },
		"Grant":         func(tx *office.Tx) error { return tx.Folder("f").Grant(owner, "eve") },
		"Revoke":        func(tx *office.Tx) error { return tx.Folder("f").Revoke(banned, "eve") },
		"SetRoles":      func(tx *office.Tx) error { return tx.Folder("f").SetRoles("eve") },
		"misfit Read":   func(tx *office.Tx) error { _, err := tx.Untyped().Read(docObject, key("none", crdt.Set)); return err },
		"misfit Update": func(tx *office.Tx) error { return tx.Untyped().Update(at(crdt.MapUpdate{}, key("tags", crdt.Set))) },
	} {
		_ = f.as("eve", func(tx *office.Tx) error {
			if err := call(tx); !errors.Is(err, runtime.ErrDenied) || errors.Is(err, runtime.ErrNotFound) {
				t.Errorf("%s: got %v", name, err)
			}
			return nil
		})
	}
	s := newScene(t)
	_ = s.as("eve", func(tx *drive.Tx) error {
		if tx.Space(s.home).RequireShare() == nil {
			t.Error("Require gives no error")
		}
		if may, err := tx.May(func() error { return nil }); may || err == nil {
			t.Errorf("on a doomed transaction May gives %t, %v", may, err)
		}
		return nil
	})
}

func TestRefusedGrantInsideMayGivesNothing(t *testing.T) {
	newFixture(t).must("eve", func(tx *office.Tx) error {
		_, err := tx.May(func() error {
			if tx.Folder("f").Grant(owner, "eve") == nil || tx.Folder("f").Open().Enable() == nil {
				t.Error("a step is allowed")
			}
			return nil
		})
		return err
	})
}

func TestWriteThatPanicsDoomsTheTransaction(t *testing.T) {
	f := newFixture(t, runtime.WithHook(func(_ context.Context, e runtime.Event) {
		if e.Effects[0].Value == "second" {
			panic("the hook fails")
		}
	}))
	err := f.as("root", func(tx *office.Tx) error {
		defer func() { _ = recover() }()
		return tx.Untyped().Update(at(crdt.Add{"first"}, key("tags", crdt.Set)), at(crdt.Add{"second"}, key("tags", crdt.Set)))
	})
	if equal(t, "tags", f.tags()); err == nil {
		t.Error("half of a batch is committed")
	}
}

func TestLastWriteCannotBeChangedBeforeTheCommit(t *testing.T) {
	f := newFixture(t)
	f.must("root", func(tx *office.Tx) error {
		add := crdt.Add{"judged"}
		op := crdt.MapUpdate{Updates: []crdt.EntryUpdate{{Key: key("tags", crdt.Set), Op: add}}, Deletes: []crdt.MapKey{key("team", crdt.MVRegister)}}
		err := errors.Join(doc(tx).Team().Assign("red"), tx.Untyped().Update(at(op)))
		add[0], op.Updates[0].Op, op.Deletes[0] = "smuggled", crdt.Add{"smuggled"}, key("locked", crdt.EWFlag)
		return err
	})
	equal(t, "tags", f.tags(), "judged")
	equal(t, "team", f.readDoc("root").Team.Value)
}

// docsOnly looks up folders, and admits no request about one.
type docsOnly struct{ office.DecisionProcedure }

func (p docsOnly) RequestedPolicies(user string, object crdt.Object) *runtime.LayerDefinition {
	if object == folderObject {
		return nil
	}
	return p.DecisionProcedure.RequestedPolicies(user, object)
}

func TestLookingAnObjectUpDoesNotAdmitIt(t *testing.T) {
	f := newFixture(t)
	f.decideWith(docsOnly{})
	f.refused(runtime.Malformed, "root", func(tx *office.Tx) error {
		storetest.Must(t, readTags(tx))
		return tx.Folder("f").Open().Enable()
	})
}

func TestKeyThatFitsTwoDefinitionsHasNone(t *testing.T) {
	define := func(key string) *runtime.LayerDefinition {
		return runtime.Define(runtime.Declaration{Key: key, Data: runtime.Shape{Type: crdt.Set}})
	}
	schema := runtime.NewSchema(define("a/{x}"), define("{x}/b"))
	if schema.Match(crdt.Object{Key: "a/b"}) != nil || schema.Match(crdt.Object{Key: "a/c"}) == nil {
		t.Error("the wrong key is matched")
	}
}

func TestDeleteThatWouldKeepDataIsMalformed(t *testing.T) {
	set := runtime.Shape{Name: "a", Type: crdt.Set}
	for name, c := range map[string]struct {
		data runtime.Shape
		op   crdt.Op
	}{
		"a map of counters": {runtime.Shape{Type: crdt.Map, Entry: &runtime.Shape{Type: crdt.Counter}}, crdt.Reset{}},
		"a field of a gmap": {runtime.Shape{Type: crdt.GMap, Fields: []runtime.Shape{set}}, crdt.MapUpdate{Deletes: []crdt.MapKey{key("a", crdt.Set)}}},
	} {
		def := runtime.Define(runtime.Declaration{Bucket: "b", Key: "k", Data: c.data})
		err := runtime.NewClient(antidotetest.New(), earlierDrive{page: def}).Transact(t.Context(), "ann", drive.Context{}, func(tx *runtime.Tx[drive.Context]) error {
			return tx.Update(crdt.Update{Object: def.Object(), Op: c.op})
		})
		if !errors.Is(err, runtime.ErrMalformed) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestNamesAreQuotedWhereTheyCouldForgeALogLine(t *testing.T) {
	for name, want := range map[string]string{"share": "share", "": `""`, "a b": `"a b"`, "a\nb": `"a\nb"`} {
		equal(t, "the action", []string{runtime.Effect{Verb: runtime.Perform, Target: name}.String()}, want)
	}
}

func TestRequestsFollowTheDeclarationToTheEnd(t *testing.T) {
	f := newFixture(t)
	f.must("root", func(tx *office.Tx) error { return doc(tx).Notes().Entry("ann").Text().Assign("hers") })
	equal(t, "text", read(f, "root", func(tx *office.Tx) ([]string, error) { return doc(tx).Notes().Entry("ann").Text().Read() }), "hers")
	f.refused(runtime.Malformed, "root", func(tx *office.Tx) error {
		_, err := tx.Untyped().Read(docObject, key("none", crdt.Map))
		return err
	})
	f.refused(runtime.Malformed, "root", func(tx *office.Tx) error { return tx.Untyped().Destroy(docObject) })
}

func TestAFailedTrustedCallNamesNoUser(t *testing.T) {
	f := newDrive(t)
	undeclared := runtime.RoleOn{Role: "owner", Object: crdt.Object{Bucket: "drive", Key: "other", Type: crdt.Map}}
	for want, err := range map[string]error{
		`cannot grant owner to "ann" on "space/s": there is no such Space`:                                 f.TrustedGrant(t.Context(), drive.SpaceRoleOwner.On("s"), "ann"),
		`cannot revoke owner from "ann" on "other": malformed: bucket "drive" has no such object declared`: f.TrustedRevoke(t.Context(), undeclared, "ann"),
		`cannot read the data on "other": malformed: bucket "drive" has no such object declared`:           f.TrustedIndex(t.Context(), []crdt.Object{undeclared.Object}, nil),
	} {
		if !errors.Is(err, runtime.ErrDenied) || err.Error() != want {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
