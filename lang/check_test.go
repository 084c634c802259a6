package lang_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/acgregate/acgen/internal/testkit/specgen"
	"github.com/acgregate/acgen/lang"
)

func faults(t testing.TB, err error) lang.Diagnostics {
	t.Helper()
	found, ok := errors.AsType[lang.Diagnostics](err)
	if !ok || len(found) == 0 {
		t.Fatalf("got %v, want diagnostics", err)
	}
	return found
}

func last[T any](list []T) T { return list[len(list)-1] }

const school = `policy school
context { mfa: bool }
let trusted = admin and context.mfa
object Site at "site" { role admin }
object Friends at "friends/{of}": set {}
object Course at "course/{course}" {
	layer Site
	role teacher, admin
	open: flag
	let running = open and not trusted
}
object Group at "course/{course}/group/{group}" {
	layer Course
	role tutor
}
object Work at "work/{work}" {
	layer Group(course, "main")
	role author
	course: mvregister
	a: flag
	b: ewflag
	tags: set
	views: counter
	marks: map of map of mvregister of int
	%s
}`

func TestClauses(t *testing.T) {
	const group = `Group(course, "main").`
	for _, c := range []struct{ rule, want, text string }{
		{`allow read`, `true`, `true`},
		{`allow read if a or b and not a`, `or(on(a), and(on(b), not(on(a))))`, `a or b and not a`},
		{`allow read if not work == user`, `not(id0 == user)`, `not work == user`},
		{`allow read if (a and b) and ((a))`, `and(on(a), on(b), on(a))`, `(a and b) and ((a))`},
		{`allow read if work!=user`, `not(id0 == user)`, `work != user`},
		{`allow read if user not in tags`, `not(user in tags)`, `user not in tags`},
		{`allow read if tags is not empty`, `not(empty(tags))`, `tags is not empty`},
		{`allow read if user in []`, `false`, `user in []`},
		{`allow read if views in [-1, 007]`, `views in [-1, 7]`, `views in [-1, 007]`},
		{`allow read if a == true`, `on(a)`, `a`},
		{`allow read if false == a`, `not(on(a))`, `false == a`},
		{`allow read if a != b`, `not(or(and(on(a), on(b)), and(not(on(a)), not(on(b)))))`, `a != b`},
		{`allow read if a in [true, false]`, `or(on(a), not(on(a)))`, `a in [true, false]`},
		{`allow read if ["x", user] overlaps tags`, `or("x" in tags, user in tags)`, `["x", user] overlaps tags`},
		{`allow read if tags overlaps []`, `false`, `tags overlaps []`},
		{`allow read if user in Friends(work)`, `user in Friends(id0).`, `user in Friends(work)`},
		{`allow read if tags overlaps Friends(user)`, `tags overlaps Friends(user).`, ``},
		{"allow read // why\n if a or // because\n (b\n)", `or(on(a), on(b))`, `a or (b)`},

		{`allow add tags only ["x", user] if a or b`, `and(text value in ["x", user], or(on(a), on(b)))`, `value in ["x", user] and (a or b)`},
		{`allow grant author only user`, `subject == user`, `subject == user`},
		{`allow increment only 1`, `int value == 1`, `value == 1`},
		{`allow assign marks[*x][user] only 1 if x in tags and a`, `and(key1 == user, int value == 1, key0 in tags, on(a))`,
			`key of marks[*x] == user and value == 1 and x in tags and a`},
		{`allow read marks[*x][x]`, `key1 == key0`, ``},
		{`allow read marks[*x] if marks[x][user] > 0`, `marks[key0][user] > 0`, ``},

		{`allow read if admin`, `role(` + group + `Course(id0).admin, ` + group + `Course(id0).Site().admin)`, ``},
		{`allow read if Group.teacher`, `role(` + group + `Course(id0).teacher)`, ``},
		{`allow read if Group.Course.open`, `on(` + group + `Course(id0).open)`, ``},
		{`allow read if Course.running`, `let(` + group + `Course(id0).running)`, ``},
		{`allow read if Group(user, work).admin`, `role(Group(user, id0).Course(id0).admin, Group(user, id0).Course(id0).Site().admin)`, ``},
		{`allow read if Course(Group.course).trusted`, `let(Course(` + group + `id0).trusted)`, ``},
		{`allow read if Work.a`, `on(a)`, ``},
		// The one Site is there even when the reference that makes it a layer is unset.
		{`allow read if Site.admin`, `role(Site().admin)`, ``},
	} {
		cond := last(last(load(t, fmt.Sprintf(school, c.rule)).Objects).Clauses).Cond
		if got := showCond(cond); got != c.want {
			t.Errorf("%s\n got %s\nwant %s", c.rule, got, c.want)
		}
		if got := cond.Src().Text; c.text != "" && got != c.text {
			t.Errorf("%s\n reads %s\n  want %s", c.rule, got, c.text)
		}
	}
}

func TestLayerRoutes(t *testing.T) {
	const above = `policy p
object Top at "top/{t}" {}
object Left at "left/{t}/{l}" { layer Top }
object Right at "right/{t}" { layer Top }
object Stored at "stored/{t}" {
	up: register
	layer Top(up)
}
object Low at "low/{t}" {
	x: register
	y: register
	m: map of register
	%s
}`
	for layers, want := range map[string]string{
		`Top; Top(t)`:                  `Top(id0).`,
		`Right; Top`:                   `Right(id0)., Top(id0).`,
		`Left(t, "l"); Right`:          `Left(id0, "l")., Right(id0)., Left(id0, "l").Top(id0).`,
		`Left(t, x); Right`:            `Left(id0, x)., Right(id0)., Right(id0).Top(id0).`,
		`Left(t, x); Left(t, y)`:       `Left(id0, x)., Left(id0, y)., Left(id0, x).Top(id0)., Left(id0, y).Top(id0).`,
		`Left(x, y); Right(x)`:         `Left(x, y)., Right(x)., Right(x).Top(id0).`,
		`Right("a"); Top("a"); Top(x)`: `Right("a")., Top("a")., Top(x).`,
		`Top(m[t]); Top(m["t"])`:       `Top(m[id0])., Top(m["t"]).`,
		`Top(m[t]); Top(m[t])`:         `Top(m[id0]).`,
		`Stored; Stored(x)`:            `Stored(id0)., Stored(x)., Stored(id0).Top(up)., Stored(x).Top(up).`,
	} {
		low := last(load(t, fmt.Sprintf(above, "layer "+strings.ReplaceAll(layers, ";", "\nlayer"))).Objects)
		if got := join(low.Layers, showRef); got != want {
			t.Errorf("%s\n got %s\nwant %s", layers, got, want)
		}
	}
}

func TestTopLevelRulesAndLets(t *testing.T) {
	p := load(t, `policy p
allow read title if boss
object A at "a" {
	role admin
	title: register
	allow read if open
	open: flag
}
deny enable if open
object B at "b" { title: set }
object C at "c" { other: set }
allow add title
let boss = admin
let unused = admin`)
	want := []string{
		"allow [read] title: let(boss), allow [read]: on(open), deny [enable]: on(open); boss = role(admin)",
		"allow [read] title: let(boss), allow [add] title: true; boss = false",
		"; ",
	}
	for i, o := range p.Objects {
		got := join(o.Clauses, showClause) + "; " + join(o.Lets, func(l *lang.Let) string { return l.Name + " = " + showCond(l.Cond) })
		if got != want[i] {
			t.Errorf("%s\n got %s\nwant %s", o.Name, got, want[i])
		}
	}
}

func TestDenyStopsTheDeletesThatWouldWipeItsTarget(t *testing.T) {
	o := load(t, `policy p
object A at "a" {
	m: map of map {
		kept: set
		free: set
	}
	other: set
	deny remove m[*].kept
	deny add m[*].free
}`).Objects[0]
	var denied []string
	for _, a := range o.Actions {
		if len(a.Denies) > 0 {
			denied = append(denied, a.Verb.String()+" "+a.Node.Path())
		}
	}
	want := []string{"delete ", "delete m", "delete m[*]", "remove m[*].kept", "delete m[*].kept", "add m[*].free"}
	if !slices.Equal(denied, want) {
		t.Errorf("got %q, want %q", denied, want)
	}
}

func TestOnlyReservedWordsAreBarredAsNames(t *testing.T) {
	for _, word := range strings.Fields(`policy bucket object at layer role exclusive test given can cannot of int empty
		map gmap set read update all delete switch func string größe 名前 नाम x_1`) {
		p := load(t, strings.ReplaceAll(`policy W
context { W: bool }
object A at "a/{W}" { allow read if W is empty or context.W }
object B at "b" {
	first: register
	W: map {
		W: set
	}
	allow read first,
		W
	allow read W.W if W.W is empty
}
object C at "c" {
	exclusive role W
	allow grant W if W
}
object D at "d" {
	let W = true
	allow read if
		W
}
object W at "w/{id}" {}
test "W" {
	given B.W.W = []
	"u" can read W("id")
}`, "W", word))
		if got := p.Objects[1].Root.Fields[1].Key; got != word {
			t.Errorf("the field %s is stored as %s", word, got)
		}
	}
}

func TestDocs(t *testing.T) {
	p := load(t, `// Not this.

// One.
//
//   Two.
policy p // nor this
// Object.
object A at "a" { role onItsLine
	// Both.
	role x, y
	f: set // trailing
	g: set
}`)
	o := p.Objects[0]
	got := []string{p.Doc, o.Doc, o.Roles[0].Doc, o.Roles[1].Doc, o.Roles[2].Doc, o.Root.Fields[1].Doc}
	if want := []string{"One.\n\n  Two.", "Object.", "", "Both.", "Both.", ""}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
	if got, want := last(p.Comments), (lang.Comment{Text: "trailing", Pos: lang.Pos{Line: 11, Col: 9}, Trailing: true}); got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestRandomSpecsLoad(t *testing.T) {
	for seed := range uint64(100) {
		for _, o := range load(t, specgen.Spec(seed, everything)).Objects {
			for _, layer := range o.Layers {
				if layer.From != nil && !slices.Contains(o.Layers, layer.From) {
					t.Errorf("seed %d: the layer %s of %s comes from one that is not listed", seed, showRef(layer), o.Name)
				}
			}
		}
	}
}

func TestParseRequestAndGiven(t *testing.T) {
	p := load(t, string(course(t)))
	for text, want := range map[string]string{
		`"sam" add Group("a", "g").members "sam"`:        `"sam" true add Group["a" "g"] /members[] "sam"`,
		`"sam" cannot grant Site.admin "eve"` + "\r\n":   `"sam" false grant Site[] admin "eve"`,
		`"t" can assign Result("a", "s").points["1"] -7`: `"t" true assign Result["a" "s"] /points[*]["1"] "-7"`,
		`"sam" add Group("a", "g").membrs "sam"`:         "request:1:27: Group has no field or role `membrs`",
		`"sam" read`:                                     "request:1:11: expected an object, found the end of the text",
		`"sam"`:                                          "request:1:6: expected `can` or `cannot` and a verb, found the end of the text",
		`sam read Site`:                                  "request:1:1: expected a user in double quotes, found `sam`",
		`"a" read Site` + "\n" + `"b" read Site`:         "request:2:1: expected nothing more, found `\"b\"`",
		``:                                               "request:1:1: expected a user in double quotes, found the end of the text",
	} {
		got := ""
		if request, err := p.ParseRequest("request", text); err != nil {
			got = faults(t, err).Error()
		} else {
			got = showStep(request)
		}
		if got != want {
			t.Errorf("%s\n got %s\nwant %s", text, got, want)
		}
	}
	for text, want := range map[string]string{
		`given context.mfa = true`:           `context.mfa = "" 0 true`,
		`Site.admin = ["a", "a"] | []`:       `Site[] admin = [["a"] []]`,
		`Result("a", "s").group = "x" | "y"`: `Result["a" "s"] /group[] = ["x" "y"] false 0`,
		`Exam("e").published = 1`:            "given:1:23: the value of `published` must be `true` or `false`, not `1`",
		`Site`:                               "given:1:5: expected `=`, found the end of the text",
		`Exam("e").published`:                "given:1:20: expected `=`, found the end of the text",
	} {
		got := ""
		if step, err := p.ParseGiven("given", text); err != nil {
			got = faults(t, err).Error()
		} else {
			got = showStep(step)
		}
		if got != want {
			t.Errorf("%s\n got %s\nwant %s", text, got, want)
		}
	}
}
