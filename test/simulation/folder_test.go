package simulation

import (
	"fmt"
	"slices"

	"github.com/acgregate/acgen/generated/workspace"
	"github.com/acgregate/acgen/test/internal/checker"
)

// mostFolders keeps the tree small, so that moves often collide.
const mostFolders = 4

// folders has the names that requests use, whether or not a replica has heard of them.
type folders struct {
	standing []checker.Object
	// gone is the folder that was destroyed last.
	gone checker.Object
}

// note takes a committed request.
func (f *folders) note(r checker.Request) {
	if r.Verb == checker.Create {
		f.standing = append(f.standing, r.Object)
	}
	if r.Verb == checker.Destroy {
		f.standing, f.gone = slices.DeleteFunc(f.standing, func(o checker.Object) bool { return o == r.Object }), r.Object
	}
}

func (d dice) folder() checker.Object {
	if len(d.folders.standing) == 0 || d.percent(4) {
		return d.folders.gone
	}
	return pick(d, d.folders.standing...)
}

// aboutLife returns a request to create, destroy or list folders, or false if it is not the time for one.
func (d dice) aboutLife(folder checker.Object) (checker.Request, bool) {
	r := checker.Request{Object: checker.Object{Kind: checker.Folder}}
	switch {
	case len(d.folders.standing) < mostFolders && d.percent(20):
		r.Verb = checker.Create
	case d.percent(3):
		r.Verb, r.Object = checker.Destroy, folder
	case d.percent(15):
		r.Verb = checker.List
	}
	return r, r.Verb != ""
}

func (f *facts) onFolder(tx *workspace.Tx, r checker.Request) error {
	folder := tx.Folder(workspace.FolderID(r.Object.ID))
	switch {
	case r.Verb == checker.Create:
		created, err := tx.CreateFolder()
		f.add("", string(created.ID()), checker.Listed)
		return err
	case r.Verb == checker.Destroy:
		return folder.Destroy()
	case r.Verb == checker.List:
		return f.list(tx)
	case r.Subject != "":
		return onRoles[workspace.FolderRole](f, folder, r)
	case r.Field == "parent":
		return f.onRegister(folder.Parent(), r)
	case r.Field == "teams":
		return f.onSet(folder.Teams(), r)
	}
	data, err := folder.Read()
	field(f, "parent", data.Parent, func(name string, values []string) { f.add(name, "", values...) })
	field(f, "teams", data.Teams, f.elements)
	return err
}

func (f *facts) list(tx *workspace.Tx) error {
	var last workspace.FolderID
	for folder, err := range tx.ListFolder() {
		if err != nil {
			return err
		}
		if folder.ID() <= last {
			return fmt.Errorf("%s is listed after %s", folder.ID(), last)
		}
		last = folder.ID()
		f.add("", string(last), checker.Listed)
	}
	return nil
}
