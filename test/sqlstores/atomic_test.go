package sqlstores

import (
	"bufio"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/acgregate/acgen/golden/released/files"
	"github.com/acgregate/acgen/internal/testkit/long"
	"github.com/acgregate/acgen/internal/testkit/sqltest"
	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/sqlstore"
	"github.com/acgregate/acgen/test/sqlstores/app"
	"github.com/acgregate/acgen/test/sqlstores/tickets"
)

// A desk keeps each ticket as a row of its own and as a folder of ann's.
type desk struct {
	*app.App
	db     *sql.DB
	kind   sqltest.Kind
	source string
}

func newDesk(t *testing.T, kind sqltest.Kind, source string) desk {
	t.Helper()
	db := kind.Connect(t, source)
	_, err := db.Exec(tickets.Schema)
	storetest.Must(t, err)
	return desk{setUp(t, openOn(t, db)), db, kind, source}
}

func eachDesk(t *testing.T, test func(*testing.T, desk)) {
	sqltest.Each(t, func(t *testing.T, kind sqltest.Kind) { test(t, newDesk(t, kind, kind.Source(t))) })
}

// inTx runs a transaction of the user's that has the handle.
func inTx(ctx context.Context, s *app.App, user string, fn func(*files.Tx, sqlstore.Handle) error) error {
	return s.Client.Transact(ctx, user, func(tx *files.Tx) error {
		handle, err := sqlstore.SQL(tx.Untyped())
		if err != nil {
			return err
		}
		return fn(tx, handle)
	})
}

func openTicket(ctx context.Context, tx *files.Tx, q *tickets.Queries) (id string, err error) {
	folder, err := tx.CreateFolder()
	if err == nil {
		_, err = q.Insert(ctx, tickets.InsertParams{Folder: string(folder.ID()), Title: "help"})
	}
	return string(folder.ID()), err
}

func (d desk) open(t *testing.T) (id string) {
	t.Helper()
	storetest.Must(t, inTx(t.Context(), d.App, "ann", func(tx *files.Tx, handle sqlstore.Handle) (err error) {
		id, err = openTicket(t.Context(), tx, tickets.New(handle))
		return err
	}))
	return id
}

// whole checks that there is a row for each folder and a folder for each row, and returns their ids.
func (d desk) whole(t *testing.T) (ids []string) {
	t.Helper()
	var folders []string
	storetest.Must(t, inTx(t.Context(), d.App, "ann", func(tx *files.Tx, handle sqlstore.Handle) error {
		ids, folders = nil, nil
		for folder, err := range tx.ListFolder() {
			if err != nil {
				return err
			}
			folders = append(folders, string(folder.ID()))
		}
		rows, err := tickets.New(handle).List(t.Context())
		for _, row := range rows {
			ids = append(ids, row.Folder)
		}
		return err
	}))
	if slices.Sort(ids); !slices.Equal(ids, folders) {
		t.Fatalf("there are %d rows and %d folders:\n%.300q\n%.300q", len(ids), len(folders), ids, folders)
	}
	return ids
}

func (d desk) holds(t *testing.T, want int) {
	t.Helper()
	if got := len(d.whole(t)); got != want {
		t.Fatalf("there are %d tickets, want %d", got, want)
	}
}

// Each mishap comes after a ticket was opened. Most are ignored by the function, which must not help.
func TestMishapStoresNeitherRowNorFolder(t *testing.T) {
	type scene struct {
		ctx    context.Context
		cancel func()
		tx     *files.Tx
		handle sqlstore.Handle
		id     string
	}
	statement := func(text string) func(scene) error {
		return func(s scene) error { _, _ = s.handle.ExecContext(s.ctx, text); return nil }
	}
	mishaps := map[string]func(scene) error{
		"an error":      func(scene) error { return errors.New("no") },
		"a panic":       func(scene) error { panic("no") },
		"a refusal":     func(s scene) error { _ = s.tx.Board("main").Closed().Enable(); return nil },
		"a cancel":      func(s scene) error { s.cancel(); return nil },
		"a typing slip": statement("SELEC 1"),
		"a COMMIT":      statement("COMMIT"),
		"a later END":   statement("UPDATE tickets SET replies = 1; /* done */ end"),
		"a duplicate row": func(s scene) error {
			_, _ = tickets.New(s.handle).Insert(s.ctx, tickets.InsertParams{Folder: s.id})
			return nil
		},
		"a query whose error is never read": func(s scene) error { s.handle.QueryRowContext(s.ctx, "SELECT nothing FROM tickets"); return nil },
		"a statement that times out": func(s scene) error {
			ctx, cancel := context.WithTimeout(s.ctx, 20*time.Millisecond)
			defer cancel()
			_, _ = s.handle.ExecContext(ctx, `WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 2000000000)
				UPDATE tickets SET replies = (SELECT count(*) FROM n)`)
			return nil
		},
		"a statement whose context had ended": func(s scene) error {
			ctx, cancel := context.WithCancel(s.ctx)
			cancel()
			_, _ = s.handle.ExecContext(ctx, "UPDATE tickets SET replies = 1")
			return nil
		},
	}
	eachDesk(t, func(t *testing.T, d desk) {
		d.db.SetMaxOpenConns(1) // so that a connection that is lost, or left in a transaction, shows
		for name, mishap := range mishaps {
			t.Run(name, func(t *testing.T) {
				before := len(d.whole(t))
				ctx, cancel := context.WithCancel(t.Context())
				defer cancel()
				attempts := 0
				err := func() (err error) {
					defer func() {
						if recover() != nil {
							err = errors.New("panic")
						}
					}()
					return inTx(ctx, d.App, "ann", func(tx *files.Tx, handle sqlstore.Handle) error {
						attempts++
						id, err := openTicket(ctx, tx, tickets.New(handle))
						storetest.Must(t, err)
						return mishap(scene{ctx, cancel, tx, handle, id})
					})
				}()
				if err == nil || attempts != 1 {
					t.Errorf("after %d attempts the error is %v", attempts, err)
				}
				d.holds(t, before)
				d.open(t)
				d.holds(t, before+1)
			})
		}
	})
}

func TestConstraintThatFailsAtTheCommitStoresNothing(t *testing.T) {
	sqltest.Each(t, func(t *testing.T, kind sqltest.Kind) {
		source := kind.Source(t)
		if kind == sqltest.SQLite {
			source += "?_pragma=foreign_keys(1)"
		}
		d := newDesk(t, kind, source)
		d.db.SetMaxOpenConns(1)
		_, err := d.db.Exec(`CREATE TABLE notes (ticket TEXT REFERENCES tickets DEFERRABLE INITIALLY DEFERRED)`)
		storetest.Must(t, err)
		err = inTx(t.Context(), d.App, "ann", func(tx *files.Tx, handle sqlstore.Handle) error {
			_, err := openTicket(t.Context(), tx, tickets.New(handle))
			_, noteErr := handle.ExecContext(t.Context(), `INSERT INTO notes VALUES ('missing')`)
			storetest.Must(t, errors.Join(err, noteErr))
			return nil
		})
		if err == nil || errors.Is(err, runtime.ErrCommitUnknown) {
			t.Errorf("the error is %v", err)
		}
		d.open(t)
		d.holds(t, 1)
	})
}

// Each writer reads a count and writes it back, in a row and in a folder that all share, and opens a ticket too.
func TestRetriesStoreEachTicketOnce(t *testing.T) {
	for _, pool := range []int{1, 8} {
		t.Run(fmt.Sprint("pool of ", pool), func(t *testing.T) {
			eachDesk(t, func(t *testing.T, d desk) {
				d.db.SetMaxOpenConns(pool)
				contend(t, d)
			})
		})
	}
	t.Run("behind PgBouncer", func(t *testing.T) { contend(t, newDesk(t, sqltest.Postgres, pooled(t, "exec"))) })
}

func contend(t *testing.T, d desk) {
	const writers = 20
	each, shared, servers := long.Count(2, 10), d.open(t), []*app.App{d.App, local(t, d.kind, d.source)}
	reply := func(tx *files.Tx, handle sqlstore.Handle, inFolderToo bool) error {
		q, err := tickets.Prepare(t.Context(), handle)
		if err != nil {
			return err
		}
		defer q.Close()
		ticket, err := q.Get(t.Context(), shared)
		if err == nil {
			_, err = openTicket(t.Context(), tx, q)
		}
		if err == nil {
			_, err = q.SetReplies(t.Context(), tickets.SetRepliesParams{Folder: shared, Replies: ticket.Replies + 1})
		}
		if err == nil && inFolderToo {
			err = tx.Folder(files.FolderID(shared)).Edits().Increment(1)
		}
		return err
	}
	var running sync.WaitGroup
	for writer := range writers {
		running.Go(func() {
			for range each {
				if err := inTx(t.Context(), servers[writer%2], "ann", func(tx *files.Tx, handle sqlstore.Handle) error {
					return reply(tx, handle, writer < writers/2)
				}); err != nil {
					t.Error(err)
				}
			}
		})
	}
	running.Wait()
	d.holds(t, 1+writers*each)
	ticket, err := tickets.New(d.db).Get(t.Context(), shared)
	storetest.Must(t, err)
	if shown := show(t, d, shared); ticket.Replies != int64(writers*each) || !strings.Contains(shown, fmt.Sprintf("edits=%d ", writers*each/2)) {
		t.Errorf("after %d replies the row counts %d, and the folder has %s", writers*each, ticket.Replies, shown)
	}
}

// The transaction writes no object, only a row, after it has asked. That answer must hold when it commits.
func TestRowIsNotWrittenOnAnAnswerThatWasOvertaken(t *testing.T) {
	eachDesk(t, func(t *testing.T, d desk) {
		other := local(t, d.kind, d.source)
		for name, shutOut := range map[string]func(id string) app.Step{
			"revoked": func(id string) app.Step { return revoke(id, "viewer", "vic") },
			"banned":  func(id string) app.Step { return grant(id, "banned", "vic") },
		} {
			for _, readsFirst := range []bool{false, true} {
				t.Run(fmt.Sprint(name, ", reading first: ", readsFirst), func(t *testing.T) {
					top, id := d.open(t), d.open(t)
					must(t, d, by("ann", app.Step{Verb: app.Move, Folder: id, Other: top}, grant(id, "viewer", "vic")))
					overtake := sync.OnceFunc(func() { must(t, other, by("ann", shutOut(map[string]string{"revoked": id, "banned": top}[name]))) })
					err := inTx(t.Context(), d.App, "vic", func(tx *files.Tx, handle sqlstore.Handle) (err error) {
						q := tickets.New(handle)
						if err = tx.Folder(files.FolderID(id)).RequireDownload(); err == nil && readsFirst {
							_, err = q.Get(t.Context(), id)
						}
						if overtake(); err == nil {
							_, err = q.SetReplies(t.Context(), tickets.SetRepliesParams{Folder: id, Replies: 7})
						}
						return err
					})
					if ticket, getErr := tickets.New(d.db).Get(t.Context(), id); !errors.Is(err, runtime.ErrDenied) || ticket.Replies != 0 || getErr != nil {
						t.Errorf("the error is %v, and the row %v, %v", err, ticket, getErr)
					}
				})
			}
		}
	})
}

// openTickets is the child of the test below. It prints the id of each ticket once it is committed.
func openTickets(driver, source string) error {
	ctx := context.Background()
	db, err := sql.Open(driver, source)
	if err != nil {
		return err
	}
	store, err := sqlstore.Open(ctx, db)
	if err != nil {
		return err
	}
	s, failed := app.New(store), make(chan error)
	for range 4 {
		go func() {
			for id := ""; ; fmt.Println(id) {
				if err := inTx(ctx, s, "ann", func(tx *files.Tx, handle sqlstore.Handle) (err error) {
					id, err = openTicket(ctx, tx, tickets.New(handle))
					return err
				}); err != nil {
					failed <- err
					return
				}
			}
		}()
	}
	return <-failed
}

func TestKilledServerLeavesWholeTickets(t *testing.T) {
	eachDesk(t, func(t *testing.T, d desk) {
		var acknowledged []string
		for round := range long.Count(3, 30) {
			command := exec.CommandContext(t.Context(), os.Args[0])
			command.Env, command.Stderr = append(os.Environ(), "APP_DRIVER="+string(d.kind), "TICKETS_SOURCE="+d.source), os.Stderr
			out, err := command.StdoutPipe()
			storetest.Must(t, errors.Join(err, command.Start()))
			before := len(acknowledged)
			for lines := bufio.NewScanner(out); lines.Scan(); {
				if acknowledged = append(acknowledged, lines.Text()); len(acknowledged) == before+5 {
					time.Sleep(time.Duration(round) * 130 * time.Microsecond)
					storetest.Must(t, command.Process.Kill())
				}
			}
			if err := command.Wait(); len(acknowledged) < before+5 {
				t.Fatalf("the server ended by itself: %v", err)
			}
			stored := d.whole(t)
			for _, id := range acknowledged {
				if _, found := slices.BinarySearch(stored, id); !found {
					t.Fatalf("ticket %s was acknowledged, and is lost", id)
				}
			}
		}
	})
}

// A transaction that has run a statement commits by another path, so the checker tries that too, alone and beside the usual one.
func TestHistoriesWithStatementsAreSerial(t *testing.T) {
	eachDesk(t, func(t *testing.T, d desk) {
		d.Also = func(tx *files.Tx) error {
			handle, err := sqlstore.SQL(tx.Untyped())
			if err == nil {
				_, err = tickets.New(handle).Insert(t.Context(), tickets.InsertParams{Folder: storetest.FreshName()})
			}
			return err
		}
		t.Run("alone", func(t *testing.T) { checkHistories(t, d) })
		t.Run("beside others", func(t *testing.T) { checkHistories(t, d, local(t, d.kind, d.source)) })
	})
}

// A writer that has lost before holds locks on the roles that it read, while it waits for a row that a frozen server has.
func TestWriterThatWaitsForARowDoesNotHoldUpARevoke(t *testing.T) {
	long.Only(t)
	d := newDesk(t, sqltest.Postgres, sqltest.Postgres.Source(t))
	id, other := d.open(t), local(t, d.kind, d.source)
	must(t, d, by("ann", grant(id, "viewer", "vic")))
	var running sync.WaitGroup
	defer running.Wait()
	frozen, err := d.db.BeginTx(t.Context(), nil)
	storetest.Must(t, err)
	defer func() { _ = frozen.Rollback() }()

	waiting := make(chan struct{})
	running.Go(func() {
		attempts := 0
		err := inTx(t.Context(), d.App, "vic", func(tx *files.Tx, handle sqlstore.Handle) error {
			if err := tx.Folder(files.FolderID(id)).RequireDownload(); err != nil {
				return err
			}
			switch attempts++; attempts {
			case 1:
				other.Do(t.Context(), by("ann", grant(id, "auditor", "vic")))
			case 2:
				_, _ = frozen.Exec(`UPDATE tickets SET replies = 1`)
				close(waiting)
			}
			_, err := tickets.New(handle).SetReplies(t.Context(), tickets.SetRepliesParams{Folder: id, Replies: 7})
			return err
		})
		if !errors.Is(err, runtime.ErrDenied) {
			t.Errorf("the writer gets %v", err)
		}
	})
	<-waiting
	soon(t, other, by("ann", revoke(id, "viewer", "vic"), revoke(id, "auditor", "vic")))
}
