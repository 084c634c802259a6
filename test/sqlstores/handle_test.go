package sqlstores

import (
	"errors"
	"testing"

	"github.com/acgregate/acgen/golden/released/files"
	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/antidotetest"
	"github.com/acgregate/acgen/runtime/sqlstore"
	"github.com/acgregate/acgen/test/sqlstores/tickets"
)

// uses returns every way to run a statement on the handle, plain and prepared beforehand.
func uses(t *testing.T, handle sqlstore.Handle, id string) map[string]func() error {
	prepared, err := tickets.Prepare(t.Context(), handle)
	storetest.Must(t, err)
	all := map[string]func() error{}
	for style, q := range map[string]*tickets.Queries{"plain": tickets.New(handle), "prepared": prepared} {
		all[style+" query"] = func() error { _, err := q.List(t.Context()); return err }
		all[style+" row"] = func() error { _, err := q.Get(t.Context(), id); return err }
		all[style+" write"] = func() error {
			_, err := q.SetReplies(t.Context(), tickets.SetRepliesParams{Folder: id, Replies: 7})
			return err
		}
	}
	return all
}

func (d desk) untouched(t *testing.T, id string) {
	t.Helper()
	if ticket, err := tickets.New(d.db).Get(t.Context(), id); err != nil || ticket.Replies != 0 {
		t.Errorf("the row is %v, %v", ticket, err)
	}
}

func TestHandleIsDeadAfterItsTransaction(t *testing.T) {
	eachDesk(t, func(t *testing.T, d desk) {
		d.db.SetMaxOpenConns(1) // so the next transaction has the very connection
		id := d.open(t)
		for _, end := range []error{nil, errors.New("abort")} {
			var kept map[string]func() error
			var ended *files.Tx
			_ = inTx(t.Context(), d.App, "ann", func(tx *files.Tx, handle sqlstore.Handle) error {
				ended, kept = tx, uses(t, handle, id)
				storetest.Must(t, kept["prepared row"]())
				return end
			})
			storetest.Must(t, inTx(t.Context(), d.App, "ann", func(*files.Tx, sqlstore.Handle) error {
				for name, use := range kept {
					if err := use(); !errors.Is(err, runtime.ErrTxDone) {
						t.Errorf("a %s gives %v", name, err)
					}
				}
				return nil
			}))
			if _, err := sqlstore.SQL(ended.Untyped()); !errors.Is(err, runtime.ErrTxDone) {
				t.Errorf("asking for another handle gives %v", err)
			}
		}
		d.untouched(t, id)
	})
}

func TestNoStatementRunsInAMay(t *testing.T) {
	eachDesk(t, func(t *testing.T, d desk) {
		id := d.open(t)
		for _, name := range []string{"plain query", "plain row", "plain write", "prepared query", "prepared row", "prepared write"} {
			_ = inTx(t.Context(), d.App, "ann", func(tx *files.Tx, handle sqlstore.Handle) error {
				if may, err := tx.May(uses(t, handle, id)[name]); may || err == nil {
					t.Errorf("with a %s, May gives %v and %v", name, may, err)
				}
				return nil
			})
		}
		d.untouched(t, id)

		storetest.Must(t, inTx(t.Context(), d.App, "ann", func(tx *files.Tx, handle sqlstore.Handle) error {
			if may, err := tx.May(tx.Folder(files.FolderID(id)).Destroy); !may || err != nil {
				t.Errorf("May gives %v and %v", may, err)
			}
			_, err := openTicket(t.Context(), tx, tickets.New(handle))
			return err
		}))
		d.holds(t, 2)
	})
}

func TestViewOnlyReadsAndSeesOneSnapshot(t *testing.T) {
	eachDesk(t, func(t *testing.T, d desk) {
		id, other := d.open(t), desk{App: local(t, d.kind, d.source)}
		d.db.SetMaxOpenConns(1) // so that a connection that stays read-only shows
		view := func(fn func(*files.Tx, sqlstore.Handle) error) error {
			return d.Client.View(t.Context(), "ann", func(tx *files.Tx) error {
				handle, err := sqlstore.SQL(tx.Untyped())
				if err != nil {
					return err
				}
				return fn(tx, handle)
			})
		}
		// A repeated view may be answered from what the client expects it to read.
		for range 3 {
			storetest.Must(t, view(func(tx *files.Tx, handle sqlstore.Handle) error {
				if err := tx.Folder(files.FolderID(id)).RequireDownload(); err != nil {
					return err
				}
				folders := 0
				for _, err := range tx.ListFolder() {
					if folders++; err != nil {
						return err
					}
				}
				other.open(t)
				rows, err := tickets.New(handle).List(t.Context())
				if err == nil && len(rows) != folders {
					t.Errorf("the view has %d folders and %d rows", folders, len(rows))
				}
				return err
			}))
		}
		for _, name := range []string{"plain write", "prepared write"} {
			if err := view(func(_ *files.Tx, handle sqlstore.Handle) error { return uses(t, handle, id)[name]() }); err == nil {
				t.Errorf("a %s succeeds", name)
			}
		}
		if err := view(func(_ *files.Tx, handle sqlstore.Handle) error {
			_, err := tickets.New(handle).Insert(t.Context(), tickets.InsertParams{Folder: "stray"})
			return err
		}); err == nil {
			t.Error("a query that inserts succeeds")
		}
		d.untouched(t, id)
		d.open(t)
		d.whole(t)
	})
}

func TestOtherStoresHaveNoHandle(t *testing.T) {
	err := files.NewClient(antidotetest.New()).Transact(t.Context(), "ann", func(tx *files.Tx) error {
		_, err := sqlstore.SQL(tx.Untyped())
		return err
	})
	if err == nil {
		t.Error("the store in memory gives a handle")
	}
}
