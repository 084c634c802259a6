package lang_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/acgregate/acgen/lang"
)

const drive = `policy drive

context {
	required now: int
}

object Org at "org/{org}" { role admin }

object Team at "team/{team}" {
	role member
	subteams: rwset
	let includes = member or some t in subteams: Team(t).includes
}

created object Folder at "org/{org}/folder/{folder}" {
	layer Org
	layer Folder(org, parent)
	creator role owner
	role writer at "editor", banned
	action share, approve
	parent: mvregister
	teams: rwset
	notes: map of mvregister
}

object Doc at "org/{org}/folder/{folder}/doc/{doc}" {
	layer Folder
	role owner
}
`

// inFolder adds lines to the Folder of drive, and returns that object.
func inFolder(t *testing.T, lines string) *lang.Object {
	t.Helper()
	return load(t, strings.Replace(drive, "\tteams: rwset\n", "\tteams: rwset\n"+lines+"\n", 1)).Objects[2]
}

func TestConditionsOfGroupsAndTrees(t *testing.T) {
	for written, want := range map[string]string{
		`some t in teams: Team(t).member or t == user`:   `some(t in teams: or(role(Team($t).member), $t == user))`,
		`(every k in notes: k == user) and self.owner`:   `and(every(k in notes: $k == user), role(owner))`,
		`not some t in teams: every k in notes: t == k`:  `not(some(t in teams: every(k in notes: $t == $k)))`,
		`some t in ["a", parent]: Team(t).member`:        `or(role(Team("a").member), role(Team(parent).member))`,
		`every t in ["a", "b"]: t in teams`:              `and("a" in teams, "b" in teams)`,
		"some t in\n teams:\n t has\n Team(user).member": `some(t in teams: $t has role(Team(user).member))`,
		"self.owner or\n \"bob\" has self.banned":        `or(role(owner), "bob" has role(banned))`,
		`parent has owner`:                               `parent has let(owner)`,
		`Org.admin`:                                      `role(Org(id0).admin)`,
		`user in Folder.teams`:                           `user in Folder(id0, parent).teams`,
		`user in Folder.Folder.teams`:                    `user in Folder(id0, parent).Folder(id0, parent).teams`,
	} {
		if got := showCond(inFolder(t, "allow read if "+written).Clauses[0].Cond); got != want {
			t.Errorf("%s\n got %s\nwant %s", written, got, want)
		}
	}
}

func TestAQuantifierOverAListSpellsEachItem(t *testing.T) {
	parts := lang.Parts(inFolder(t, `allow read if some member in ["a", "b"]: Team(member).member`).Clauses[0].Cond)
	if got, want := join(parts, func(c lang.Cond) string { return c.Src().Text }), `Team("a").member, Team("b").member`; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestRolesOfATreeBecomeRecursiveLets(t *testing.T) {
	p := load(t, drive+"allow read if owner or admin\n")
	var got []string
	for _, o := range p.Objects {
		for _, let := range o.Lets {
			if let.Inherited {
				got = append(got, o.Name+"."+let.Name+" = "+showCond(let.Cond)+strings.Repeat(" again", len(groupOf(let))))
			}
		}
	}
	want := []string{
		"Folder.admin = or(role(Org(id0).admin), let(Folder(id0, parent).admin)) again",
		"Folder.owner = or(role(owner), let(Folder(id0, parent).owner)) again",
		"Doc.admin = or(role(Folder(id0, id1).Org(id0).admin), let(Folder(id0, id1).Folder(id0, parent).admin))",
		"Doc.owner = or(role(owner, Folder(id0, id1).owner), let(Folder(id0, id1).Folder(id0, parent).owner))",
	}
	if !slices.Equal(got, want) {
		t.Errorf("got\n%s", strings.Join(got, "\n"))
	}
	if doc := p.Objects[3]; join(doc.LiveLayers, showRef) != "Folder(id0, id1)." || p.Objects[2].LiveLayers != nil {
		t.Errorf("the layers that must be live are %s", join(doc.LiveLayers, showRef))
	}
}

func TestAGroupHoldsTheLetsThatReachOneAnother(t *testing.T) {
	groups := map[string]string{}
	for _, let := range inFolder(t, "let a = b or leaf\nlet b = c\nlet c = Folder.a\nlet leaf = Team(user).includes\nlet top = not a").Lets {
		groups[let.Name] = join(groupOf(let), func(l *lang.Let) string { return l.Name })
	}
	for name, want := range map[string]string{"a": "a, b, c", "b": "a, b, c", "c": "a, b, c", "leaf": "", "top": ""} {
		if groups[name] != want {
			t.Errorf("the group of %s is %q, want %q", name, groups[name], want)
		}
	}
}

func TestWhichRulesBearOnTheVerbsOfAWholeObject(t *testing.T) {
	p := load(t, drive+"allow all\nallow update\nallow share, create\ndeny update\ndeny approve, destroy\n")
	folder := p.Objects[2]
	got := map[string]string{}
	for _, a := range folder.Actions {
		name := a.Verb.String()
		if a.Custom != nil {
			name = a.Custom.Name
		}
		got[name] = join(slices.Concat(a.Allows, a.Denies), func(c *lang.Clause) string { return c.Rule.Text })
	}
	for verb, want := range map[string]string{
		"create": "allow all, allow share, create", "share": "allow all, allow share, create",
		"destroy": "allow all, deny approve, destroy", "approve": "allow all, deny approve, destroy",
	} {
		if got[verb] != want {
			t.Errorf("%s has the rules %q, want %q", verb, got[verb], want)
		}
	}
	if org := p.Objects[0]; len(org.Clauses) != 3 || slices.Max(org.Clauses[0].Verbs) != lang.Inspect {
		t.Errorf("an ordinary object has the clauses %s", join(org.Clauses, showClause))
	}
	if r := folder.Roles; !r[0].Creator || r[1].Creator || r[1].Key != "editor" || r[2].Key != "banned" || !p.Context[0].Required {
		t.Errorf("the declarations came out as %+v, %+v, %+v and %+v", r[0], r[1], r[2], p.Context[0])
	}
}

func TestStepsOfAnObjectsLife(t *testing.T) {
	p := load(t, drive+`test "t" {
		"ann", "bob", "ann" can never grant Folder("o", "f").owner "bob"
		given context.now = 1
		given Folder("o", "f") = destroyed
		given Folder("o", "f").parent = []
		"ann" cannot share Folder("o", "f")
	}`)
	want := `["ann" "bob"] never grant Folder["o" "f"] owner "bob", context.now = "" 1 false, Folder["o" "f"] destroyed, ` +
		`Folder["o" "f"] /parent[] = [] false 0, "ann" false action Folder["o" "f"] ""`
	if got := join(p.Tests[0].Steps, showStep); got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
	if e, err := p.ParseRequest("request", `"ann" approve Folder("o", "f")`); err != nil || e.Action().Custom.Name != "approve" {
		t.Errorf("got %v, %v", e, err)
	}
	if _, err := p.ParseRequest("request", `"ann" can never read Folder("o", "f")`); err == nil {
		t.Error("`can never` passed for one request")
	}
}

func TestTheWordsOfGroupsAndLifeAreStillNames(t *testing.T) {
	const spec = `policy W
context { W: bool }
object A at "a/{a}" {
	W: map { owner: flag }
	allow read W
	allow read if W.owner and context.W
}
object B at "b/{b}" {
	role other,
		W
	allow grant W
	let x = W
	let y = other or
		W
	x2: flag
	allow read if W
	allow read if not W and (W
		or x)
}
object C at "c/{W}" {
	m: map of set
	allow read if W in m or W == user
	allow add m[W] only W
	n: flag
}
object D at "d" {
	m: map of set
	allow read m[*W] if W in m[W]
}
test "t" {
	given A("a").W.owner = true
	"u" can read A("a").W
}
`
	want := describe(load(t, spec))
	for word := range strings.FieldsSeq("some every has self action created creator create destroy destroyed required") {
		got := describe(load(t, strings.ReplaceAll(spec, "W", word)))
		if got != strings.ReplaceAll(want, "W", word) {
			t.Errorf("%s as a name gives\n%s", word, got)
		}
		asObject := load(t, strings.ReplaceAll("policy p\nobject W at \"w\" { role r }\nobject X at \"x\" {\nrole r\nallow read if W.r\n}", "W", word))
		if got := showCond(asObject.Objects[1].Clauses[0].Cond); got != "role("+word+"().r)" {
			t.Errorf("%s as an object gives %s", word, got)
		}
	}
}

func TestQuantifiersCountTowardsTheLimits(t *testing.T) {
	nested := func(levels int, over string) (cond string) {
		for i := range levels {
			cond += "some x" + strings.Repeat("x", i) + " in " + over + ": "
		}
		return cond
	}
	for name, cond := range map[string]string{
		"nesting":            strings.Repeat("some x in s: ", 101),
		"nesting over lines": strings.Repeat("not every x in\ns:\n", 51),
		"lists":              nested(8, "["+strings.Repeat(`"a", `, 20)+"user]"),
		"sets":               nested(9, "s"),
	} {
		_, err := lang.Load("spec.acp", []byte("policy p\nobject A at \"a\" {\ns: set\nallow read if "+cond+"user in s\n}"))
		if err == nil || !strings.Contains(err.Error(), "limit") {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestFormatKeepsAQuantifiersLines(t *testing.T) {
	got, err := lang.Format("spec.acp", []byte("policy p\ncreated  object A at \"a/{a}\" {\nrole  r  at\"q\"\nallow read if some x in[\"a\"] :\n(x has self . r)\n}"))
	want := "policy p\ncreated object A at \"a/{a}\" {\n\trole r at \"q\"\n\tallow read if some x in [\"a\"]:\n\t\t(x has self.r)\n}\n"
	if err != nil || string(got) != want {
		t.Errorf("got %v\n%s", err, got)
	}
}

func TestParsePlace(t *testing.T) {
	p := load(t, drive)
	place, err := p.ParsePlace("place", `Folder("o", "f").notes["k"]`)
	if err != nil || place.Node.Path() != "notes[*]" || !slices.Equal(slices.Concat(place.IDs, place.Keys), []string{"o", "f", "k"}) {
		t.Errorf("got %+v, %v", place, err)
	}
	for _, text := range []string{``, `Folder("o")`, `Folder("o", "")`, `Folder("o", "f").owner`, `Org("o") x`, `Org(`, `user`, `"x"`, `context.now`} {
		if _, err := p.ParsePlace("place", text); err == nil {
			t.Errorf("%s passed for a place", text)
		}
	}
}

func groupOf(let *lang.Let) []*lang.Let {
	if let.Group == nil {
		return nil
	}
	return let.Group.Lets
}
