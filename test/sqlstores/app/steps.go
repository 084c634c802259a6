package app

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/acgregate/acgen/golden/released/files"
)

// Verb says what a step does.
type Verb string

// The verbs. The last three decide in Go, on what an index holds or lacks.
const (
	Create  Verb = "create"  // a folder, under Other if that is set; shows its id
	Destroy Verb = "destroy" // Folder
	Move    Verb = "move"    // Folder under Other
	Rename  Verb = "rename"  // Folder to Other
	Edit    Verb = "edit"    // counts an edit of Folder
	Grant   Verb = "grant"   // Role on Folder to the user Other
	Revoke  Verb = "revoke"  // Role on Folder from the user Other
	Share   Verb = "share"   // Folder with the team Other
	Join    Verb = "join"    // makes the user Other a member of the team named Folder
	Show    Verb = "show"    // shows Folder's parent, name, edits and holders
	Resign  Verb = "resign"  // gives up owning Folder if it has another owner; shows whether it did
	Seat    Verb = "seat"    // makes the user Other a viewer of Folder if it has none; shows whether it did
	Tally   Verb = "tally"   // lists the user's folders, and writes them into the diary; shows their ids
)

// Step is one thing that a transaction does.
type Step struct {
	Verb                Verb
	Folder, Role, Other string
}

func (s Step) run(tx *files.Tx) (shown string, err error) {
	folder, user := tx.Folder(files.FolderID(s.Folder)), tx.Untyped().User()
	role, _ := files.ParseFolderRole(s.Role)
	switch s.Verb {
	case Create:
		if folder, err = tx.CreateFolder(); err != nil {
			return "", err
		}
		if s.Other != "" {
			err = folder.Parent().Assign(s.Other)
		}
		return string(folder.ID()), err
	case Destroy:
		return "", folder.Destroy()
	case Move:
		return "", folder.Parent().Assign(s.Other)
	case Rename:
		return "", folder.Name().Assign(s.Other)
	case Edit:
		return "", folder.Edits().Increment(1)
	case Grant:
		return "", folder.Grant(role, s.Other)
	case Revoke:
		return "", folder.Revoke(role, s.Other)
	case Share:
		return "", folder.Teams().Add(s.Other)
	case Join:
		return "", tx.Team(files.TeamID(s.Folder)).Grant(files.TeamRoleMember, s.Other)
	case Show:
		return show(folder)
	case Resign:
		owners, err := holding(folder, files.FolderRoleOwner)
		if err != nil || len(owners) < 2 || !slices.Contains(owners, user) {
			return "no", err
		}
		return "yes", folder.Revoke(files.FolderRoleOwner, user)
	case Seat:
		viewers, err := holding(folder, files.FolderRoleViewer)
		if err != nil || len(viewers) > 0 {
			return "no", err
		}
		return "yes", folder.Grant(files.FolderRoleViewer, s.Other)
	case Tally:
		var ids []string
		for listed, err := range tx.ListFolder() {
			if err != nil {
				return "", err
			}
			ids = append(ids, string(listed.ID()))
		}
		shown = strings.Join(ids, " ")
		return shown, tx.Diary(files.AuthorID(user)).Text().Assign(shown)
	}
	return "", fmt.Errorf("no verb %q", s.Verb)
}

func holding(folder files.FolderRef, role files.FolderRole) (users []string, err error) {
	holders, err := folder.Holders()
	for _, holder := range holders {
		if slices.Contains(holder.Held, role) {
			users = append(users, holder.User)
		}
	}
	return users, err
}

func show(folder files.FolderRef) (string, error) {
	data, err := folder.Read()
	if err != nil {
		return "", err
	}
	shown := fmt.Sprintf("parent=%s name=%s edits=%d", strings.Join(data.Parent.Value, "|"), strings.Join(data.Name.Value, "|"), data.Edits.Value)
	holders, holdersErr := folder.Holders()
	for _, holder := range holders {
		for _, role := range holder.Held {
			shown += fmt.Sprintf(" %s:%s", holder.User, role)
		}
		for _, role := range holder.Contested {
			shown += fmt.Sprintf(" %s:%s?", holder.User, role)
		}
	}
	return shown, errors.Join(err, holdersErr)
}
