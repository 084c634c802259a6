package main

import (
	"errors"
	"net/url"
	"time"

	"github.com/acgregate/acgen/examples/wiki/policy"
)

const linkLifetime = 24 * time.Hour

// request is a transaction and the fields of the form or address that it serves.
type request struct {
	tx *policy.Tx
	url.Values
	now time.Time
}

func (r request) team() policy.TeamRef { return r.tx.Team(policy.TeamID(r.Get("team"))) }

func (r request) workspace() policy.WorkspaceRef { return r.tx.Workspace(r.workspaceID()) }

func (r request) workspaceID() policy.WorkspaceID { return policy.WorkspaceID(r.Get("workspace")) }

func (r request) page() policy.PageRef {
	return r.tx.Page(r.workspaceID(), policy.PageID(r.Get("page")))
}

func (r request) atTeam() string { return "/team/" + url.PathEscape(r.Get("team")) }

func (r request) atWorkspace() string { return "/w/" + url.PathEscape(r.Get("workspace")) }

func (r request) atPage() string { return r.atWorkspace() + "/" + url.PathEscape(r.Get("page")) }

// actions has what each form does, and gives the address to go to next. The same functions, run inside May,
// decide which forms a page shows.
var actions = map[string]func(request) (next string, err error){
	"create-team": func(r request) (string, error) {
		team, err := r.tx.CreateTeam()
		return "/team/" + string(team.ID()), errors.Join(err, team.Name().Assign(r.Get("name")))
	},
	"join-team": func(r request) (string, error) {
		return r.atTeam(), r.team().Grant(policy.TeamRoleMember, r.Get("user"))
	},
	"leave-team": func(r request) (string, error) {
		return r.atTeam(), r.team().Revoke(policy.TeamRoleMember, r.Get("user"))
	},
	"nest-team": func(r request) (string, error) {
		return r.atTeam(), r.team().Subteams().Add(r.Get("other"))
	},
	"unnest-team": func(r request) (string, error) {
		return r.atTeam(), r.team().Subteams().Remove(r.Get("other"))
	},
	"create-workspace": func(r request) (string, error) {
		workspace, err := r.tx.CreateWorkspace()
		return "/w/" + string(workspace.ID()), errors.Join(err, workspace.Name().Assign(r.Get("name")))
	},
	"invite": func(r request) (string, error) {
		return r.atWorkspace(), r.workspace().Grant(policy.WorkspaceRoleMember, r.Get("user"))
	},
	"remove": func(r request) (string, error) {
		return r.atWorkspace(), r.workspace().Revoke(policy.WorkspaceRoleMember, r.Get("user"))
	},
	"invite-team": func(r request) (string, error) {
		return r.atWorkspace(), r.workspace().Teams().Add(r.Get("other"))
	},
	"remove-team": func(r request) (string, error) {
		return r.atWorkspace(), r.workspace().Teams().Remove(r.Get("other"))
	},
	"destroy": func(r request) (string, error) {
		return "/", r.workspace().Destroy()
	},
	"create-page": func(r request) (string, error) {
		page, err := r.tx.CreatePage(r.workspaceID())
		return r.atWorkspace() + "/" + string(page.ID()), errors.Join(err, page.Title().Assign(r.Get("title")), page.Parent().Assign(r.Get("page")))
	},
	"edit": func(r request) (string, error) {
		return r.atPage(), errors.Join(r.page().Title().Assign(r.Get("title")), r.page().Body().Assign(r.Get("body")))
	},
	"move": func(r request) (string, error) {
		return r.atWorkspace(), r.page().Parent().Assign(r.Get("parent"))
	},
	"share": func(r request) (string, error) {
		link, err := r.tx.CreateLink(r.workspaceID())
		until := r.now.Add(linkLifetime).Unix()
		return r.atPage() + "?link=" + string(link.ID()), errors.Join(err, link.Page().Assign(r.Get("page")), link.Until().Assign(until))
	},
	"offboard": func(r request) (string, error) {
		return "/", r.tx.Site().Grant(policy.SiteRoleDeparted, r.Get("user"))
	},
}
