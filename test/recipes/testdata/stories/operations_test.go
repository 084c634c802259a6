package stories

import (
	"context"
	"errors"
	"testing"
	"time"

	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/test/recipes/testdata/admins"
	"github.com/acgregate/acgen/test/recipes/testdata/bans"
	"github.com/acgregate/acgen/test/recipes/testdata/jobs"
	"github.com/acgregate/acgen/test/recipes/testdata/staff"
	"github.com/acgregate/acgen/test/recipes/testdata/wiki"
	"github.com/acgregate/acgen/test/recipes/testdata/wiki2"
	"github.com/acgregate/acgen/test/recipes/testdata/wiki3"
)

func TestFirstAdmin(t *testing.T) {
	client := admins.NewClient(storetest.Open(t))
	as := acting(t, client.Transact)
	appoint := func(tx *admins.Tx) error { return tx.Site().Grant(admins.SiteRoleAdmin, "bob") }
	dismiss := func(tx *admins.Tx) error { return tx.Site().Revoke(admins.SiteRoleAdmin, "ann") }

	as.cannot("ann", appoint)
	must(t, admins.SetUp(t.Context(), client, "ann"))
	as.cannot("ann", dismiss)
	as.can("ann", appoint)
	as.can("bob", dismiss)
	as.cannot("ann", appoint)
}

func TestGlobalBan(t *testing.T) {
	client := bans.NewClient(storetest.Open(t))
	as := acting(t, client.Transact)
	must(t, client.TrustedGrant(t.Context(), bans.SiteRoleModerator.On(), "mo"))
	must(t, client.TrustedGrant(t.Context(), bans.SiteRoleModerator.On(), "max"))
	post := create(as, "eve", (*bans.Tx).CreatePost)
	edit := func(tx *bans.Tx) error { return tx.Post(post).Text().Assign("spam") }

	as.cannot("max", func(tx *bans.Tx) error { return bans.Ban(tx, "mo") })
	as.can("mo", func(tx *bans.Tx) error { return bans.Ban(tx, "eve") })
	as.cannot("eve", edit)
	as.cannot("eve", func(tx *bans.Tx) error { return bans.LiftBan(tx, "eve") })
	same(t, list(as, "eve", (*bans.Tx).ListPost), nil)
	same(t, list(as, "bob", (*bans.Tx).ListPost), []bans.PostID{post})
	as.can("mo", func(tx *bans.Tx) error { return bans.LiftBan(tx, "eve") })
	as.can("eve", edit)
}

func TestBackgroundJob(t *testing.T) {
	client, now := jobs.NewClient(storetest.Open(t)), time.Now().Unix()
	as := acting(t, func(ctx context.Context, user string, fn func(*jobs.Tx) error) error {
		return client.TransactWith(ctx, user, jobs.Context{Now: now}, fn)
	})
	upload := func(expires int64) jobs.UploadID {
		id := create(as, "ann", (*jobs.Tx).CreateUpload)
		as.can("ann", func(tx *jobs.Tx) error { return tx.Upload(id).Expires().Assign(expires) })
		return id
	}
	for range 101 {
		upload(now - 1)
	}
	fresh := upload(now + 3600)
	create(as, "bob", (*jobs.Tx).CreateUpload)

	must(t, jobs.Sweep(t.Context(), client))
	same(t, len(list(as, "ann", (*jobs.Tx).ListUpload)), 102)
	must(t, client.TrustedGrant(t.Context(), jobs.SiteRoleSweeper.On(), "job:sweeper"))
	must(t, jobs.Sweep(t.Context(), client))
	same(t, list(as, "ann", (*jobs.Tx).ListUpload), []jobs.UploadID{fresh})
	same(t, len(list(as, "bob", (*jobs.Tx).ListUpload)), 1)
	as.cannot("job:sweeper", func(tx *jobs.Tx) error { return tx.Upload(fresh).Destroy() })
}

func TestOffboarding(t *testing.T) {
	client := staff.NewClient(storetest.Open(t))
	as := acting(t, client.Transact)
	for _, user := range []string{"ann", "bob", "cat"} {
		must(t, client.TrustedGrant(t.Context(), staff.SiteRoleEmployee.On(), user))
	}
	own, shared := create(as, "bob", (*staff.Tx).CreateDoc), create(as, "ann", (*staff.Tx).CreateDoc)
	read := func(tx *staff.Tx) error { return errorOf(tx.Doc(shared).Body().Read()) }
	as.can("ann", func(tx *staff.Tx) error { return tx.Doc(shared).Readers().Add("bob") })
	as.can("bob", read)

	must(t, staff.Offboard(t.Context(), client, "bob", "cat"))
	must(t, staff.Offboard(t.Context(), client, "bob", "cat"))
	as.cannot("bob", read)
	as.cannot("bob", func(tx *staff.Tx) error { return errorOf(tx.CreateDoc()) })
	same(t, list(as, "cat", (*staff.Tx).ListDoc), []staff.DocID{own})

	must(t, client.TrustedGrant(t.Context(), staff.SiteRoleEmployee.On(), "bob"))
	same(t, list(as, "bob", (*staff.Tx).ListDoc), []staff.DocID{shared})
}

func TestRenameARole(t *testing.T) {
	store := storetest.Open(t)
	before, after := acting(t, wiki.NewClient(store).Transact), acting(t, wiki2.NewClient(store).Transact)
	id := create(before, "ann", (*wiki.Tx).CreatePage)

	before.can("ann", func(tx *wiki.Tx) error { return tx.Page(id).Grant(wiki.PageRoleEditor, "bob") })
	after.can("bob", func(tx *wiki2.Tx) error { return tx.Page(wiki2.PageID(id)).Body().Assign("new") })
	after.can("ann", func(tx *wiki2.Tx) error { return wiki2.AddWriter(tx.Page(wiki2.PageID(id)), "cat") })
	before.can("cat", func(tx *wiki.Tx) error { return tx.Page(id).Body().Assign("old") })
	same(t, errorOf(wiki2.ParsePageRole("editor")) != nil, true)
}

func TestRollOut(t *testing.T) {
	store := storetest.Open(t)
	client := wiki3.NewClient(store)
	before, after := acting(t, wiki2.NewClient(store).Transact), acting(t, client.Transact)
	id := create(before, "ann", (*wiki2.Tx).CreatePage)
	before.can("ann", func(tx *wiki2.Tx) error { return wiki2.AddWriter(tx.Page(id), "bob") })
	page := func(tx *wiki3.Tx) wiki3.PageRef { return tx.Page(wiki3.PageID(id)) }

	after.can("ann", func(tx *wiki3.Tx) error {
		return errors.Join(page(tx).Locked().Enable(), page(tx).Readers().Add("cat"))
	})
	after.cannot("bob", func(tx *wiki3.Tx) error { return page(tx).Body().Assign("refused") })
	before.can("bob", func(tx *wiki2.Tx) error { return tx.Page(id).Body().Assign("the old policy knows no lock") })

	same(t, list(after, "cat", (*wiki3.Tx).ListPage), []wiki3.PageID{wiki3.PageID(id)})
	must(t, wiki3.FinishRollout(t.Context(), client))
	same(t, list(after, "cat", (*wiki3.Tx).ListPage), []wiki3.PageID{wiki3.PageID(id)})
}
