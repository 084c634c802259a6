package prover_test

import (
	"context"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/acgregate/acgen/analysis/eval"
	"github.com/acgregate/acgen/analysis/prover"
	"github.com/acgregate/acgen/lang"
)

func load(t testing.TB, text string) *lang.Policy {
	t.Helper()
	p, err := lang.Load("spec.acp", []byte(text))
	if err != nil {
		t.Fatalf("%v\n%s", err, text)
	}
	return p
}

// world puts rules, separated by semicolons, into an object that has something of everything.
func world(rules string) string {
	return `policy world
context {
	n: int
	name: text
}
object Note at "note/{id}": register {}
object Team at "team/{id}" {
	role member
	exclusive role captain
	open: flag
	people: set
	let anything = true
	let mine = member or user == "root"
}
object Doc at "doc/{id}" {
	layer Team(team)
	role banned
	exclusive role editor
	team: mvregister
	tag: mvregister
	owner: register
	level: mvregister of int
	size: register of int
	count: counter
	a: set
	b: set
	x: flag
	pages: map of map {
		text: mvregister
		readers: set
		final: flag
		hits: fatcounter
	}
	` + strings.ReplaceAll(rules, "; ", "\n\t") + "\n}\n"
}

// mustFail pastes a counterexample into its spec, where its one expectation must fail.
func mustFail(t *testing.T, spec, counterexample string) {
	t.Helper()
	tests := load(t, spec+counterexample).Tests
	steps := tests[len(tests)-1].Steps
	var state eval.State
	state.Apply(steps...)
	expect := steps[len(steps)-1].(*lang.Expect)
	if d := state.Decide(expect.Request); expect.Can && d.Can() || !expect.Can && d.Cannot() {
		t.Errorf("the counterexample passes:\n%s%s", spec, counterexample)
	}
}

// verdicts sets claims that hold beside ones that just fail to.
var verdicts = map[string]prover.Verdict{
	// Contested roles.
	`allow enable x if not banned; never enable x if banned`:                 prover.Proved,
	`allow enable x if banned or not banned; always enable x`:                prover.Refuted,
	`allow enable x; deny enable x if banned; always enable x if not banned`: prover.Proved,
	// Exclusive roles.
	`allow enable x if editor and Doc("d").editor; never enable x if id != "d"`:                   prover.Proved,
	`allow enable x if banned and Doc("d").banned; never enable x if id != "d"`:                   prover.Refuted,
	`allow grant editor; never grant editor if subject == user and Doc("d").editor and id != "d"`: prover.Proved,
	`allow grant; always grant editor`:                                                            prover.Refuted,
	`allow grant; always grant banned`:                                                            prover.Proved,
	// Look-ups and layers that name the same object.
	`allow enable x if team == "t" and member; never enable x if not Team("t").member`:            prover.Proved,
	`allow enable x if team != "t" and member; never enable x if not Team("t").member`:            prover.Refuted,
	`allow enable x if owner == user and Team(owner).open; never enable x if not Team(user).open`: prover.Proved,
	`allow enable x if Team(context.name).open; never enable x if context.name == ""`:             prover.Proved,
	// Unset and unknown references.
	`allow enable x if Team.anything; always enable x if team is empty and team != ""`: prover.Proved,
	`allow enable x if Team.anything; always enable x`:                                 prover.Refuted,
	`allow enable x if Team.mine; never enable x if team is empty`:                     prover.Refuted,
	`allow enable x if member; never enable x if team is empty`:                        prover.Proved,

	`let up = not Doc(tag).banned; allow enable x if Doc(owner).up; always enable x if owner is empty`: prover.Proved,
	// Registers.
	`allow enable x if owner == owner; always enable x`:                                   prover.Refuted,
	`allow enable x if owner == owner; always enable x if owner is not empty`:             prover.Proved,
	`allow enable x if tag == tag; always enable x if tag is not empty`:                   prover.Refuted,
	`allow enable x if owner == owner; never enable x if owner is empty`:                  prover.Refuted,
	`allow enable x if Note(id) == Note(id); never enable x if Note(id) is empty`:         prover.Proved,
	`allow enable x if tag in ["a", "b"]; never enable x if tag != "a" and tag != "b"`:    prover.Refuted,
	`allow enable x if tag == "a" or tag == "b"; never enable x if tag not in ["a", "b"]`: prover.Proved,
	// This takes six concurrent values.
	`allow enable x if tag != "1" or tag != "2" or tag != "3" or tag != "4" or tag != "5" or tag != "6"; always enable x`: prover.Refuted,
	// Integers.
	`allow enable x if context.n > 3; never enable x if context.n < 4`:                                   prover.Proved,
	`allow enable x if context.n > 3; never enable x if context.n < 5`:                                   prover.Refuted,
	`allow enable x if 0 < count and count < size and size < context.n; never enable x if context.n < 3`: prover.Proved,
	`allow enable x if 0 < count and count < size and size < context.n; never enable x if context.n < 4`: prover.Refuted,
	`allow enable x if count > 9223372036854775806; never enable x if context.n > count`:                 prover.Proved,
	`allow enable x if count > 9223372036854775805; never enable x if context.n > count`:                 prover.Refuted,
	`allow enable x if count >= -9223372036854775808; always enable x`:                                   prover.Proved,
	`allow enable x if size >= -9223372036854775808; always enable x`:                                    prover.Refuted,
	`allow enable x if level >= 5 or level < 5; always enable x if level > 0`:                            prover.Refuted,
	`allow increment count if value > 0 or value < 0; always increment count`:                            prover.Proved,
	`allow assign size if value > 0 or value < 0; always assign size`:                                    prover.Refuted,
	// Sets.
	`allow enable x if user in a and user in b; never enable x if not a overlaps b`:                           prover.Proved,
	`allow enable x if a overlaps b; never enable x if user not in a`:                                         prover.Refuted,
	`allow enable x if a overlaps b; never enable x if b is empty or not b overlaps a`:                        prover.Proved,
	`allow enable x if a is not empty and id == "d"; never enable x if not a overlaps Doc("d").a`:             prover.Proved,
	`allow enable x if a overlaps b and b overlaps Team.people; never enable x if not a overlaps Team.people`: prover.Refuted,
	// Maps.
	`allow enable x if pages[user].final; never enable x if user not in pages or pages is empty`:           prover.Proved,
	`allow enable x if pages[user].hits < 0; never enable x if user not in pages`:                          prover.Proved,
	`allow enable x if pages[user].hits <= 0; never enable x if user not in pages`:                         prover.Refuted,
	`allow enable x if user in pages; never enable x if not pages[user].final`:                             prover.Refuted,
	`allow enable x if pages is not empty; never enable x if user not in pages`:                            prover.Refuted,
	`allow enable x if pages["p"].final and id == "p"; never enable x if not pages[id].final`:              prover.Proved,
	`allow read pages[user]; never read pages[*page] if page != user`:                                      prover.Proved,
	`allow read pages[*page] if user in pages[page].readers; never read pages[*page] if page not in pages`: prover.Proved,
	// Deletes wipe what lies beneath, whatever its keys and values.
	`allow remove a only user; never remove a if value != user`:                             prover.Proved,
	`allow delete a; never remove a if value != user`:                                       prover.Refuted,
	`allow delete pages[user]; never disable pages[*page].final if page != user`:            prover.Proved,
	`allow delete pages; never disable pages[*page].final if page != user and page == user`: prover.Refuted,
	`allow delete pages; never enable pages[*].final`:                                       prover.Proved,
}

func TestVerdicts(t *testing.T) {
	for rules, want := range verdicts {
		claim := prover.Claims(t.Context(), load(t, world(rules)))[0]
		if claim.Verdict != want || (claim.Problem == nil) != (want == prover.Proved) {
			t.Errorf("%s: got %v, want %v: %v\n%s", rules, claim.Verdict, want, claim.Problem, claim.Counterexample)
		}
		if claim.Verdict == prover.Refuted {
			mustFail(t, world(rules), claim.Counterexample)
		}
	}
}

func TestCounterexamplesArePlain(t *testing.T) {
	for rules, want := range map[string]string{
		`allow add a if member and not banned; never add a if value != user`: `
	given Team("team1").member = ["user1"]
	given Doc("id1").team = "team1"
	"user1" cannot add Doc("id1").a "value1"`,
		`allow enable x if banned or not banned; always enable x`: `
	given Doc("id1").banned = ["user1"] | []
	"user1" can enable Doc("id1").x`,
		`allow delete, remove a; never remove a`: `
	"user1" cannot remove Doc("id1").a "value1"`,
		`allow enable x if user == "\"}\n\u001b" and id == "id1" and owner != id and owner is not empty; never enable x`: `
	given Doc("id1").owner = "owner1"
	"\"}\n\x1b" cannot enable Doc("id1").x`,
		`allow enable x if size == size; always enable x if size is not empty`: `
	// A test cannot give text that is no number, but this needs Doc("id1").size = "size1"
	"user1" can enable Doc("id1").x`,
	} {
		got := prover.Claims(t.Context(), load(t, world(rules)))[0].Counterexample
		if !strings.HasSuffix(got, "{"+want+"\n}\n") {
			t.Errorf("%s: got\n%swant%s", rules, got, want)
		}
		mustFail(t, world(rules), got)
	}
}

func TestARefutationNamesItsCause(t *testing.T) {
	// The first rule is on line 34.
	for rules, want := range map[string]string{
		`allow delete a; never delete a`:               "line 34 allows a request that it rules out",
		`allow delete a; never remove a`:               "line 34 allows a delete that wipes the claim's target",
		`allow delete x; deny update; always delete x`: "line 35 denies a request that it promises",
		`always enable x`:                              "no rule allows",
		`allow grant; always grant editor`:             "has that exclusive role elsewhere",
	} {
		if got := prover.Claims(t.Context(), load(t, world(rules)))[0].Problem.Message; !strings.Contains(got, want) {
			t.Errorf("%s: got %q, want %q", rules, got, want)
		}
	}
}

func TestACounterexampleCanBePastedAgain(t *testing.T) {
	spec := world(`allow enable x; never enable x`)
	for range 3 {
		spec += prover.Claims(t.Context(), load(t, spec))[0].Counterexample
	}
	if tests := load(t, spec).Tests; tests[2].Name != "Doc: never enable x (3)" {
		t.Errorf("the third is called %q", tests[2].Name)
	}
}

func doublingLets(step string) string {
	lets := "let l0 = banned"
	for i := 1; i <= 40; i++ {
		lets += fmt.Sprintf("; let l%d = ", i) + strings.ReplaceAll(step, "#", fmt.Sprint("l", i-1))
	}
	return lets
}

func TestLetsDoNotBlowUp(t *testing.T) {
	for rules, want := range map[string]prover.Verdict{
		doublingLets(`# and x or # and user in a`) + `; allow enable x if l40; never enable x if not banned`: prover.Proved,
		doublingLets(`# and x or # and user in a`) + `; allow enable x if l40; never enable x if not x`:      prover.Refuted,
		doublingLets(`Doc(team).# and Doc(owner).#`) + `; allow enable x if l40; never enable x if not l40`:  prover.Proved,
	} {
		if got := prover.Claims(t.Context(), load(t, world(rules)))[0]; got.Verdict != want {
			t.Errorf("%s: got %v, want %v: %v", rules, got.Verdict, want, got.Problem)
		}
	}
}

func TestNoTimeMeansUnknown(t *testing.T) {
	ctx, cancel := context.WithTimeout(t.Context(), 0)
	defer cancel()
	p := load(t, world(`allow enable x if context.n > 3; allow enable x if context.n > 4; never enable x if context.n < 4`))
	if got := prover.Claims(ctx, p)[0]; got.Verdict != prover.Unknown || !strings.Contains(got.Problem.Message, "ran out of time") {
		t.Errorf("got %v: %v", got.Verdict, got.Problem)
	}
	if got := prover.Lints(ctx, p); got != nil {
		t.Errorf("warnings without proof: %v", got)
	}
}

func stats(t testing.TB) string {
	text, err := os.ReadFile("../../specs/stats.acp")
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func TestStatsKeepsItsPromises(t *testing.T) {
	p := load(t, stats(t))
	claims := prover.Claims(t.Context(), p)
	if len(claims) == 0 {
		t.Error("no claims")
	}
	for _, claim := range claims {
		if claim.Verdict != prover.Proved {
			t.Errorf("%v\n%s", claim.Problem, claim.Counterexample)
		}
	}
	if warnings := prover.Lints(t.Context(), p); warnings != nil {
		t.Error(warnings)
	}
}
