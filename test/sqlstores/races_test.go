package sqlstores

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/acgregate/acgen/golden/released/files"
	"github.com/acgregate/acgen/internal/testkit/long"
	"github.com/acgregate/acgen/internal/testkit/sqltest"
	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/sqlstore"
	"github.com/acgregate/acgen/test/sqlstores/app"
)

// eachPair runs a test on each kind of database, with two servers that share nothing else.
func eachPair(t *testing.T, test func(t *testing.T, a, b *app.App)) {
	sqltest.Each(t, func(t *testing.T, kind sqltest.Kind) {
		source := kind.Source(t)
		test(t, setUp(t, local(t, kind, source)), local(t, kind, source))
	})
}

type rival struct {
	server *app.App
	user   string
	do     func(*files.Tx) error
}

// oneWins has both rivals decided before either commits. One must succeed, and the other be refused when it is decided again.
func oneWins(t *testing.T, rivals ...rival) {
	t.Helper()
	var decided, running sync.WaitGroup
	decided.Add(len(rivals))
	errs := make([]error, len(rivals))
	for i, r := range rivals {
		meet := sync.OnceFunc(func() { decided.Done(); decided.Wait() })
		running.Go(func() {
			defer meet()
			errs[i] = r.server.Client.Transact(t.Context(), r.user, func(tx *files.Tx) error {
				defer meet()
				return r.do(tx)
			})
		})
	}
	running.Wait()
	if !slices.Contains(errs, nil) || !errors.Is(errors.Join(errs...), runtime.ErrDenied) {
		t.Fatalf("the rivals got %v", errs)
	}
}

func TestTwoOwnersRemoveEachOther(t *testing.T) {
	eachPair(t, func(t *testing.T, a, b *app.App) {
		for range long.Count(10, 100) {
			id := create(t, a, "ann", "")
			must(t, a, by("ann", grant(id, "owner", "bob")))
			remove := func(user string) func(*files.Tx) error {
				return func(tx *files.Tx) error { return tx.Folder(files.FolderID(id)).Revoke(files.FolderRoleOwner, user) }
			}
			oneWins(t, rival{a, "ann", remove("bob")}, rival{b, "bob", remove("ann")})
			if shown := show(t, a, id); strings.Count(shown, ":owner") != 1 {
				t.Fatalf("the folder has %s", shown)
			}
		}
	})
}

func TestTwoFoldersAreMovedUnderEachOther(t *testing.T) {
	eachPair(t, func(t *testing.T, a, b *app.App) {
		move := func(id, under string) func(*files.Tx) error {
			return func(tx *files.Tx) error { return tx.Folder(files.FolderID(id)).Parent().Assign(under) }
		}
		for round := range long.Count(10, 100) {
			// The admin's rule reads no folder, which leaves only the check for loops.
			user := []string{"ann", app.Admin}[round%2]
			x, y := create(t, a, "ann", ""), create(t, a, "ann", "")
			belowX, belowY := create(t, a, "ann", x), create(t, a, "ann", y)
			if round%4 < 2 {
				belowX, belowY = x, y
			}
			oneWins(t, rival{a, user, move(x, belowY)}, rival{b, user, move(y, belowX)})
			if shown := show(t, a, x) + show(t, a, y); strings.Count(shown, "parent= ") != 1 {
				t.Fatalf("the folders have %s", shown)
			}
		}
	})
}

func TestManyWritersCreateUnderOneParent(t *testing.T) {
	eachPair(t, func(t *testing.T, a, b *app.App) {
		const writers = 64
		each, parent := long.Count(3, 20), create(t, a, "ann", "")
		must(t, a, by("ann", grant(parent, "viewer", "vic")))
		var retries atomic.Int64
		var running sync.WaitGroup
		for writer := range writers {
			running.Go(func() {
				for range each {
					response := []*app.App{a, b}[writer%2].Do(t.Context(), by("ann", app.Step{Verb: app.Create, Other: parent}))
					retries.Add(int64(response.Attempts - 1))
					if response.Err != "" {
						t.Error(response.Err)
					}
				}
			})
		}
		running.Wait()
		t.Logf("%d creates needed %d retries", writers*each, retries.Load())
		if retries.Load() > int64(writers*each/20) {
			t.Error("that is more than one in twenty")
		}
		if listed := strings.Fields(must(t, b, by("vic", app.Step{Verb: app.Tally})).Shown[0]); len(listed) != 1+writers*each {
			t.Errorf("a viewer of the parent lists %d folders, want %d", len(listed), 1+writers*each)
		}
	})
}

// keepPosting writes to the board without pause, until the function that it returns is called. That gives the number of posts.
func keepPosting(t *testing.T, posters int, servers ...*app.App) (stop func() int64) {
	var stopped atomic.Bool
	var posts atomic.Int64
	var running sync.WaitGroup
	for i := range posters {
		running.Go(func() {
			for !stopped.Load() {
				if err := post(t.Context(), servers[i%len(servers)]); err != nil {
					t.Errorf("posting: %v", err)
					return
				}
				posts.Add(1)
			}
		})
	}
	return func() int64 { stopped.Store(true); running.Wait(); return posts.Load() }
}

func post(ctx context.Context, s *app.App) error {
	return s.Client.Transact(ctx, "pat", func(tx *files.Tx) error { return tx.Board("main").Posts().Increment(1) })
}

// With the last release these writers never conflicted, so they must not begin to fail.
func TestWritersWhoseRulesReadABusyObjectGetThrough(t *testing.T) {
	eachPair(t, func(t *testing.T, a, b *app.App) {
		stop := keepPosting(t, 4, a, b)
		most := make([]int, 8)
		var running sync.WaitGroup
		for writer := range most {
			running.Go(func() {
				user := fmt.Sprint("writer", writer)
				for range long.Count(2, 20) {
					attempts := 0
					err := []*app.App{a, b}[writer%2].Client.Transact(t.Context(), user, func(tx *files.Tx) error {
						attempts++
						defer time.Sleep(20 * time.Millisecond) // long enough for the board to change every time
						return tx.Diary(files.AuthorID(user)).Text().Assign("dear diary")
					})
					if err != nil {
						t.Error(err)
					}
					most[writer] = max(most[writer], attempts)
				}
			})
		}
		running.Wait()
		posts := stop()
		t.Logf("beside %d posts, a writer needed at most %d attempts", posts, slices.Max(most))
		storetest.Must(t, a.Client.View(t.Context(), "pat", func(tx *files.Tx) error {
			counted, err := tx.Board("main").Posts().Read()
			if counted != posts {
				t.Errorf("the board counts %d of %d posts", counted, posts)
			}
			return err
		}))
	})
}

// A revoke that returns before a transaction commits comes before it. The transaction reads on from its snapshot, but stores nothing.
func TestTransactionIsOpenWhileItsUserIsRevoked(t *testing.T) {
	eachPair(t, func(t *testing.T, a, b *app.App) {
		for name, shutOut := range map[string]func(top string) app.Request{
			"revoked":    func(top string) app.Request { return by("ann", revoke(top, "owner", "bob")) },
			"banned":     func(top string) app.Request { return by("ann", grant(top, "banned", "bob")) },
			"offboarded": func(string) app.Request { return app.Request{Task: app.Offboard, User: "bob"} },
			"destroyed":  func(top string) app.Request { return by("ann", app.Step{Verb: app.Destroy, Folder: top}) },
		} {
			t.Run(name, func(t *testing.T) {
				top := create(t, a, "ann", "")
				id := create(t, a, "ann", top)
				must(t, a, by("ann", grant(top, "owner", "bob")))
				byHand, err := a.Client.Begin(t.Context(), "bob", files.Context{})
				storetest.Must(t, err)
				defer func() { _ = byHand.Abort() }()
				storetest.Must(t, byHand.Grant(files.FolderRoleOwner.On(files.FolderID(id)).Object, "owner", "eve"))

				attempts := 0
				err = a.Client.Transact(t.Context(), "bob", func(tx *files.Tx) error {
					if attempts++; attempts == 1 {
						must(t, b, shutOut(top))
					}
					_, err := tx.Folder(files.FolderID(id)).Read()
					if attempts == 1 && err != nil {
						t.Errorf("the snapshot has changed: %v", err)
					}
					return tx.Folder(files.FolderID(id)).Name().Assign("mine")
				})
				if !errors.Is(err, runtime.ErrDenied) || attempts != 2 {
					t.Errorf("after %d attempts: %v", attempts, err)
				}
				if err := byHand.Commit(); !errors.Is(err, runtime.ErrConflict) {
					t.Errorf("a transaction made with Begin commits with %v", err)
				}
				if shown := show(t, b, id); shown != "parent="+top+" name= edits=0 ann:owner" {
					t.Errorf("the folder has %s", shown)
				}
			})
		}
	})
}

// Both find that a folder has no viewer. They write different rows, so only the index that each has read can tell.
func TestIndexGainsAnEntryAfterItWasRead(t *testing.T) {
	eachPair(t, func(t *testing.T, a, b *app.App) {
		for _, withStatement := range []bool{false, true} {
			id := create(t, a, "ann", "")
			seat := func(user string) app.Request { return by("ann", app.Step{Verb: app.Seat, Folder: id, Other: user}) }
			overtake, slow := sync.OnceFunc(func() { must(t, b, seat("bob")) }), *a
			slow.Also = func(tx *files.Tx) error {
				if overtake(); !withStatement {
					return nil
				}
				handle, err := sqlstore.SQL(tx.Untyped())
				if err == nil {
					_, err = handle.ExecContext(t.Context(), "SELECT 1")
				}
				return err
			}
			if seated := must(t, &slow, seat("eve")).Shown[0]; seated != "no" {
				t.Errorf("with a statement: %v, the folder has %s", withStatement, show(t, a, id))
			}
		}
	})
}
