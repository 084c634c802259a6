package sqlstores

import (
	"errors"
	"fmt"
	"testing"

	"github.com/acgregate/acgen/golden/code/drive"
	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/sqlstore"
	"github.com/acgregate/acgen/test/sqlstores/app"
	"github.com/acgregate/acgen/test/sqlstores/tickets"
)

// Bob takes the id while ann's transaction, which has found it free, is open. Her row must go with her refusal.
func TestGivenIDGoesToOneCreator(t *testing.T) {
	eachDesk(t, func(t *testing.T, d desk) {
		client := drive.NewClient(d.Store)
		for _, withRow := range []bool{false, true} {
			id, attempts := drive.SpaceID(fmt.Sprint("space ", withRow)), 0
			err := client.Transact(t.Context(), "ann", func(tx *drive.Tx) error {
				if _, err := tx.CreateSpaceWithID(id); err != nil {
					return err
				}
				if attempts++; attempts == 1 {
					storetest.Must(t, client.Transact(t.Context(), "bob", func(tx *drive.Tx) error { _, err := tx.CreateSpaceWithID(id); return err }))
				}
				if !withRow {
					return nil
				}
				handle, err := sqlstore.SQL(tx.Untyped())
				if err == nil {
					_, err = tickets.New(handle).Insert(t.Context(), tickets.InsertParams{Folder: string(id)})
				}
				return err
			})
			if !errors.Is(err, runtime.ErrExists) {
				t.Errorf("ann gets %v", err)
			}
		}
		if roles, err := client.TrustedRolesOf(t.Context(), "ann"); len(roles) > 0 || err != nil {
			t.Errorf("ann has %v, %v", roles, err)
		}
		d.holds(t, 0)
	})
}

// Unlike a folder, a page lies within another object, whose list of pages each create adds to.
func TestCreatesWithinOneObjectDoNotConflict(t *testing.T) {
	eachPair(t, func(t *testing.T, a, _ *app.App) {
		client, given := drive.NewClient(a.Store, runtime.WithAttempts(1)), 0
		addPages := func(tx *drive.Tx) error {
			given++
			for range 40 { // enough to meet in every shard of the list
				page, err := tx.CreatePage("s")
				if err != nil {
					return err
				}
				storetest.Must(t, page.Parent().Assign("top"))
			}
			_, err := tx.CreatePageWithID("s", drive.PageID(fmt.Sprint(given)))
			return err
		}
		storetest.Must(t, client.Transact(t.Context(), "ann", func(tx *drive.Tx) error {
			_, err := tx.CreateSpaceWithID("s")
			_, pageErr := tx.CreatePageWithID("s", "top")
			return errors.Join(err, pageErr)
		}))
		storetest.Must(t, client.Transact(t.Context(), "ann", func(tx *drive.Tx) error {
			return errors.Join(addPages(tx), client.Transact(t.Context(), "ann", addPages))
		}))
	})
}
