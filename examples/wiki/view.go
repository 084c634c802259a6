package main

import (
	"cmp"
	"errors"
	"fmt"
	"iter"
	"maps"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/acgregate/acgen/examples/wiki/policy"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/trusted"
	"github.com/acgregate/acgen/runtime/typed"
)

// view has what the templates can ask for. A refusal in one of its methods refuses the whole page.
type view struct {
	request
	Readers  trusted.Audience
	someTeam string
}

// Form returns the address for an action's form, or "" if the user may not carry the action out.
// The fields are names and values, in turn.
func (v view) Form(action string, fields ...string) (string, error) {
	fixed := url.Values{"team": v.Values["team"], "workspace": v.Values["workspace"], "page": v.Values["page"]}
	for field := range slices.Chunk(fields, 2) {
		fixed.Set(field[0], field[1])
	}
	// These stand in for what the user has yet to fill in.
	trial := url.Values{"user": {"someone"}, "name": {"a name"}, "title": {"a title"}, "other": {v.someTeam}}
	maps.Copy(trial, fixed)
	may, err := v.tx.May(func() error { _, err := actions[action](request{v.tx, trial, v.now}); return err })
	if may {
		return "/do/" + action + "?" + fixed.Encode(), nil
	} else if errors.Is(err, runtime.ErrLimit) || errors.Is(err, errLine) {
		// The form would fail, which is no reason for its page to fail.
		return "", nil
	}
	return "", err
}

// TeamForm is Form for an action in which the user chooses one of some teams.
func (v view) TeamForm(action string, teams []entry) (string, error) {
	if len(teams) == 0 {
		return "", nil
	}
	v.someTeam = teams[0].ID
	return v.Form(action)
}

// Text shows all the values that concurrent edits have left in a register, until the next edit settles them.
func (view) Text(values []string) string { return strings.Join(values, " / ") }

// Name is Text for what must never be blank, such as the text of a link.
func (v view) Name(values []string) string {
	return cmp.Or(strings.TrimSpace(v.Text(values)), "(no name)")
}

func (v view) Team() (policy.TeamData, error) { return v.team().Read() }

func (v view) Workspace() (policy.WorkspaceData, error) { return v.workspace().Read() }

func (v view) Page() (policy.PageData, error) { return v.page().Read() }

func (v view) MayAudit() (bool, error) { return v.page().MayAudit() }

func (v view) Teammates() ([]person, error) { return people(v.team().Holders()) }

func (v view) Members() ([]person, error) { return people(v.workspace().Holders()) }

type person struct {
	User  string
	Roles []string
}

func (p person) Has(role string) bool {
	return slices.Contains(p.Roles, role) || slices.Contains(p.Roles, role+" (contested)")
}

func people[Role fmt.Stringer](holders []typed.Holder[Role], err error) ([]person, error) {
	all := make([]person, len(holders))
	for i, holder := range holders {
		all[i].User = holder.User
		for _, role := range holder.Held {
			all[i].Roles = append(all[i].Roles, role.String())
		}
		for _, role := range holder.Contested {
			all[i].Roles = append(all[i].Roles, role.String()+" (contested)")
		}
	}
	return all, err
}

func (v view) TeamName(id string) (string, error) {
	return v.nameOf(v.tx.Team(policy.TeamID(id)).Name())
}

func (v view) PageTitle(id string) (string, error) {
	return v.nameOf(v.tx.Page(v.workspaceID(), policy.PageID(id)).Title())
}

// nameOf does not fail on a reference that leads nowhere, since the button that removes it is on the same page.
func (v view) nameOf(field typed.MVRegister[string]) (string, error) {
	name, err := field.Read()
	if errors.Is(err, runtime.ErrNotFound) || errors.Is(err, runtime.ErrMalformed) {
		return "(gone)", nil
	}
	return v.Name(name), err
}

// entry is one line of a list.
type entry struct{ ID, Name string }

func (v view) Teams() ([]entry, error) {
	return entries(v, v.tx.ListTeam(policy.TeamActionBelong), policy.TeamRef.Name)
}

func (v view) Workspaces() ([]entry, error) {
	return entries(v, v.tx.ListWorkspace(), policy.WorkspaceRef.Name)
}

func (v view) Pages() ([]entry, error) {
	return entries(v, v.tx.ListPage(v.workspaceID()), policy.PageRef.Title)
}

// Children returns the pages right beneath this one, or those at the top of the workspace.
func (v view) Children() ([]entry, error) {
	return entries(v, v.tx.ListPage(v.workspaceID(), policy.PageWhereParent(policy.PageID(v.Get("page")))), policy.PageRef.Title)
}

// entries reads the names of all that a listing gives, in one message, and sorts by them.
func entries[ID ~string, Ref interface{ ID() ID }](v view, listing iter.Seq2[Ref, error], name func(Ref) typed.MVRegister[string]) ([]entry, error) {
	var refs []Ref
	var names []typed.Located
	for ref, err := range listing {
		if errors.Is(err, runtime.ErrLimit) {
			// All else has been listed. What lies behind an absurdly long chain could not be opened anyway.
			break
		} else if err != nil {
			return nil, err
		}
		refs, names = append(refs, ref), append(names, name(ref))
	}
	err := v.tx.Preload(names...)
	all := make([]entry, len(refs))
	for i := 0; i < len(refs) && err == nil; i++ {
		all[i].ID = string(refs[i].ID())
		all[i].Name, err = v.nameOf(name(refs[i]))
	}
	slices.SortStableFunc(all, func(a, b entry) int { return strings.Compare(a.Name, b.Name) })
	return all, err
}

type sharedLink struct{ ID, Page, Sharer, Until string }

// Links returns the links to this page, or to any page of the workspace, that have not expired. Only owners get any.
func (v view) Links() (links []sharedLink, _ error) {
	for link, err := range v.tx.ListLink(v.workspaceID()) {
		if err != nil {
			return nil, err
		}
		data, err := link.Read()
		if err != nil {
			return nil, err
		}
		page, until := v.Text(data.Page.Value), time.Unix(slices.Max(append(data.Until.Value, 0)), 0)
		if until.After(v.now) && (v.Get("page") == "" || v.Get("page") == page) {
			links = append(links, sharedLink{string(link.ID()), page, v.Text(data.Sharer.Value), until.Format("Mon 15:04 MST")})
		}
	}
	return links, nil
}
