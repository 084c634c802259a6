package sqlstores

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/acgregate/acgen/golden/code/drive"
	"github.com/acgregate/acgen/golden/released/files"
	"github.com/acgregate/acgen/internal/testkit/sqltest"
	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/sqlstore"
)

// candidateCounter notes the objects that the runtime asks about: a listing's scope, and its candidates.
type candidateCounter struct {
	drive.DecisionProcedure
	keys map[string]bool
}

func (c candidateCounter) RequestedPolicies(user string, object crdt.Object) *runtime.LayerDefinition {
	c.keys[object.Key] = true
	return c.DecisionProcedure.RequestedPolicies(user, object)
}

// A View reads all the shards of a user's roles as one, by the start of their keys.
func TestViewListsByAllOfAUsersRolesAndNobodyElses(t *testing.T) {
	users := []string{"bob", "bob,", "bob,0", "bo", `b"\ö`, "b\x00\xff"}
	for length := 216; length < 232; length++ { // around the longest key that is its own id
		users = append(users, strings.Repeat("x", length))
	}
	users = append(users, strings.Repeat("x", 300)+"a", strings.Repeat("x", 300)+"b")
	eachDesk(t, func(t *testing.T, d desk) {
		client, spaces := drive.NewClient(d.Store), map[string][]string{}
		storetest.Must(t, client.TrustedBuildIndexes(t.Context()))
		for i, user := range users {
			storetest.Must(t, client.Transact(t.Context(), user, func(tx *drive.Tx) error {
				for n := range 8 { // Their keys fall into all the shards.
					id := fmt.Sprint(i, "-", n)
					spaces[user] = append(spaces[user], id)
					if _, err := tx.CreateSpaceWithID(drive.SpaceID(id)); err != nil {
						return err
					}
				}
				return nil
			}))
		}
		for _, user := range users {
			met := candidateCounter{keys: map[string]bool{}}
			var got []string
			storetest.Must(t, runtime.NewClient(d.Store, met).View(t.Context(), user, drive.Context{}, func(tx *runtime.Tx[drive.Context]) error {
				for id, err := range tx.List(drive.DecisionProcedure{}.RequestedPolicies("", drive.SpaceRoleOwner.On("s").Object), nil) {
					if err != nil {
						return err
					}
					got = append(got, id)
				}
				return nil
			}))
			if !slices.Equal(got, spaces[user]) || len(met.keys) != 1+len(got) {
				t.Errorf("%.20q of %d bytes gets %q after judging %d", user, len(user), got, len(met.keys)-1)
			}
		}
	})
}

// The release keeps each shard as one object, so its tables cannot be read that way.
func TestViewListsFromTablesThatAreNotUpgraded(t *testing.T) {
	sqltest.Each(t, func(t *testing.T, kind sqltest.Kind) {
		e := fill(t, kind, 8)
		store, err := sqlstore.OpenReadOnly(t.Context(), kind.Connect(t, e.source))
		storetest.Must(t, err)
		var got []string
		storetest.Must(t, files.NewClient(store).View(t.Context(), "vic", func(tx *files.Tx) error {
			for folder, err := range tx.ListFolder() {
				if err != nil {
					return err
				}
				got = append(got, string(folder.ID()))
			}
			return nil
		}))
		if !slices.Contains(got, e.folders[0]) {
			t.Errorf("vic, who views %s, gets %q", e.folders[0], got)
		}
	})
}
