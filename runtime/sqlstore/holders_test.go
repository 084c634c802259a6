package sqlstore_test

import (
	"errors"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/acgregate/acgen/golden/code/drive"
	"github.com/acgregate/acgen/internal/testkit/sqltest"
	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/internal/layout"
	"github.com/acgregate/acgen/runtime/sqlstore"
)

// The store looks for holders in one range, unless a name is too long for that.
func TestRolesFromBeforeUseUpTheirOwnIDAlone(t *testing.T) {
	sqltest.Each(t, func(t *testing.T, kind sqltest.Kind) {
		store := storetest.Count(kind.Open(t))
		client := drive.NewClient(store)
		create := func(id string) error {
			store.Cost.Objects = 0
			return client.Transact(t.Context(), "ann", func(tx *drive.Tx) error { _, err := tx.CreateSpaceWithID(drive.SpaceID(id)); return err })
		}
		for _, stem := range []string{"", strings.Repeat("long", 70)} {
			for _, shard := range []int{0, 9, 63} {
				id := fmt.Sprint(stem, shard, "1")
				space := drive.SpaceRoleOwner.On(drive.SpaceID(id)).Object
				storetest.Commit(t, storetest.Begin(t, store.Store, nil), crdt.Update{Object: layout.Holders(space).Shards()[shard], Op: crdt.Add{"old"}})
				if err := create(id); !errors.Is(err, runtime.ErrExists) {
					t.Errorf("a holder in shard %d of %q: %v", shard, id, err)
				}
				if err := create(id[:len(id)-1]); err != nil || stem == "" && store.Cost.Objects > 16 {
					t.Errorf("the neighbour of %q takes %d reads: %v", id, store.Cost.Objects, err)
				}
			}
		}
	})
}

// The tables of version 1 have no rows of entries to look in.
func TestMayCreateWithIDOnTablesThatAreNotUpgraded(t *testing.T) {
	recorded, err := os.ReadFile("testdata/version1.sql")
	storetest.Must(t, err)
	file := sqltest.SQLite.Source(t)
	run(t, sqltest.SQLite, file, string(recorded))
	store, err := sqlstore.OpenReadOnly(t.Context(), sqltest.SQLite.Connect(t, file))
	storetest.Must(t, err)
	storetest.Must(t, drive.NewClient(store).Transact(t.Context(), "ann", func(tx *drive.Tx) error {
		may, err := tx.May(func() error { _, err := tx.CreateSpaceWithID("new"); return err })
		if !may {
			t.Error("ann may not create a space under an unused id")
		}
		return err
	}))
}
