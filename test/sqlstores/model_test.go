package sqlstores

import (
	"fmt"
	"slices"
	"strings"

	"github.com/acgregate/acgen/test/sqlstores/app"
)

// The model is files.acp written again by hand, for transactions that run one after another. It shares no code with the runtime.

const (
	users       = 3
	mostFolders = 24
	none        = -1
)

var roles = [...]string{"owner", "viewer", "banned"} // in the spec's order

const (
	owner = iota
	viewer
	banned
)

// A world is all that one history can touch. It is comparable, so that the search can remember where it has been.
type world [mostFolders]folder

type folder struct {
	live        bool
	parent      int
	name, edits int
	holds       [users][len(roles)]bool
}

// An op is a step in the model's terms. other is a folder, a user or a name, as the verb has it. A create fills in folder.
type op struct {
	verb                app.Verb
	folder, role, other int
}

// names translates between the model's numbers and the store's names.
type names struct {
	users   [users]string
	folders [mostFolders]string
}

func (n *names) folder(i int) string {
	if i == none {
		return ""
	}
	return n.folders[i]
}

func (n *names) step(o op) app.Step {
	step := app.Step{Verb: o.verb, Folder: n.folder(o.folder), Role: roles[o.role]}
	switch o.verb {
	case app.Create, app.Move:
		step.Other = n.folder(o.other)
	case app.Rename:
		step.Other = fmt.Sprint(o.other)
	case app.Grant, app.Revoke, app.Seat:
		step.Other = n.users[o.other]
	default:
	}
	return step
}

// may reports whether the user holds one of the roles on the folder or above it, and is banned nowhere there.
// Below a destroyed folder a ban cannot be ruled out.
func (w *world) may(user, at int, anyOf ...int) (allowed bool) {
	for ; at != none; at = w[at].parent {
		if !w[at].live || w[at].holds[user][banned] {
			return false
		}
		allowed = allowed || slices.ContainsFunc(anyOf, func(role int) bool { return w[at].holds[user][role] })
	}
	return allowed
}

func (w *world) count(at, role int) (holders int) {
	for user := range users {
		if w[at].holds[user][role] {
			holders++
		}
	}
	return holders
}

// apply runs one step, and returns what it shows.
func (w *world) apply(n *names, user int, o op) (shown string, allowed bool) {
	if o.verb == app.Tally {
		var ids []string
		for at := range w {
			if w.may(user, at, owner, viewer) {
				ids = append(ids, n.folders[at])
			}
		}
		slices.Sort(ids)
		return strings.Join(ids, " "), true
	}
	f := &w[o.folder]
	if o.verb == app.Create {
		*f = folder{live: true, parent: o.other}
		f.holds[user][owner] = true
		return n.folders[o.folder], true
	}
	// Holders refuses nobody on a live folder, and shows nothing to those who may not inspect.
	owns := w.may(user, o.folder, owner)
	switch o.verb {
	case app.Resign:
		if !owns || !f.holds[user][owner] || w.count(o.folder, owner) < 2 {
			return "no", f.live
		}
		f.holds[user][owner], shown = false, "yes"
	case app.Seat:
		if owns && w.count(o.folder, viewer) > 0 {
			return "no", true
		}
		f.holds[o.other][viewer], shown = true, "yes"
	case app.Show:
		return w.show(n, o.folder, owns), w.may(user, o.folder, owner, viewer)
	case app.Move:
		for at := o.other; at != none && w[at].live; at = w[at].parent {
			if at == o.folder {
				return "", false
			}
		}
		f.parent = o.other
	case app.Destroy:
		*f = folder{}
	case app.Rename:
		f.name = o.other
	case app.Edit:
		f.edits++
	default:
		f.holds[o.other][o.role] = o.verb == app.Grant
	}
	return shown, owns
}

func (w *world) show(n *names, at int, withHolders bool) string {
	f := w[at]
	shown := fmt.Sprintf("parent=%s name=%s edits=%d", n.folder(f.parent), strings.TrimLeft(fmt.Sprint(f.name), "0"), f.edits)
	for user, holds := range f.holds {
		for role, held := range holds {
			if held && withHolders {
				shown += " " + n.users[user] + ":" + roles[role]
			}
		}
	}
	return shown
}
