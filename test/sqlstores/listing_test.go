package sqlstores

import (
	"testing"

	"github.com/acgregate/acgen/golden/code/drive"
	"github.com/acgregate/acgen/internal/testkit/sqltest"
	"github.com/acgregate/acgen/internal/testkit/storetest"
)

// spaceForBob returns a space of ann's in which bob is a writer.
func spaceForBob(t *testing.T, client *drive.Client) (id drive.SpaceID) {
	t.Helper()
	storetest.Must(t, client.TrustedBuildIndexes(t.Context()))
	storetest.Must(t, client.Transact(t.Context(), "ann", func(tx *drive.Tx) error {
		space, err := tx.CreateSpace()
		if err != nil {
			return err
		}
		id = space.ID()
		return space.Grant(drive.SpaceRoleWriter, "bob")
	}))
	return id
}

func countSpaces(tx *drive.Tx) (count int, _ error) {
	for _, err := range tx.ListSpace() {
		if err != nil {
			return 0, err
		}
		count++
	}
	return count, nil
}

func TestListingBeginsAtOnceOnlyWhereThatIsCheap(t *testing.T) {
	eachDesk(t, func(t *testing.T, d desk) {
		client := drive.NewClient(d.Store)
		spaceForBob(t, client)
		for _, pool := range []int{0, 1} {
			d.db.SetMaxOpenConns(pool)
			storetest.Must(t, client.View(t.Context(), "stranger", func(tx *drive.Tx) error {
				count, err := countSpaces(tx)
				begun, want := d.db.Stats().InUse > 0, d.kind == sqltest.SQLite && pool == 0
				if count != 0 || begun != want {
					t.Errorf("with a pool of %d: %d spaces, and a connection is held: %t", pool, count, begun)
				}
				return err
			}))
		}
	})
}

// Bob is banned between a View's first read and its listing, which must not go by the role that was read before.
func TestListingAfterAStaticReadSeesOneSnapshot(t *testing.T) {
	eachDesk(t, func(t *testing.T, d desk) {
		client := drive.NewClient(d.Store)
		id, attempts, count := spaceForBob(t, client), 0, 0
		storetest.Must(t, client.View(t.Context(), "bob", func(tx *drive.Tx) (err error) {
			if _, err := tx.Space(id).MayShare(); err != nil {
				return err
			}
			if attempts++; attempts == 1 {
				storetest.Must(t, client.Transact(t.Context(), "ann", func(tx *drive.Tx) error {
					return tx.Space(id).Grant(drive.SpaceRoleBanned, "bob")
				}))
			}
			count, err = countSpaces(tx)
			return err
		}))
		if count != 0 || attempts != 2 {
			t.Errorf("bob gets %d spaces in %d attempts", count, attempts)
		}
	})
}
