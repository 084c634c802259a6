package main

import (
	"errors"
	"fmt"
	"iter"
	"maps"
	"net/url"
	"slices"
	"strings"

	"github.com/acgregate/acgen/examples/wiki/policy"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/typed"
)

// view has what the templates can ask for. A refusal in one of its methods refuses the whole page.
type view struct{ request }

func (v view) User() string { return v.tx.Untyped().User() }

// Form returns the address for an action's form, or "" if the user may not carry the action out.
// The fields are names and values, in turn.
func (v view) Form(action string, fields ...string) (string, error) {
	fixed := url.Values{"team": v.Values["team"], "workspace": v.Values["workspace"], "page": v.Values["page"]}
	for field := range slices.Chunk(fields, 2) {
		fixed.Set(field[0], field[1])
	}
	// These stand in for what the user has yet to fill in.
	trial := url.Values{"user": {"someone"}, "other": {"some team"}}
	maps.Copy(trial, fixed)
	may, err := v.tx.May(func() error { _, err := actions[action](request{v.tx, trial, v.now}); return err })
	if !may {
		return "", err
	}
	return "/do/" + action + "?" + fixed.Encode(), nil
}

// Text shows all the values that concurrent edits have left in a register, until the next edit settles them.
func (view) Text(values []string) string { return strings.Join(values, " / ") }

func (v view) Team() (policy.TeamData, error) { return v.team().Read() }

func (v view) Workspace() (policy.WorkspaceData, error) { return v.workspace().Read() }

func (v view) Page() (policy.PageData, error) { return v.page().Read() }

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
	name, err := v.tx.Team(policy.TeamID(id)).Name().Read()
	if errors.Is(err, runtime.ErrNotFound) {
		return "(no such team)", nil
	}
	return v.Text(name), err
}

// entry is one line of a list.
type entry struct {
	ID, Name, parent string
	Depth            int
}

func (v view) Teams() ([]entry, error) {
	return entries(v, v.tx.ListTeam(), func(team policy.TeamRef) (entry, error) {
		name, err := team.Name().Read()
		return entry{ID: string(team.ID()), Name: v.Text(name)}, err
	})
}

func (v view) Workspaces() ([]entry, error) {
	return entries(v, v.tx.ListWorkspace(), func(workspace policy.WorkspaceRef) (entry, error) {
		name, err := workspace.Name().Read()
		return entry{ID: string(workspace.ID()), Name: v.Text(name)}, err
	})
}

// Pages returns the workspace's pages, each followed by those beneath it.
func (v view) Pages() (tree []entry, err error) {
	all, err := entries(v, v.tx.ListPage(v.workspaceID()), func(page policy.PageRef) (entry, error) {
		data, err := page.Read()
		return entry{ID: string(page.ID()), Name: v.Text(data.Title.Value), parent: v.Text(data.Parent.Value)}, err
	})
	children, placed := map[string][]entry{}, map[string]bool{}
	for _, page := range all {
		children[page.parent] = append(children[page.parent], page)
	}
	var place func(pages []entry, depth int)
	place = func(pages []entry, depth int) {
		for _, page := range pages {
			if page.Depth = depth; !placed[page.ID] {
				tree, placed[page.ID] = append(tree, page), true
				place(children[page.ID], depth+1)
			}
		}
	}
	place(children[""], 0)
	// Concurrent moves can leave a page with two parents, or in a loop. Such pages go at the top too.
	place(all, 0)
	return tree, err
}

// entries reads all that a listing gives, in one message, and sorts it by name.
func entries[Ref typed.Located](v view, listing iter.Seq2[Ref, error], read func(Ref) (entry, error)) ([]entry, error) {
	var refs []typed.Located
	for ref, err := range listing {
		if errors.Is(err, runtime.ErrLimit) {
			// All else has been listed. What lies behind an absurdly long chain could not be opened anyway.
			break
		} else if err != nil {
			return nil, err
		}
		refs = append(refs, ref)
	}
	err := v.tx.Preload(refs...)
	all := make([]entry, len(refs))
	for i := 0; i < len(refs) && err == nil; i++ {
		all[i], err = read(refs[i].(Ref))
	}
	slices.SortStableFunc(all, func(a, b entry) int { return strings.Compare(a.Name, b.Name) })
	return all, err
}
