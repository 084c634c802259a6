package main

import (
	"cmp"
	"errors"
	"net/url"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/acgregate/acgen/examples/wiki/policy"
)

const (
	linkLifetime = 24 * time.Hour
	longestLine  = 200
)

var errLine = errors.New("a name or title is blank or too long")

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

func (r request) User() string { return r.tx.Untyped().User() }

func (r request) atTeam() string { return "/team/" + url.PathEscape(r.Get("team")) }

func (r request) atWorkspace() string { return "/w/" + url.PathEscape(r.Get("workspace")) }

func (r request) atPage() string { return r.atWorkspace() + "/" + url.PathEscape(r.Get("page")) }

// unlessLeaving leads a user who has just left away from a page that may now be closed to them.
func (r request) unlessLeaving(next string) string {
	if r.Get("user") == r.User() {
		return "/"
	}
	return next
}

// actions has what each form does, and gives the address to go to next. Any error undoes the whole of it.
// The same functions, run inside May, decide which forms a page shows.
var actions = map[string]func(request) (next string, err error){
	"create-team": func(r request) (string, error) {
		team, err := r.tx.CreateTeam()
		return "/team/" + string(team.ID()), errors.Join(err, r.isLine("name"), team.Name().Assign(r.Get("name")))
	},
	"join-team": func(r request) (string, error) {
		return r.atTeam(), errors.Join(r.isLine("user"), r.team().Grant(policy.TeamRoleMember, r.Get("user")))
	},
	"leave-team": func(r request) (string, error) {
		return r.unlessLeaving(r.atTeam()), r.team().Revoke(policy.TeamRoleMember, r.Get("user"))
	},
	"nest-team": func(r request) (string, error) {
		return r.atTeam(), errors.Join(r.isTeam("other"), r.team().Subteams().Add(r.Get("other")))
	},
	"unnest-team": func(r request) (string, error) {
		return r.atTeam(), r.team().Subteams().Remove(r.Get("other"))
	},
	"create-workspace": func(r request) (string, error) {
		workspace, err := r.tx.CreateWorkspace()
		return "/w/" + string(workspace.ID()), errors.Join(err, r.isLine("name"), workspace.Name().Assign(r.Get("name")))
	},
	"invite": func(r request) (string, error) {
		return r.atWorkspace(), errors.Join(r.isLine("user"), r.workspace().Grant(policy.WorkspaceRoleMember, r.Get("user")))
	},
	"remove": func(r request) (string, error) {
		return r.unlessLeaving(r.atWorkspace()), r.workspace().Revoke(policy.WorkspaceRoleMember, r.Get("user"))
	},
	"appoint": func(r request) (string, error) {
		return r.atWorkspace(), errors.Join(r.isLine("user"), r.workspace().SetRoles(r.Get("user"), policy.WorkspaceRoleOwner))
	},
	"demote": func(r request) (string, error) {
		return r.atWorkspace(), errors.Join(r.workspace().Revoke(policy.WorkspaceRoleOwner, r.Get("user")),
			r.workspace().Grant(policy.WorkspaceRoleMember, r.Get("user")), revokeLinks(r.tx, r.workspaceID()))
	},
	"invite-team": func(r request) (string, error) {
		return r.atWorkspace(), errors.Join(r.isTeam("other"), r.workspace().Teams().Add(r.Get("other")))
	},
	"remove-team": func(r request) (string, error) {
		return r.atWorkspace(), r.workspace().Teams().Remove(r.Get("other"))
	},
	"destroy": func(r request) (string, error) {
		return "/", r.workspace().Destroy()
	},
	"create-page": func(r request) (string, error) {
		page, err := r.tx.CreatePage(r.workspaceID())
		return r.atWorkspace() + "/" + string(page.ID()),
			errors.Join(err, r.isLine("title"), r.isPlace("page"), page.Title().Assign(r.Get("title")), page.Parent().Assign(r.Get("page")))
	},
	"edit": func(r request) (string, error) {
		return r.atPage(), errors.Join(r.isLine("title"), r.page().Title().Assign(r.Get("title")), r.page().Body().Assign(r.Get("body")))
	},
	"move": func(r request) (string, error) {
		return r.atPage(), errors.Join(r.isPlace("parent"), r.page().Parent().Assign(r.Get("parent")))
	},
	"delete-page": func(r request) (string, error) {
		// Its children take its place, or go to the top if concurrent moves have left it in two.
		parents, err := r.page().Parent().Read()
		if len(parents) != 1 {
			parents = []string{""}
		}
		for child, failed := range r.tx.ListPage(r.workspaceID(), policy.PageWhereParent(r.page().ID())) {
			if err = cmp.Or(err, failed); err != nil {
				break
			}
			err = child.Parent().Assign(parents[0])
		}
		return r.atWorkspace(), errors.Join(err, r.page().Destroy())
	},
	"share": func(r request) (string, error) {
		_, missing := r.page().Title().Read()
		link, err := r.tx.CreateLink(r.workspaceID())
		return r.atPage() + "?link=" + string(link.ID()), errors.Join(missing, err,
			link.Page().Assign(r.Get("page")), link.Until().Assign(r.now.Add(linkLifetime).Unix()), link.Sharer().Assign(r.User()))
	},
	"revoke-link": func(r request) (string, error) {
		return r.atWorkspace(), r.tx.Link(r.workspaceID(), policy.LinkID(r.Get("link"))).Destroy()
	},
	"offboard": func(r request) (string, error) {
		if err := errors.Join(r.isLine("user"), r.tx.Site().Grant(policy.SiteRoleDeparted, r.Get("user"))); err != nil {
			return "", err
		}
		for workspace, err := range r.tx.ListWorkspace() {
			if err != nil {
				return "", err
			}
			roles, err := workspace.Inspect(r.Get("user"))
			if slices.Contains(slices.Concat(roles.Held, roles.Contested), policy.WorkspaceRoleOwner) {
				err = revokeLinks(r.tx, workspace.ID())
			}
			if err != nil {
				return "", err
			}
		}
		return "/", nil
	},
}

// revokeLinks is for when an owner goes. She has seen every link of the workspace, not only her own.
func revokeLinks(tx *policy.Tx, workspace policy.WorkspaceID) error {
	for link, err := range tx.ListLink(workspace) {
		if err == nil {
			err = link.Destroy()
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// isLine checks a name or a title. Nobody could click on a blank one.
func (r request) isLine(field string) error {
	if line := r.Get(field); strings.TrimSpace(line) == "" || utf8.RuneCountInString(line) > longestLine {
		return errLine
	}
	return nil
}

// isTeam checks that a field names a live team. To the runtime a reference is only text, which it would store as it is.
func (r request) isTeam(field string) error {
	_, err := r.tx.Team(policy.TeamID(r.Get(field))).Name().Read()
	return err
}

// isPlace checks that a field names a live page, or is empty and so means the top.
func (r request) isPlace(field string) (err error) {
	if id := policy.PageID(r.Get(field)); id != "" {
		_, err = r.tx.Page(r.workspaceID(), id).Title().Read()
	}
	return err
}
