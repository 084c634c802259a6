package operator

import (
	"fmt"
	"testing"

	"github.com/acgregate/acgen/internal/testkit/sqltest"
	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/runtime/crdt"
)

func TestIndexingIsLinear(t *testing.T) {
	const users = 600
	policy := loadPolicy(t, "policy p\ncreated object Doc at \"doc/{d}\" {\nrole owner\nreaders: set\nallow read if owner or user in readers\n}")
	var everyone crdt.Add
	var updates []crdt.Update
	for i := range users {
		everyone = append(everyone, fmt.Sprint("user", i))
		for _, key := range []string{"doc/all", fmt.Sprintf("doc/%03d", i)} {
			updates = append(updates, crdt.Update{Object: crdt.Object{Bucket: "perm:p", Key: "7:" + key + "," + everyone[i], Type: crdt.MVRegister}, Op: crdt.Assign("1 owner")})
		}
	}
	sql := sqltest.SQLite.OpenAt(t, sqltest.SQLite.Source(t))
	storetest.Commit(t, storetest.Begin(t, sql, nil), append(updates, storetest.OnField(crdt.Object{Bucket: "data:p", Key: "doc/all", Type: crdt.Map}, "readers", crdt.Set, everyone))...)

	store := storetest.Count(sql)
	o := New(policy.Policy, store)
	inventory, err := o.Survey(t.Context(), sql)
	storetest.Must(t, err)
	storetest.Must(t, o.Index(t.Context(), inventory, func(int, int) {}))
	// Each user has two roles in two indexes, is a reader, and has an object that gets a life and a place in the catalogue.
	if cost := *store.Cost; cost.Updates > 7*users+5 || cost.Commits > 3 {
		t.Errorf("it took %+v", cost)
	}
	if holdings, err := o.RolesOf(t.Context(), everyone[users-1]); len(holdings) != 2 {
		t.Errorf("got %v, %v", holdings, err)
	}
}
