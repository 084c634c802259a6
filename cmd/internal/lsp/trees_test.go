package lsp_test

import (
	"fmt"
	"strings"
	"testing"

	"go.lsp.dev/protocol"
)

const drive = `policy drive
context { required now: int }
object Team at "team/{team}" {
	role member
	subteams: rwset
	let includes = member or some t in subteams: Team(t).includes
}
created object Folder at "folder/{folder}" {
	layer Folder(parent)
	creator role owner at "boss"
	// Sends a link.
	action share
	parent: mvregister
	teams: rwset
	%s
}
test "t" {
	%s
}`

func inFolder(line string) string    { return fmt.Sprintf(drive, line, "") }
func inDriveTest(line string) string { return fmt.Sprintf(drive, "", line) }

// inDrive puts the cursor into the first word of the spec that is spelled so.
func inDrive(word string) string { return strings.Replace(inFolder(""), word, "‸"+word, 1) }

func TestHoverOnGroupsTreesAndLives(t *testing.T) {
	checkHovers(t, []hoverCase{
		{inFolder(`allow read if some t in teams: Team(‸t).includes`), "bound by `some`", "14:20-14:21"},
		{inFolder(`allow read if every ‸t in teams: t == user`), "bound by `some`", "14:21-14:22"},
		{inFolder(`allow read if (some t in teams: t == user) or some t in ["a"]: ‸t == user`), "bound by", "14:52-14:53"},
		{inFolder(`allow read if some t in teams: Team(t).‸includes`), "let includes = member or some", "5:5-5:13"},
		{inFolder(`allow read if ‸owner`), `creator role owner at "boss"`, "9:14-9:19"},
		{inFolder(`allow read if self.‸owner`), "Whoever creates", "9:14-9:19"},
		{inFolder(`allow grant owner if subject has Team("a").‸member`), "role member", "3:6-3:12"},
		{inFolder(`allow read if ‸Folder.owner`), "every `Folder` above it", "7:15-7:21"},
		{inFolder(`allow read, ‸share if owner`), "// Sends a link.\naction share", "11:8-11:13"},
		{inDriveTest(`"a" can ‸share Folder("f")`), "action share", "11:8-11:13"},
		{inFolder(`allow read if context.‸now > 1`), "required now: int", "1:19-1:22"},
		{inDrive("share"), "action share", "11:8-11:13"},
		{inDrive("Folder"), "created object Folder", "7:15-7:21"},

		{inDrive("some"), "at least one", ""},
		{inDrive("required"), "malformed", ""},
		{inDrive("created"), "last id", ""},
		{inDrive("creator"), "Whoever creates", ""},
		{inDrive("action"), "application's own", ""},
		{inDrive(`at "boss"`), "stored", ""},
		{inFolder(`allow read if ‸self.owner`), "this very object", ""},
		{inFolder(`allow read if "a" ‸has owner`), "holds the role", ""},
		{inFolder(`allow read, ‸destroy`), "for good", ""},
		{inDriveTest(`"a", "b" can never ‸create Folder("f")`), "empty object", ""},
		{inDriveTest(`"a" can ‸never read Folder("f")`), "No sequence", ""},
		{inDriveTest(`given Folder("f") = ‸destroyed`), "Ends the life", ""},
	})
}

func TestNewWordsAreNamesElsewhere(t *testing.T) {
	var cases []hoverCase
	for word := range strings.FieldsSeq("some every has self action created creator create destroy destroyed required") {
		cases = append(cases,
			hoverCase{"policy ‸" + word, "", ""},
			hoverCase{inFolder("allow read ‸" + word + " if"), "", ""},
			hoverCase{inFolder("allow read if ‸" + word + " in teams"), "", ""},
			hoverCase{inFolder(word + ": flag\n\tallow read if ‸" + word), word + ": flag", fmt.Sprintf("14:1-14:%d", 1+len(word))},
		)
	}
	checkHovers(t, cases)
	const operators = "and or in not is overlaps has"
	checkCompletions(t, []completionCase{
		{inFolder("some: flag\nallow read if some ‸"), operators},
		{inFolder("has: flag\nallow read if has ‸"), operators},
		{inFolder("role has\nallow read if user has has ‸"), operators},
		{inFolder("self: map { on: flag }\nallow read if self.‸"), "on"},
		{inFolder("action: ‸"), "register mvregister set rwset flag ewflag counter fatcounter map gmap"},
		{"policy p\ncontext { required: ‸ }", "bool text int"},
	})
}

func TestCompletionOfGroupsTreesAndLives(t *testing.T) {
	const (
		verbs = "read assign add remove increment enable disable delete grant revoke inspect "
		names = "parent teams folder owner Folder user context not true false value subject "
	)
	checkCompletions(t, []completionCase{
		{"policy p\ncreated ‸", "object"},
		{"policy p\ncontext {\n\t‸\n}", "required"},
		{"policy p\ncontext { required a: ‸ }", "text int"},
		{inFolder("creator ‸"), "role exclusive"},
		{inFolder("exclusive creator ‸"), "role"},
		{inFolder("role a, b ‸"), "at"},
		{inFolder("layer ‸"), "Team Folder"},
		{inFolder("allow ‸"), verbs + "update all create destroy share"},
		{inFolder("allow share ‸"), "if"},
		{inFolder("allow read if some ‸"), ""},
		{inFolder("allow read if some t ‸"), "in"},
		{inFolder("allow read if some t in ‸"), names + "Team"},
		{inFolder("allow read if some t in teams ‸"), ""},
		{inFolder("allow read if some t in teams: ‸"), "t " + names + "some every self Team"},
		{inFolder("allow read if some t in teams: (every u in teams: u == t) or Team(‸"), "t " + names + "Team"},
		{inFolder("allow read if some t in teams: Team(t).‸"), "subteams team member includes"},
		{inFolder("allow read if self.‸"), "owner"},
		{inFolder("allow read if parent has ‸"), "owner self Team Folder"},
		{inFolder(`allow read if parent has Team("a").‸`), "member"},
		{inDriveTest(`given Folder("f") = ‸`), "destroyed"},
		{inDriveTest(`"a" can ‸`), verbs + "create destroy share never"},
		{inDriveTest(`"a", "b" ‸`), "can"},
		{inDriveTest(`"a", "b" can ‸`), "never"},
		{inDriveTest(`"a", "b" can never ‸`), verbs + "create destroy share"},
		{inDriveTest(`"a" can never share ‸`), "Folder"},
		{inDriveTest(`"a" can never grant Folder("f").‸`), "owner"},
	})
}

func TestOutlineHasActionsAndRenamedRoles(t *testing.T) {
	e := connect(t, loadErrors)
	e.edit(inFolder("allow share if some t in teams: t == user"))
	outline := must(e.server.DocumentSymbol(t.Context(), &protocol.DocumentSymbolParams{TextDocument: file})).(protocol.DocumentSymbolSlice)
	const want = `context(now); Team(member; subteams; includes); Folder(Folder; owner; share; parent; teams; allow share); "t"`
	if got := flatten(outline); got != want {
		t.Errorf("got %s", got)
	}
}
