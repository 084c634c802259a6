package stories

import (
	"context"
	"errors"
	"slices"
	"testing"
	"time"

	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/test/recipes/testdata/folders"
	"github.com/acgregate/acgen/test/recipes/testdata/guests"
	"github.com/acgregate/acgen/test/recipes/testdata/invites"
	"github.com/acgregate/acgen/test/recipes/testdata/links"
	"github.com/acgregate/acgen/test/recipes/testdata/notes"
	"github.com/acgregate/acgen/test/recipes/testdata/pages"
	"github.com/acgregate/acgen/test/recipes/testdata/teams"
)

func TestCreateAndOwn(t *testing.T) {
	client := notes.NewClient(storetest.Open(t))
	as := acting(t, client.Transact)
	id, err := notes.NewNote(t.Context(), client, "ann", "milk")
	must(t, err)

	as.can("ann", func(tx *notes.Tx) error {
		text, err := tx.Note(id).Text().Read()
		same(t, text, []string{"milk"})
		return err
	})
	as.cannot("eve", func(tx *notes.Tx) error { return errorOf(tx.Note(id).Read()) })
	as.can("ann", func(tx *notes.Tx) error { return tx.Note(id).Destroy() })
	as.cannot("ann", func(tx *notes.Tx) error { return errorOf(tx.Note(id).Read()) })
}

func TestInvite(t *testing.T) {
	as := acting(t, invites.NewClient(storetest.Open(t)).Transact)
	id := create(as, "ann", (*invites.Tx).CreateSpace)
	forBob := func(step func(invites.SpaceRef, string) error) func(*invites.Tx) error {
		return func(tx *invites.Tx) error { return step(tx.Space(id), "bob") }
	}
	enter := func(tx *invites.Tx) error { return errorOf(tx.Space(id).Notice().Read()) }

	as.cannot("bob", forBob(invites.Accept))
	as.cannot("bob", forBob(invites.Invite))
	as.can("ann", forBob(invites.Invite))
	same(t, list(as, "bob", (*invites.Tx).ListSpace), []invites.SpaceID{id})
	as.cannot("bob", enter)
	as.cannot("ann", forBob(invites.Accept))
	as.can("bob", forBob(invites.Accept))
	as.can("bob", enter)

	as.cannot("eve", forBob(invites.Remove))
	as.can("bob", forBob(invites.Remove))
	as.cannot("bob", forBob(invites.Accept))

	// A client that accepts and keeps the invitation gains nothing by it.
	as.can("ann", forBob(invites.Invite))
	as.can("bob", func(tx *invites.Tx) error { return tx.Space(id).Grant(invites.SpaceRoleMember, "bob") })
	as.can("ann", forBob(invites.Remove))
	as.cannot("bob", forBob(invites.Accept))
	as.cannot("bob", enter)
}

func TestShareWithATeam(t *testing.T) {
	as := acting(t, teams.NewClient(storetest.Open(t)).Transact)
	staff, design := create(as, "ann", (*teams.Tx).CreateTeam), create(as, "dan", (*teams.Tx).CreateTeam)
	doc := create(as, "ann", (*teams.Tx).CreateDoc)
	read := func(tx *teams.Tx) error { return errorOf(tx.Doc(doc).Body().Read()) }
	as.can("dan", func(tx *teams.Tx) error { return tx.Team(design).Grant(teams.TeamRoleMember, "bob") })

	as.cannot("ann", func(tx *teams.Tx) error { return teams.Share(tx, doc, design) })
	as.can("ann", func(tx *teams.Tx) error { return teams.Share(tx, doc, staff) })
	as.cannot("bob", read)
	as.cannot("dan", func(tx *teams.Tx) error { return teams.Nest(tx, staff, design) })
	as.can("ann", func(tx *teams.Tx) error { return teams.Nest(tx, staff, design) })
	as.can("bob", read)
	same(t, list(as, "bob", (*teams.Tx).ListDoc), []teams.DocID{doc})

	as.can("dan", func(tx *teams.Tx) error { return teams.Nest(tx, design, staff) })
	as.can("bob", read)
	as.cannot("eve", read)
	as.can("dan", func(tx *teams.Tx) error { return tx.Team(design).Destroy() })
	as.cannot("bob", read)
}

func TestNestedFolders(t *testing.T) {
	as := acting(t, folders.NewClient(storetest.Open(t)).Transact)
	top, other := create(as, "ann", (*folders.Tx).CreateFolder), create(as, "ann", (*folders.Tx).CreateFolder)
	var drafts folders.FolderID
	as.can("ann", func(tx *folders.Tx) (err error) { drafts, err = folders.NewSubfolder(tx, top, "drafts"); return err })
	read := func(tx *folders.Tx) error { return errorOf(tx.Folder(drafts).Read()) }

	as.cannot("bob", read)
	as.can("ann", func(tx *folders.Tx) error { return tx.Folder(top).Grant(folders.FolderRoleViewer, "bob") })
	as.can("bob", read)
	as.cannot("bob", func(tx *folders.Tx) error { return errorOf(folders.NewSubfolder(tx, top, "spam")) })
	same(t, list(as, "bob", (*folders.Tx).ListFolder), slices.Sorted(slices.Values([]folders.FolderID{top, drafts})))

	loop := as.transact(t.Context(), "ann", func(tx *folders.Tx) error { return folders.Move(tx, top, drafts) })
	same(t, errors.Is(loop, runtime.ErrMalformed), true)
	as.can("ann", func(tx *folders.Tx) error { return folders.Move(tx, drafts, other) })
	as.cannot("bob", read)

	as.can("ann", func(tx *folders.Tx) error { return tx.Folder(other).Destroy() })
	as.can("ann", func(tx *folders.Tx) error { return folders.Move(tx, drafts, top) })
	as.can("bob", read)
}

func TestListPages(t *testing.T) {
	client := pages.NewClient(storetest.Open(t))
	as := acting(t, client.Transact)
	space := create(as, "ann", (*pages.Tx).CreateSpace)
	var shared []pages.Row
	for i, title := range []string{"a", "b", "c", "d", "e", "f"} {
		id := create(as, "ann", func(tx *pages.Tx) (pages.PageRef, error) { return tx.CreatePage(space) })
		as.can("ann", func(tx *pages.Tx) error { return tx.Page(space, id).Title().Assign(title) })
		if i >= 2 {
			as.can("ann", func(tx *pages.Tx) error { return tx.Page(space, id).Grant(pages.PageRoleReader, "bob") })
			shared = append(shared, pages.Row{ID: id, Title: []string{title}})
		}
	}
	slices.SortFunc(shared, func(a, b pages.Row) int { return slices.Compare([]byte(a.ID), []byte(b.ID)) })

	expect := func(user string, after pages.PageID, want []pages.Row, wantMore bool) {
		t.Helper()
		acting(t, client.View).can(user, func(tx *pages.Tx) error {
			rows, more, err := pages.Rows(tx, space, after, 2)
			same(t, rows, want)
			same(t, more, wantMore)
			return err
		})
	}
	expect("bob", "", shared[:2], true)
	expect("bob", shared[1].ID, shared[2:], false)
	expect("eve", "", nil, false)
}

func TestExpiringLink(t *testing.T) {
	client := links.NewClient(storetest.Open(t))
	as := acting(t, func(ctx context.Context, user string, fn func(*links.Tx) error) error {
		return client.TransactWith(ctx, user, links.Context{Now: time.Now().Unix()}, fn)
	})
	doc, secret := create(as, "ann", (*links.Tx).CreateDoc), create(as, "ann", (*links.Tx).CreateDoc)
	as.can("ann", func(tx *links.Tx) error { return tx.Doc(doc).Body().Assign("hello") })
	newLink := func(life time.Duration) (token string) {
		as.can("ann", func(tx *links.Tx) (err error) {
			token, err = links.NewLink(tx.Doc(doc), time.Now().Add(life))
			return err
		})
		return token
	}
	visit := func(doc links.DocID, token string) error {
		return errorOf(links.Visit(t.Context(), client, doc, token))
	}

	token := newLink(time.Hour)
	body, err := links.Visit(t.Context(), client, doc, token)
	must(t, err)
	same(t, body, []string{"hello"})
	refused(t, visit(secret, token))
	refused(t, visit(doc, ""))
	refused(t, visit(doc, newLink(-time.Second)))
	as.cannot("visitor", func(tx *links.Tx) error { return errorOf(tx.CreateDoc()) })
	same(t, len(list(as, "ann", (*links.Tx).ListDoc, links.DocActionManage)), 2)

	as.can("ann", func(tx *links.Tx) error {
		stored, err := tx.Doc(doc).Links().Read()
		for hash := range stored.Value {
			refused(t, visit(doc, hash))
			must(t, tx.Doc(doc).Links().Entry(hash).Delete())
		}
		return err
	})
	refused(t, visit(doc, token))
}

func TestExpiringRole(t *testing.T) {
	client := guests.NewClient(storetest.Open(t), runtime.WithScans(func(_ context.Context, scan runtime.Scan) {
		t.Errorf("a listing scanned: %+v", scan)
	}))
	at := func(now int64) actor[guests.Tx] {
		return acting(t, func(ctx context.Context, user string, fn func(*guests.Tx) error) error {
			return client.TransactWith(ctx, user, guests.Context{Now: now}, fn)
		})
	}
	id := create(at(1), "ann", (*guests.Tx).CreateProject)
	admit := func(tx *guests.Tx) error { return guests.Admit(tx.Project(id), "gus", time.Unix(200, 0)) }
	read := func(tx *guests.Tx) error { return errorOf(tx.Project(id).Plan().Read()) }

	at(1).cannot("gus", read)
	at(1).can("ann", admit)
	at(199).can("gus", read)
	at(199).cannot("gus", admit)
	same(t, list(at(199), "gus", (*guests.Tx).ListProject), []guests.ProjectID{id})
	at(200).cannot("gus", read)
	same(t, list(at(200), "gus", (*guests.Tx).ListProject), nil)

	at(100).can("ann", func(tx *guests.Tx) error { return tx.Project(id).Until().Entry("gus").Delete() })
	at(101).cannot("gus", read)
}
