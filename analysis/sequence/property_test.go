package sequence

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/acgregate/acgen/analysis/spectest"
	"github.com/acgregate/acgen/internal/spell"
	"github.com/acgregate/acgen/internal/testkit/specgen"
	"github.com/acgregate/acgen/lang"
)

var specs = flag.Uint64("specs", 30, "how many random specs to try")

// patience is so long that a loaded machine does not turn a verdict into "unknown".
const patience = 10 * time.Minute

func load(t testing.TB, text string) *lang.Policy {
	t.Helper()
	p, err := lang.Load("spec.acp", []byte(text))
	if err != nil {
		t.Fatalf("%v\n%s", err, text)
	}
	return p
}

// mustPass pastes a story into its spec, where it must pass as a test.
func mustPass(t testing.TB, spec, story string) {
	t.Helper()
	p := load(t, spec+story)
	for _, f := range spectest.Run(p).Failures {
		if f.Test == p.Tests[len(p.Tests)-1] {
			t.Fatalf("%s fails in\n%s%s", f.Expect.Text, spec, story)
		}
	}
}

const interlockedSchema = `policy interlocked
context { mfa: bool }
created object Team at "team/{team}" {
	creator role lead
	exclusive role captain
	subteams: rwset
	let includes = lead or some t in subteams: Team(t).includes
	%s
}
object Doc at "doc/{doc}" {
	layer Doc(parent)
	role editor
	parent: mvregister
	team: mvregister
	open: flag
	count: fatcounter
	tags: map of flag
	%s
}
`

// interlocked makes a spec in which each write waits on what others change. Few specs of specgen have such chains.
func interlocked(rng *rand.Rand) string {
	return fmt.Sprintf(interlockedSchema,
		randomRules(rng, []string{"create", "destroy", "grant captain", "revoke", "add subteams", "remove subteams"},
			[]string{"lead", "captain", "includes", "subteams is empty", `Doc(team).open`, `Doc("a").editor`, "context.mfa", `team == user`}),
		randomRules(rng, []string{"read open", "grant", "revoke", "assign parent", "assign team", "enable open", "disable open", "increment", "enable tags", "delete tags[*]", "delete team"},
			[]string{
				"editor", "self.editor", "open", "count > 1", "count < 0", "tags is empty", "tags[user]", "team is empty", "Team(team).includes",
				"Team(team).captain", "every t in tags: Team(t).lead", "some t in tags: t has editor", "Doc(parent).open", `doc == "a"`,
			}))
}

// randomRules allows most of the effects on some of the atoms. Each rule has a claim that says the same.
func randomRules(rng *rand.Rand, effects, atoms []string) string {
	var lines []string
	for _, effect := range effects {
		literals := make([]string, 1+rng.IntN(2))
		for i := range literals {
			literals[i] = []string{"", "", "not "}[rng.IntN(3)] + "(" + atoms[rng.IntN(len(atoms))] + ")"
		}
		if cond := strings.Join(literals, " and "); rng.IntN(3) > 0 {
			lines = append(lines, "allow "+effect+" if "+cond, "never "+effect+" if not ("+cond+")")
		}
	}
	return strings.Join(lines, "\n\t")
}

func randomWorld(t testing.TB, seed uint64) (text string, p *lang.Policy, start world) {
	text = interlocked(rand.New(rand.NewPCG(seed, 2)))
	if seed%3 == 2 {
		text = specgen.Spec(seed, specgen.Size{Objects: 2, IDs: 1, Fields: 2, Roles: 1, Layers: 1, Context: 1, Lets: 2, Rules: 7, Nesting: 1, Depth: 1, Groups: true, Life: true})
	}
	p = load(t, text)
	for i, given := range specgen.State(seed, p) {
		if seed%2 == 0 || i%3 == 0 {
			start = start.with(given)
		}
	}
	return text, p, start
}

// disagreement compares the search with exploration, on some requests that take each number of steps or are not
// reached at all. The search can be tampered with first.
func disagreement(t *testing.T, seed uint64, tamper func(*problem), tally map[string]int) string {
	text, p, start := randomWorld(t, seed)
	users := []string{"a", "b"}[:1+seed%4/3]
	x, asked := explore(p, start, users, contextsOf(p), 40), map[int]int{}
	requests := x.requests(false)
	rand.New(rand.NewPCG(seed, 3)).Shuffle(len(requests), func(i, j int) { requests[i], requests[j] = requests[j], requests[i] })
	for _, r := range requests {
		fewest, reached := x.fewest[spell.Effect(r)]
		if !reached {
			fewest = -1
		}
		if r.User != "a" || fewest == 0 || r.Verb == lang.Create || asked[fewest] == 2 {
			continue
		}
		asked[fewest]++
		l := line{ExpectNever: &lang.ExpectNever{Request: r, Users: users}, policy: p, start: start}
		result, search := Result{Test: &lang.Test{}, Steps: 3}, l.problem()
		tamper(search)
		result.decide(patient(t), l, search)
		tally[fmt.Sprint("explored ", fewest, ", ", result.Summary())]++
		made := strings.Count(result.Story, `" can `) - 1
		if reached && (result.Verdict != Broken || made > fewest) || result.Verdict == Unknown {
			return fmt.Sprintf("seed %d: %s is %s (%v), and exploration takes %d requests\n%s%s%s",
				seed, spell.Step(l.ExpectNever), result.Summary(), result.Problem, fewest, text, spell.Test(&lang.Test{Steps: start}), result.Story)
		}
		if result.Verdict == Broken {
			mustPass(t, text, result.Story)
		}
	}
	return ""
}

func TestSearchAgreesWithExploration(t *testing.T) {
	tally := map[string]int{}
	for seed := range *specs {
		if problem := disagreement(t, seed, func(*problem) {}, tally); problem != "" {
			t.Fatal(problem)
		}
	}
	t.Log(tally)
	for _, kind := range []string{"explored -1, proved", "explored 1, broken in 1 step", "explored 2, broken in 2 steps"} {
		if tally[kind] < int(*specs/10) {
			t.Errorf("too few lines were compared: %v", tally)
		}
	}
}

func TestExplorationNoticesAPlantedFault(t *testing.T) {
	forgetRevokes := func(p *problem) {
		p.moves = slices.DeleteFunc(p.moves, func(a *lang.Action) bool { return a.Verb == lang.Revoke })
	}
	for seed := range uint64(30) {
		if disagreement(t, seed, forgetRevokes, map[string]int{}) != "" {
			return
		}
	}
	t.Error("a search that never revokes agrees with exploration")
}

func isContested(given lang.Step) bool {
	switch g := given.(type) {
	case *lang.GivenData:
		return g.Node.Type.IsRegister() && len(g.Strings) > 1
	case *lang.GivenRole:
		return len(g.Holders) > 1 || g.Role.Exclusive
	}
	return false
}

func TestWarningsCoverWhatExplorationFinds(t *testing.T) {
	found := 0
	for seed := range *specs / 6 {
		text, p, start := randomWorld(t, 3*seed)
		start = slices.DeleteFunc(start, isContested)
		warnings := Warnings(patient(t), p, 0)
		for _, w := range warnings {
			if w.Code == "sidestep-unknown" {
				t.Fatalf("seed %d: %v\n%s", seed, w.Diagnostic, text)
			}
			mustPass(t, text, w.Story)
		}
		context := contextsOf(p)[:1]
		x := explore(p, start, []string{"a"}, context, 40)
		for _, r := range x.requests(false) {
			if _, reached := x.fewest[spell.Effect(r)]; !reached || r.Verb == lang.Create {
				continue
			}
			for _, c := range r.Action().Nevers {
				if !start.binds(c.Rule, request{r, context[0]}) || r.Verb == lang.Delete && len(c.Verbs) == 1 && c.Verbs[0] != lang.Delete {
					continue
				}
				if found++; !slices.ContainsFunc(warnings, func(w Warning) bool { return w.Code == "sidestep" && cites(w, c.Rule) }) {
					t.Fatalf("seed %d: no warning of %s, which %s gets round\n%s%s", seed, c.Rule.Text, spell.Effect(r), text, spell.Test(&lang.Test{Steps: start}))
				}
			}
		}
	}
	if t.Log(found, "sidesteps explored"); found == 0 {
		t.Error("exploration found no sidestep")
	}
}

func cites(w Warning, claim *lang.Rule) bool {
	_, others, _ := strings.Cut(w.Message, "the same goes for")
	return w.Pos == claim.Pos || slices.Contains(strings.Fields(strings.ReplaceAll(others, ",", "")), fmt.Sprint(claim.Pos.Line))
}
