package sequence

import (
	"context"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/acgregate/acgen/lang"
)

var update = flag.Bool("update", false, "rewrite the golden files")

func read(t testing.TB, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func patient(t testing.TB) context.Context {
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	t.Cleanup(cancel)
	return ctx
}

func expired(t testing.TB) context.Context {
	ctx, cancel := context.WithTimeout(t.Context(), 0)
	t.Cleanup(cancel)
	return ctx
}

func TestVerdicts(t *testing.T) {
	for _, name := range []string{"verbs", "wipes", "expiry"} {
		checkVerdicts(t, read(t, "testdata/"+name+".acp"))
	}
}

func checkVerdicts(t *testing.T, text string) {
	p := load(t, text)
	for _, r := range Tests(patient(t), p, 0) {
		i := slices.IndexFunc(p.Comments, func(c lang.Comment) bool { return c.Pos.Line == r.Line.Pos.Line })
		if want := strings.TrimSpace(p.Comments[i].Text); r.Summary() != want || (r.Problem != nil) != (r.Verdict == Broken) {
			t.Errorf("%s: got %s (%v), want %s\n%s", r.Line.Text, r.Summary(), r.Problem, want, r.Story)
		}
		if r.Verdict == Broken {
			mustPass(t, text, r.Story)
		}
	}
}

func TestAFailureSaysHowToHoldTheContext(t *testing.T) {
	rules, _, _ := strings.Cut(read(t, "testdata/expiry.acp"), "\ntest ")
	for lines, want := range map[string]string{
		`given context.now = 200; "eve" can never read Doc("d").body`:                          "end the line with `if context.now == 200`",
		`given context.now = 100; "eve" can never read Doc("d").body; given context.now = 200`: "[test-failed] follow the story",
		`given context.link = ""; "eve" can never read Doc("d").notes if context.now > 1`:      "end the line with `and context.link == \"\"`",
		`given context.now = 200; "eve" can never read Doc("d").body if context.now < 9`:       "[test-failed] follow the story",
		`"eve" can never read Doc("d").body if context.now > 300 and context.now < 200`:        "no request has a context",
		`"eve" can never read Doc("d").body if context.now == 0`:                               "no request has a context",
	} {
		test := `test "t" {; given Doc("d").guest = ["eve"]; given Doc("d").until = 200; ` + lines + "; }"
		d := Tests(patient(t), load(t, rules+strings.ReplaceAll(test, "; ", "\n")), 0)[0].Problem
		if d == nil || !strings.Contains(d.Message+" ["+d.Code+"] "+d.Suggestion, want) {
			t.Errorf("%s: got %+v, want %q", lines, d, want)
		}
	}
}

func TestMoreStepsFindALongerStory(t *testing.T) {
	rules, _, _ := strings.Cut(read(t, "testdata/verbs.acp"), "\ntest ")
	p := load(t, rules+"test \"t\" {\ngiven Safe(\"s\").keeper = [\"eve\"]\n\"eve\" can never open Safe(\"s\")\n}\n")
	if got := Tests(patient(t), p, 5)[0].Summary(); got != "broken in 5 steps" {
		t.Errorf("got %s", got)
	}
}

func TestALongGivenChainIsFollowedToItsEnd(t *testing.T) {
	text, _, _ := strings.Cut(read(t, "testdata/verbs.acp"), "\ntest ")
	text += "test \"t\" {\ngiven Folder(\"0\").mover = [\"eve\"]\ngiven Folder(\"mine\").viewer = [\"eve\"]\n"
	for i := range 40 {
		text += fmt.Sprintf("given Folder(\"%d\").parent = \"%d\"\n", i+1, i)
	}
	results := Tests(patient(t), load(t, text+"\"eve\" can never read Folder(\"40\")\n\"vic\" can never read Folder(\"40\")\n}\n"), 0)
	if got := results[0].Summary() + ", " + results[1].Summary(); got != "broken in 1 step, proved" {
		t.Errorf("got %s", got)
	}
}

func TestWarnings(t *testing.T) {
	files, _ := filepath.Glob("testdata/*.golden")
	for _, golden := range files {
		text := read(t, strings.TrimSuffix(golden, ".golden")+".acp")
		var got strings.Builder
		for _, w := range Warnings(patient(t), load(t, text), 0) {
			fmt.Fprintf(&got, "line %d: %s [%s]\n%s\n", w.Pos.Line, w.Message, w.Code, w.Story)
			mustPass(t, text, w.Story)
		}
		if *update {
			if err := os.WriteFile(golden, []byte(got.String()), 0o600); err != nil {
				t.Fatal(err)
			}
		}
		if want := read(t, golden); got.String() != want || want == "" {
			t.Errorf("%s: got\n%s\nwant\n%s", golden, &got, want)
		}
	}
}

func TestWhatIsWarnedOf(t *testing.T) {
	const head = `policy p
context { mfa: bool }
object Site at "site" { role admin }
created object Team at "team/{team}" {
	creator role lead
	allow create
}
object Org at "org/{org}" {
	role owner, clerk, a, b, c, d, banned
	team: mvregister
	pay: mvregister
	`
	for rules, want := range map[string]string{
		// The claim leaves out those who could lift it, or does not bind them.
		`allow all if owner; allow grant if clerk; never read if not owner and not clerk`:                      "",
		`allow read if owner; allow grant if clerk and subject != user; never read if not owner`:               "",
		`allow read if context.mfa; allow grant; never read if not context.mfa`:                                "",
		`allow read if owner and clerk; allow grant owner; never read if not owner`:                            "sidestep in 1 step",
		`allow read if owner and clerk; allow grant owner if not clerk; never read if not owner`:               "",
		`allow read; allow grant; never read if not owner`:                                                     "",
		`allow read if owner; allow grant if clerk; never read pay if not owner; never read team if not owner`: "sidestep in 1 step",
		// Nothing can name a new team beforehand.
		`allow read if Team(team).lead; never read if not Team(team).lead`:                                                                     "",
		`allow read if owner and a; allow grant owner if not a; allow grant a if owner; never read if not owner`:                               "sidestep in 2 steps",
		`allow read if owner and b; allow grant owner if not a and not b; allow grant a if owner; allow grant b if a; never read if not owner`: "sidestep in 3 steps",
		// Two at once.
		`allow grant a only user if not b; allow grant b only user if not a; allow read if a or b; never grant a if b`:               "two-at-once",
		`allow assign if Org(team).a and Org(pay).a; never assign if not Org(team).a or not Org(pay).a`:                              "",
		`allow grant a if not subject has b; allow grant b if not subject has a; never grant a if subject has b and subject != user`: "two-at-once",
		`allow grant a if not subject has b; allow grant b; never grant a if subject has b and subject != user`:                      "",
		`allow revoke if owner and clerk; never revoke if not owner`:                                                                 "",
		`allow grant banned, a if not banned; deny grant banned if a; never grant a if banned`:                                       "",
	} {
		var got []string
		for _, w := range Warnings(patient(t), load(t, head+strings.ReplaceAll(rules, "; ", "\n\t")+"\n}\n"), 0) {
			_, length, _ := strings.Cut(strings.Split(w.Message, ",")[0], "round it")
			got = append(got, w.Code+length)
		}
		if strings.Join(got, ", ") != want {
			t.Errorf("%s: got %q, want %q", rules, got, want)
		}
	}
}

func TestRunningOutOfTimeIsSaid(t *testing.T) {
	ctx := expired(t)
	r := Tests(ctx, load(t, read(t, "testdata/verbs.acp")), 0)[3]
	if r.Verdict != Unknown || r.Problem.Code != "test-unknown" || !strings.Contains(r.Problem.Message, "out of time") {
		t.Errorf("%s is %s: %v", r.Line.Text, r.Summary(), r.Problem)
	}
	if w := Warnings(ctx, load(t, read(t, "testdata/move.acp")), 0); len(w) != 1 || w[0].Code != "sidestep-unknown" {
		t.Errorf("got %v", w)
	}
}
