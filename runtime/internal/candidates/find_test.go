package candidates_test

import (
	"errors"
	"slices"
	"sync"
	"testing"

	"github.com/acgregate/acgen/runtime/antidotetest"
	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/internal/cache"
	"github.com/acgregate/acgen/runtime/internal/candidates"
	"github.com/acgregate/acgen/runtime/internal/ledger"
	"github.com/acgregate/acgen/runtime/internal/shape"
	"github.com/acgregate/acgen/runtime/route"
)

func TestRoutesAreFollowedOnlyWhileTheIndexesCanBeTrusted(t *testing.T) {
	must := func(errs ...error) {
		t.Helper()
		if err := errors.Join(errs...); err != nil {
			t.Fatal(err)
		}
	}
	// A folder's whole data is the id of its parent.
	folder := &ledger.Type{Name: "Folder", Created: true, Roles: []string{"viewer"}}
	must(folder.Complete("folder/{id}", &shape.Node{Key: crdt.MapKey{Type: crdt.MVRegister}}))
	parent := []route.Link{{Kind: route.Field}}
	routes, err := candidates.Compile([]*ledger.Type{folder}, []route.Route{
		{To: "seen", Type: "Folder", Role: "viewer"},
		{To: "seen", Type: "Folder", From: "seen", Via: parent},
		{To: "beneath", Type: "Folder", From: "seen", Via: parent},
	})
	tx, failed := antidotetest.New().Begin(t.Context(), nil)
	must(err, failed)
	l := &ledger.Ledger{Cache: &cache.Cache{Ctx: t.Context(), Store: tx}, User: "ann", Stamped: new(sync.Map)}
	for id, in := range map[string]string{"a": "c", "b": "a", "c": "b", "other": "root"} {
		o := l.Object(folder, []string{id})
		must(o.Enliven(false), o.Write(crdt.Assign(in)))
	}
	l.Object(folder, []string{"a"}).Assign("ann", ledger.Standing{}, folder.Roles, nil)
	finds := func(want ...string) {
		t.Helper()
		if found, err := routes.Find(l, folder, nil, "beneath", nil); err != nil || !slices.Equal(found.IDs, want) {
			t.Errorf("found %v, %v, want %q", found, err, want)
		}
	}
	finds("a", "b", "c")
	l.Write(l.Stamps(folder), crdt.Add{"of another spec"})
	finds("a", "b", "c", "other")
}
