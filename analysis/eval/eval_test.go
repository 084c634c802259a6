package eval_test

import (
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/acgregate/acgen/analysis/eval"
	"github.com/acgregate/acgen/internal/spell"
	"github.com/acgregate/acgen/internal/testkit/specgen"
	"github.com/acgregate/acgen/lang"
)

func load(t *testing.T, src string) *lang.Policy {
	t.Helper()
	policy, err := lang.Load("test.acp", []byte(src))
	if err != nil {
		t.Fatalf("%v\n%s", err, src)
	}
	return policy
}

// describe spells a decision as the comments in testdata do.
func describe(d eval.Decision) string {
	text := [...]string{"not allowed", "denied", "held elsewhere", "malformed", "allowed", "not live", "closes a loop"}[d.Outcome]
	if d.Rule != nil {
		text += " " + d.Rule.Doc
	}
	if d.Withheld {
		text += ", withheld"
	}
	for _, fact := range d.Shown {
		text += ", shows " + strings.TrimPrefix(spell.Place(fact.Place), spell.Object(fact.Place))
	}
	return text
}

// Each expectation in testdata must hold, unless a comment after it describes the decision, which must then match.
// A rule is named by its doc comment.
func TestMeaning(t *testing.T) {
	files, _ := filepath.Glob("testdata/*.acp")
	if len(files) == 0 {
		t.Fatal("no test data")
	}
	for _, file := range files {
		src, err := os.ReadFile(file)
		if err != nil {
			t.Fatal(err)
		}
		policy := load(t, string(src))
		described := map[int]string{}
		for _, comment := range policy.Comments {
			described[comment.Pos.Line] = strings.TrimSpace(comment.Text)
		}
		for _, test := range policy.Tests {
			var state eval.State
			for _, step := range test.Steps {
				state.Apply(step)
				expect, ok := step.(*lang.Expect)
				if !ok {
					continue
				}
				d, want := state.Decide(expect.Request), described[expect.Pos.Line]
				holds := expect.Can && d.Can() || !expect.Can && d.Cannot()
				if want == "" && !holds || want != "" && want != describe(d) {
					t.Errorf("%s:%d: %s: got %s", file, expect.Pos.Line, expect.Text, describe(d))
				}
			}
		}
	}
}

func TestLetsStayLinear(t *testing.T) {
	src := "policy p\nobject O at \"o\" {\nrole r\nf: flag\nlet l0 = r\nallow read if l60\n"
	for i := 1; i <= 60; i++ {
		src += fmt.Sprintf("let l%d = l%d and l%[2]d\n", i, i-1)
	}
	policy := load(t, src+"}\n")
	o := policy.Objects[0]
	var state eval.State
	state.Apply(&lang.GivenRole{Place: lang.Place{Object: o}, Role: o.Roles[0], Holders: [][]string{{"u"}}})
	x := state.Explain(lang.Request{User: "u", Verb: lang.Read, Place: lang.Place{Object: o, Node: o.Root}})
	if !x.Can() || len(x.Facts) != 1 {
		t.Errorf("got %s with %d facts", describe(x.Decision), len(x.Facts))
	}
}

func TestMalformedIsRefusedForEveryone(t *testing.T) {
	o := load(t, "policy p\nallow all\nobject O at \"o/{o}\" {\nn: counter\ni: register of int\n}\n").Objects[0]
	counter, register := o.Root.Fields[0], o.Root.Fields[1]
	at := func(id string, n *lang.Node) lang.Place { return lang.Place{Object: o, IDs: []string{id}, Node: n} }
	for name, r := range map[string]lang.Request{
		"no user":       {Verb: lang.Read, Place: at("x", counter)},
		"no id":         {User: "u", Verb: lang.Read, Place: at("", counter)},
		"no subject":    {User: "u", Verb: lang.Inspect, Place: at("x", nil)},
		"by nothing":    {User: "u", Verb: lang.Increment, Place: at("x", counter), Value: "0"},
		"not canonical": {User: "u", Verb: lang.Assign, Place: at("x", register), Value: "+1"},
		"wrong verb":    {User: "u", Verb: lang.Enable, Place: at("x", counter)},
		"undeletable":   {User: "u", Verb: lang.Delete, Place: at("x", counter)},
	} {
		if d := new(eval.State).Decide(r); d.Outcome != eval.Malformed {
			t.Errorf("%s: got %s", name, describe(d))
		}
	}
}

func TestExplainDecidesAsDecideDoes(t *testing.T) {
	for seed := range uint64(40) {
		size := specgen.Large
		size.Groups, size.Life = seed%4 > 0, seed%4 > 1
		policy := load(t, specgen.Spec(seed, size))
		var state eval.State
		state.Apply(specgen.State(seed, policy)...)
		for _, r := range specgen.Requests(seed, policy, 50) {
			if d, x := state.Decide(r), state.Explain(r); !reflect.DeepEqual(d, x.Decision) {
				t.Fatalf("seed %d, %s: decided %s, explained %s", seed, spell.Effect(r), describe(d), describe(x.Decision))
			}
		}
	}
}
