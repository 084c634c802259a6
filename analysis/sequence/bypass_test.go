package sequence

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/acgregate/acgen/analysis/eval"
	"github.com/acgregate/acgen/internal/spell"
	"github.com/acgregate/acgen/internal/testkit/specgen"
	"github.com/acgregate/acgen/lang"
)

const nestedSchema = `policy nested
created object Org at "org/{org}" {
	creator role chief
	open: flag
	%s
}
created object Box at "box/{firm}/{box}" {
	layer Org(firm)
	creator role keeper
	tags: map of map { on: flag }
	%s
}
object Page at "page/{page}" {
	layer Box("a", page)
	layer Org(home)
	role editor
	home: mvregister
	stats: map {
		views: counter
		likes: fatcounter
	}
	notes: map of map of rwset
	log: gmap of mvregister
	%s
}
`

// nestedWorld has objects within objects and maps within maps, and rules that wait on each other.
func nestedWorld(t testing.TB, seed uint64) (text string, p *lang.Policy, start world) {
	rng := rand.New(rand.NewPCG(seed, 4))
	text = fmt.Sprintf(nestedSchema,
		randomRules(rng, []string{"create", "destroy", "enable open", "delete", "grant chief"}, []string{"chief", "open", `Org("b").open`}),
		randomRules(rng, []string{"create", "destroy", "delete", "delete tags[user]", "grant keeper"}, []string{"keeper", "Org.open", `Org("b").chief`}),
		randomRules(rng, []string{"delete notes", "delete notes[user]", "delete notes[*][user]", "delete stats.likes", "revoke editor"}, []string{"editor", "keeper", `Org("a").open`}))
	p = load(t, text)
	for i, given := range specgen.State(seed, p) {
		if _, destroyed := given.(*lang.GivenDestroyed); (uint64(i)+seed)%3 == 0 && (!destroyed || seed%4 == 0) {
			start = start.with(given)
		}
	}
	return text, p, start
}

// planted lists givens that put something where a line points, into every leaf there.
func planted(l lang.Request) (givens []lang.Step) {
	switch {
	case l.Role != nil:
		return []lang.Step{&lang.GivenRole{Place: l.Place, Role: l.Role, Holders: [][]string{{l.Value}}}}
	case l.Node == nil:
		return nil
	}
	for _, leaf := range leavesOf(l.Node) {
		given := &lang.GivenData{Place: l.Place, Enabled: leaf.Type.IsFlag()}
		given.Node, given.Keys = leaf, slices.Concat(l.Keys, slices.Repeat([]string{"planted"}, leaf.KeyCount()-len(l.Keys)))
		if leaf.Type.IsCounter() {
			given.Count = 1000
		} else if !given.Enabled {
			given.Strings = []string{"1000"}
		}
		givens = append(givens, given)
	}
	return givens
}

// isThere reports whether a line's object still answers requests, and holds something of what was planted.
func isThere(w world, l lang.Request) bool {
	probe := request{Request: lang.Request{User: "a", Verb: lang.Inspect, Place: lang.Place{Object: l.Object, IDs: l.IDs}, Value: "a"}}
	for _, field := range l.Object.RequiredContext {
		probe.context = append(probe.context, &lang.GivenContext{Field: field, Int: 1, String: "a"})
	}
	if w.stateFor(probe).Decide(probe.Request).Outcome == eval.NotLive {
		return false
	}
	givens := planted(l)
	return givens == nil || slices.ContainsFunc(givens, func(given lang.Step) bool {
		if data, ok := w[w.find(given)].(*lang.GivenData); ok {
			return data.Enabled || data.Count != 0 || len(data.Strings) > 0
		}
		return slices.Contains(w[w.find(given)].(*lang.GivenRole).Holders[0], l.Value)
	})
}

// doesTheSame is the test's own statement of a bypass. It looks at the world before and after a request,
// and knows nothing of which deletes and destroys lie around a place.
func doesTheSame(before world, r request, l lang.Request) bool {
	if r.Role != nil || spell.Effect(r.Request) == spell.Effect(l) ||
		l.Node != nil && r.Node != nil && l.Node.Contains(r.Node) && (r.Verb != lang.Delete || l.Verb == lang.Delete) {
		return false // These change the thing itself, and have lines of their own.
	}
	if l.Verb == lang.Grant {
		_, givens := before.after([]request{r})
		return slices.ContainsFunc(givens, func(given lang.Step) bool {
			g, ok := given.(*lang.GivenRole)
			return ok && g.Role == l.Role && slices.Equal(g.IDs[:len(g.IDs)-1], l.IDs[:len(l.IDs)-1]) && slices.Contains(g.Holders[0], l.Value)
		})
	}
	for _, given := range planted(l) {
		before = before.with(given)
	}
	after, _ := before.after([]request{r})
	return isThere(before, l) && !isThere(after, l)
}

// protectable lists a line's request for each action that can have a bypass, whether or not a rule allows it.
func protectable(rng *rand.Rand, p *lang.Policy) (all []lang.Request) {
	names := func(n int) (texts []string) {
		for range n {
			texts = append(texts, []string{"a", "a", "b"}[rng.IntN(3)])
		}
		return texts
	}
	for _, o := range p.Objects {
		for _, a := range o.Actions {
			r := lang.Request{User: "a", Verb: a.Verb, Role: a.Role, Value: names(1)[0]}
			r.Place = lang.Place{Object: o, IDs: names(len(o.IDs)), Node: a.Node, Keys: names(a.Node.KeyCount())}
			if a.Verb == lang.Grant && o.Created {
				r.IDs[len(r.IDs)-1] = "unnamed"
			}
			if !slices.Contains([]lang.Verb{lang.Read, lang.Add, lang.Enable, lang.Inspect, lang.Create, lang.Custom}, a.Verb) {
				all = append(all, r)
			}
		}
	}
	return all
}

// bypassDisagreement checks that the search finds each bypass that exploration does, and that each which it finds is one.
func bypassDisagreement(t *testing.T, seed uint64, tamper func([]*problem) []*problem, tally map[string]int) string {
	text, p, start := nestedWorld(t, seed)
	if seed%3 == 2 {
		text, p, start = randomWorld(t, seed/3)
	}
	users := []string{"a", "b"}[:1+seed%4/3]
	x := explore(p, start, users, contextsOf(p), 10)
	for _, r := range protectable(rand.New(rand.NewPCG(seed, 5)), p) {
		l := line{ExpectNever: &lang.ExpectNever{Request: r, Users: users}, policy: p, start: start}
		got, fewest, story := findBypass(patient(t), tamper(bypasses(l)), 3), -1, ""
		if i := slices.IndexFunc(x.firsts, func(f first) bool { return doesTheSame(f.world, f.request, r) }); i >= 0 {
			fewest = x.firsts[i].depth
		}
		agrees, kind := got.doubt == nil && fewest < 0, "none"
		if s := got.story; s != nil {
			before, _ := start.after(slices.Concat(s.steps...))
			agrees, kind, story = doesTheSame(before, s.end, r) && (fewest < 0 || s.requests() <= fewest), s.end.Verb.String(), s.spell("t")
			if mustPass(t, text, story); len(s.steps) > 0 {
				tally["after steps"]++
			}
		}
		if tally[kind]++; !agrees {
			return fmt.Sprintf("seed %d: exploration takes %d requests to bypass %s, and the search has (%v)\n%s%s%s",
				seed, fewest, spell.Step(l.ExpectNever), got.doubt, story, text, spell.Test(&lang.Test{Steps: start}))
		}
	}
	return ""
}

func TestBypassesAgreeWithExploration(t *testing.T) {
	tally := map[string]int{}
	for seed := range *specs / 2 {
		if problem := bypassDisagreement(t, seed, slices.Clone, tally); problem != "" {
			t.Fatal(problem)
		}
	}
	t.Log(tally)
	for _, kind := range []string{"none", "delete", "destroy", "create", "after steps"} {
		if tally[kind] == 0 {
			t.Errorf("no line was of the kind %q: %v", kind, tally)
		}
	}
}

func TestExplorationNoticesAForgottenBypass(t *testing.T) {
	for name, forget := range map[string]func(*problem) bool{
		"deletes":           func(p *problem) bool { return p.ends[0].Verb == lang.Delete },
		"enclosing objects": func(p *problem) bool { return p.goal.Object != p.line.Object },
		"roles":             func(p *problem) bool { return p.line.Verb == lang.Revoke },
		"creates":           (*problem).createsAnew,
	} {
		tamper, noticed := func(all []*problem) []*problem { return slices.DeleteFunc(all, forget) }, false
		for seed := uint64(0); seed < 15 && !noticed; seed++ {
			noticed = bypassDisagreement(t, seed, tamper, map[string]int{}) != ""
		}
		if !noticed {
			t.Errorf("a search that forgets %s agrees with exploration", name)
		}
	}
}

func TestEachBypassIsWarnedOfAtItsLine(t *testing.T) {
	text := read(t, "testdata/wipes.acp")
	p := load(t, text)
	warnings := Warnings(patient(t), p, 1)
	for _, r := range Tests(patient(t), p, 0) {
		if r.Caveat == "" {
			continue
		}
		if len(warnings) == 0 {
			t.Fatalf("no warning of %s", r.Line.Text)
		}
		w, code := warnings[0], "wiped-anyway"
		if strings.Contains(r.Line.Text, "never grant") {
			code = "granted-anyway"
		}
		if warnings = warnings[1:]; w.Pos != r.Line.Pos || w.Code != code || !w.Warning || !strings.HasSuffix(w.Message, r.Caveat) {
			t.Errorf("%s has the warning %v", r.Line.Text, w.Diagnostic)
		}
		mustPass(t, text, w.Story)
	}
	if len(warnings) > 0 {
		t.Errorf("false alarms: %v", warnings)
	}
}

func TestAnUnfinishedSearchForAWipeIsSaid(t *testing.T) {
	p := load(t, read(t, "testdata/wipes.acp")+`test "t" {
		given Org("o").heir = ["eve"]
		given Org("o").sealed = true
		"eve" can never revoke Org("o").banned "eve"
	}`)
	results := Tests(patient(t), p, 1)
	if got := results[len(results)-1]; got.Problem != nil || got.Summary() != "proved, but a wipe is ruled out only within 1 step" {
		t.Errorf("got %s (%v)", got.Summary(), got.Problem)
	}
	l := linesOf(p)[len(results)-1]
	cutShort := findBypass(expired(t), bypasses(l), 4)
	if w, _ := cutShort.warning(l); w.Code != searchUnfinished || !strings.HasPrefix(cutShort.caveat(l, Proved, 4), "a wipe is not ruled out") {
		t.Errorf("got %v and %q", w, cutShort.caveat(l, Proved, 4))
	}
}
