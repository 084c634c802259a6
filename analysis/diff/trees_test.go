package diff_test

import (
	"strings"
	"testing"

	"github.com/acgregate/acgen/analysis/diff"
)

const drive = `policy drive
context {
	now: int
}
object Team at "team/{team}" {
	role member, guest
	subteams: rwset
	let includes = member or some t in subteams: Team(t).includes
}
object Note at "note/{note}" {
	action pin
	allow pin
}
created object Folder at "folder/{folder}" {
	layer Folder(parent)
	creator role owner
	role editor, banned
	action share
	parent: mvregister
	teams: rwset
	let views = self.editor or (some t in teams: Team(t).includes) or Folder(parent).views
	allow read teams if views
	allow share if owner
	allow assign parent if editor
	deny share if banned
}
`

func TestEditsToGroupsTreesAndLives(t *testing.T) {
	for _, c := range []struct {
		name  string
		edits []string
		want  string
	}{
		{"nothing", nil, ""},
		{"renamed recursive lets", []string{"views", "sees", "includes", "holds", " t in", " u in", "(t)", "(u)"}, ""},
		{"a reordered recursion", []string{"member or some t in subteams: Team(t).includes", "(some t in subteams: Team(t).includes) or member"}, ""},
		{"a recursion put another way", []string{"member or some", "member and guest or member or some"}, ""},
		{"a wider recursion", []string{"= member or", "= member or guest or"}, "+read Folder.teams"},
		{"a narrower recursion", []string{"self.editor or ", ""}, "-read Folder.teams"},
		{"no recursion", []string{" or Folder(parent).views", ""}, "-read Folder.teams"},
		{"every for some", []string{"some t in teams", "every t in teams"}, "+read Folder.teams -read Folder.teams"},
		{"an own role", []string{"share if owner", "share if self.owner"}, "-share Folder."},
		{"no tree", []string{"\tlayer Folder(parent)\n", ""}, "+assign Folder.parent +share Folder. -assign Folder.parent -share Folder."},
		{"a renamed action", []string{"pin", "star"}, "+star Note.; -pin Note."},
		{"a required field", []string{"now:", "required now:"}, "-pin Note. -assign Folder.parent -read Folder.teams -share Folder."},

		{"a role that keeps its stored name", []string{"role editor,", `role writer at "editor",`, "editor", "writer"}, ""},
		{"a role that does not", []string{"editor", "writer"}, "role-renamed"},
		{"another stored name", []string{"role editor,", `role editor at "writer",`}, "role-renamed"},
		{"swapped stored names", []string{"role member, guest", `role member at "guest", guest at "member"`},
			"+read Folder.teams -read Folder.teams; role-renamed; role-renamed"},
		{"an object made created", []string{"object Note", "created object Note"}, "-pin Note.; made-created"},
		{"a created object made plain", []string{"created object", "object", "creator role", "role"},
			"+assign Folder.parent +read Folder.teams +share Folder. -assign Folder.parent; no-longer-created"},
		{"no creator role", []string{"creator role", "role"}, "creator-changed"},
		{"a new creator role", []string{"role owner", "role owner, founder"}, "creator-changed"},
	} {
		report := diff.Compare(t.Context(), load(t, drive), load(t, strings.NewReplacer(c.edits...).Replace(drive)))
		if got := summary(report); got != c.want {
			t.Errorf("%s:\n got %s\nwant %s", c.name, got, c.want)
		}
	}
}
