package main

import (
	"bytes"
	"net/http"
	"net/url"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/acgregate/acgen/examples/wiki/policy"
	"github.com/acgregate/acgen/internal/testkit/storetest"
)

// serve starts a wiki on an SQLite file with this content.
func serve(t *testing.T, content []byte) *site {
	s := &site{T: t, config: config{sqlite: filepath.Join(t.TempDir(), "wiki.db"), admin: "root"}}
	storetest.Must(t, os.WriteFile(s.config.sqlite, content, 0o600))
	s.start()
	t.Cleanup(func() { s.stop() })
	return s
}

// plans starts a wiki in which olga owns a workspace with one page, and mia is a member.
func plans(t *testing.T) (s *site, workspace, page string) {
	s = serve(t, nil)
	workspace = s.submit("olga", "/", "create-workspace", "name", "Plans")
	s.submit("olga", workspace, "invite", "user", "mia")
	return s, workspace, s.submit("olga", workspace, "create-page", "title", "Top")
}

// post sends an action with any fields, whether or not a page offers it.
func (s *site) post(status int, user, action string, fields ...string) {
	s.Helper()
	form := url.Values{}
	for field := range slices.Chunk(fields, 2) {
		form.Set(field[0], field[1])
	}
	s.send(status, user, http.MethodPost, "/do/"+action, form)
}

// stores checks whether the text is among the bytes of the database's files.
func (s *site) stores(want bool, text string) {
	s.Helper()
	files, err := filepath.Glob(s.config.sqlite + "*")
	storetest.Must(s, err)
	found := false
	for _, file := range files {
		content, err := os.ReadFile(file)
		storetest.Must(s, err)
		found = found || bytes.Contains(content, []byte(text))
	}
	if found != want {
		s.Errorf("whether the files hold %q is not %v", text, want)
	}
}

// seed writes past the forms, for data that would take them too long to make.
func (s *site) seed(user string, write func(*policy.Tx) error) {
	s.Helper()
	store, closeStore, err := open(s.Context(), s.config)
	storetest.Must(s, err)
	storetest.Must(s, policy.NewClient(store).TransactWith(s.Context(), user, policy.Context{Now: 1}, write))
	storetest.Must(s, closeStore())
}

func TestBadFieldsStoreNothing(t *testing.T) {
	s, workspace, page := plans(t)
	s.offers("olga", workspace, "appoint", "create-page", "destroy", "invite", "remove")
	team := s.submit("olga", "/", "create-team", "name", "Staff")
	all := func() (text string) {
		for _, address := range []string{"/", team, workspace, page, page + "/readers"} {
			text += s.get(http.StatusOK, "root", address)
		}
		return text
	}
	before := all()
	refused := func(status int, action, field, value string) {
		t.Helper()
		// The rules let an admin do anything, so they are not what stops her.
		s.post(status, "root", action, "team", path.Base(team), "workspace", path.Base(workspace), "page", path.Base(page), "title", "Fine", field, value)
	}
	for action, field := range map[string]string{
		"create-team": "name", "create-workspace": "name", "create-page": "title", "edit": "title",
		"join-team": "user", "invite": "user", "appoint": "user", "offboard": "user",
	} {
		for _, line := range []string{"", " \t", strings.Repeat("x", longestLine+1)} {
			refused(http.StatusBadRequest, action, field, line)
		}
	}
	for action, field := range map[string]string{"invite-team": "other", "nest-team": "other", "share": "page"} {
		refused(http.StatusBadRequest, action, field, "")
		refused(http.StatusNotFound, action, field, "nothing")
	}
	refused(http.StatusNotFound, "create-page", "page", "nothing")
	refused(http.StatusNotFound, "move", "parent", "nothing")
	if after := all(); after != before {
		t.Errorf("refused forms changed the pages to:\n%s", after)
	}
}

func TestAStraySpaceNamesNobodyElse(t *testing.T) {
	s, workspace, _ := plans(t)
	s.submit("olga", workspace, "invite", "user", " dana")
	s.shows(true, "dana", workspace, "Plans")
	s.shows(true, "dana ", workspace, "Plans")
	s.submit("root", "/", "offboard", "user", "mia ")
	s.get(http.StatusForbidden, "mia", workspace)
	s.shows(false, "olga", workspace, "<li>mia")
}

func TestLinksCanBeSeenAndRevoked(t *testing.T) {
	s, workspace, page := plans(t)
	link := s.submit("olga", page, "share")
	s.shows(true, "olga", workspace, link)
	s.shows(true, "olga", page+"/readers", link)
	s.shows(false, "mia", workspace, "link=")
	s.shows(false, "", link, "Plans")
	s.send(http.StatusForbidden, "mia", http.MethodPost, s.forms("olga", workspace)["revoke-link"], nil)
	s.submit("olga", workspace, "revoke-link")
	s.get(http.StatusForbidden, "", link)
	s.shows(false, "olga", workspace, link)
}

func TestAnOwnerWhoGoesKeepsNoLink(t *testing.T) {
	for name, goes := range map[string]func(s *site, workspace string){
		"offboarded": func(s *site, _ string) { s.submit("root", "/", "offboard", "user", "olga") },
		"demoted":    func(s *site, workspace string) { s.submit("mia", workspace, "demote") },
	} {
		t.Run(name, func(t *testing.T) {
			s, workspace, page := plans(t)
			s.submit("olga", workspace, "appoint")
			own, seen := s.submit("olga", page, "share"), s.submit("mia", page, "share")
			elsewhere := s.submit("mia", s.submit("mia", s.submit("mia", "/", "create-workspace", "name", "Other"), "create-page", "title", "Open"), "share")
			goes(s, workspace)
			s.get(http.StatusForbidden, "", own)
			s.get(http.StatusForbidden, "", seen)
			s.shows(true, "", elsewhere, "Open")
		})
	}
}

func TestMembersLeaveButAnOwnerStays(t *testing.T) {
	s, workspace, _ := plans(t)
	id := path.Base(workspace)
	s.post(http.StatusForbidden, "mia", "appoint", "workspace", id, "user", "mia")
	s.post(http.StatusForbidden, "olga", "demote", "workspace", id, "user", "olga")
	s.submit("olga", workspace, "appoint")
	s.submit("mia", workspace, "demote")
	s.offers("olga", workspace, "create-page", "remove")
	s.shows(false, "olga", s.submit("olga", workspace, "remove"), "Plans")
	s.get(http.StatusForbidden, "olga", workspace)

	team := s.submit("mia", "/", "create-team", "name", "Staff")
	s.submit("mia", team, "join-team", "user", "dana")
	s.shows(false, "dana", s.submit("dana", team, "leave-team"), "Staff")
}

func TestDeletedPageLeavesItsChildren(t *testing.T) {
	s, workspace, top := plans(t)
	middle := s.submit("mia", top, "create-page", "title", "Middle")
	s.submit("olga", middle, "create-page", "title", "A")
	s.submit("mia", middle, "create-page", "title", "B")
	link := s.submit("olga", middle, "share")
	s.post(http.StatusForbidden, "mia", "delete-page", "workspace", path.Base(workspace), "page", path.Base(top))
	s.stores(true, "Middle")
	s.submit("mia", middle, "delete-page")
	s.stores(false, "Middle")
	s.get(http.StatusNotFound, "", link)
	s.lists("mia", top, "children", "A", "B")
	s.submit("olga", top, "delete-page")
	s.lists("olga", workspace, "children", "A", "B")
}

func TestDestroyedWorkspaceLeavesTheFile(t *testing.T) {
	s, workspace, page := plans(t)
	s.submit("mia", page, "edit", "title", "Top", "body", strings.Repeat("Confidential ", 1000))
	s.stores(true, "Confidential")
	s.submit("olga", workspace, "destroy")
	s.stores(false, "Confidential")
}

func TestOnlyOwnersAreToldWhoCanRead(t *testing.T) {
	s, workspace, page := plans(t)
	team := s.submit("dana", "/", "create-team", "name", "Staff")
	s.post(http.StatusForbidden, "olga", "invite-team", "workspace", path.Base(workspace), "other", path.Base(team))
	own := s.submit("olga", "/", "create-team", "name", "Own")
	s.post(http.StatusForbidden, "olga", "nest-team", "team", path.Base(own), "other", path.Base(team))
	s.lists("olga", page+"/readers", "readers", "mia", "olga", "root")
	s.shows(true, "olga", page+"/readers", "Nobody else")
	s.shows(false, "mia", page, "/readers")
	s.get(http.StatusForbidden, "mia", page+"/readers")
	s.get(http.StatusForbidden, "", strings.Replace(s.submit("olga", page, "share"), "?", "/readers?", 1))
}

// nestTeams makes a chain of teams, and returns the outermost and the innermost.
func nestTeams(tx *policy.Tx, depth int) (outer, inner policy.TeamRef, err error) {
	outer, err = tx.CreateTeam()
	for inner = outer; err == nil && depth > 1; depth-- {
		last := inner
		if inner, err = tx.CreateTeam(); err == nil {
			err = last.Subteams().Add(string(inner.ID()))
		}
	}
	return outer, inner, err
}

func TestStrangerCannotStallAHomePage(t *testing.T) {
	s, _, _ := plans(t)
	s.seed("eve", func(tx *policy.Tx) error {
		outer, inner, err := nestTeams(tx, 400)
		storetest.Must(t, err)
		for range 128 {
			workspace, err := tx.CreateWorkspace()
			storetest.Must(t, err)
			storetest.Must(t, workspace.Teams().Add(string(outer.ID())))
		}
		return inner.Grant(policy.TeamRoleMember, "mia")
	})
	home := s.get(http.StatusOK, "mia", "/")
	if workspaces, teams := strings.Count(home, `href="/w/`), strings.Count(home, `href="/team/`); workspaces != 129 || teams != 400 {
		t.Errorf("the home page has %d workspaces and %d teams, want 129 and 400", workspaces, teams)
	}
}

func TestTooDeepAChainSparesTheOwnersPages(t *testing.T) {
	s, workspace, page := plans(t)
	s.seed("olga", func(tx *policy.Tx) error {
		outer, inner, err := nestTeams(tx, 1100)
		storetest.Must(t, err)
		storetest.Must(t, inner.Grant(policy.TeamRoleMember, "dana"))
		return tx.Workspace(policy.WorkspaceID(path.Base(workspace))).Teams().Add(string(outer.ID()))
	})
	s.shows(false, "dana", "/", "Plans")
	s.get(http.StatusUnprocessableEntity, "dana", page)
	s.shows(true, "mia", page, "Top")
	s.submit("olga", workspace, "remove-team")
	s.lists("olga", page+"/readers", "readers", "mia", "olga", "root")
}

func TestTooDeepAPageCanBeMovedUp(t *testing.T) {
	s, workspace, page := plans(t)
	id := policy.WorkspaceID(path.Base(workspace))
	s.seed("olga", func(tx *policy.Tx) error {
		top := tx.Page(id, policy.PageID(path.Base(page)))
		for range 1100 {
			above, err := tx.CreatePage(id)
			storetest.Must(t, err)
			storetest.Must(t, top.Parent().Assign(string(above.ID())))
			top = above
		}
		return nil
	})
	s.shows(true, "mia", workspace, page)
	s.shows(true, "mia", page, "Top")
	s.submit("olga", page, "move", "parent", "")
	s.lists("mia", workspace, "children", "(no name)", "Top")
}

// The wiki of commit d60db5d wrote this file through its forms. It also holds what those let through: an empty id
// among the teams and the subteams, a page with no title beneath one that does not exist, and a destroyed workspace's page.
func TestReleasedFileWorks(t *testing.T) {
	const (
		workspace = "/w/jlgojur5krd5c6ei3qievd5f5y"
		team      = "/team/vlkqtlyobfwgp26t77fxjx2geu"
		link      = "/w/jlgojur5krd5c6ei3qievd5f5y/4d253emyr3w6oywzq3u3l53zc6?link=2thgpd2m3w3tjvvhqyov2deb64"
		written   = 1797732657
	)
	content, err := os.ReadFile("testdata/released.db")
	if storetest.Must(t, err); !bytes.Contains(content, []byte("Left behind")) {
		t.Fatal("the file lacks the destroyed workspace's page")
	}
	s := serve(t, content)
	s.ahead.Store(int64(time.Until(time.Unix(written, 0))))
	s.stores(false, "Left behind")
	s.shows(true, "dana", "/", "Plans")
	s.shows(true, "", link, "Secret")
	s.shows(true, "olga", workspace, link)
	s.shows(true, "olga", workspace, "(no name)")
	s.lists("mia", workspace, "children", "Top")
	page, _, _ := strings.Cut(link, "?")
	s.lists("olga", page+"/readers", "readers", "dana", "mia", "olga", "root")

	s.shows(true, "olga", team, "(gone)")
	s.submit("olga", team, "unnest-team")
	s.shows(true, "olga", workspace, "(gone)")
	s.post(http.StatusSeeOther, "olga", "remove-team", "workspace", path.Base(workspace), "other", "")
	s.shows(false, "olga", workspace, "(gone)")
	s.submit("root", "/", "offboard", "user", "olga")
	s.get(http.StatusForbidden, "", link)
}
