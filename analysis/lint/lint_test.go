package lint

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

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

func read(t *testing.T, file string) string {
	t.Helper()
	src, err := os.ReadFile(file)
	if err != nil {
		t.Fatal(err)
	}
	return string(src)
}

var wantPattern = regexp.MustCompile(`want ([a-z -]+)$`)

// A line of testdata that ends in "want CODE..." must get those warnings, and no other line may get any.
// A file in a folder that is named after a code is checked for that code alone.
func TestWarnings(t *testing.T) {
	files, _ := filepath.Glob("testdata/*.acp")
	ofOneCode, _ := filepath.Glob("testdata/*/*.acp")
	files = append(files, ofOneCode...)
	seen := map[string]bool{}
	for _, file := range files {
		src := read(t, file)
		got := map[int][]string{}
		for _, d := range Check(load(t, src)) {
			if folder := filepath.Base(filepath.Dir(file)); folder == "testdata" || folder == d.Code {
				got[d.Pos.Line], seen[d.Code] = append(got[d.Pos.Line], d.Code), true
			}
		}
		for i, line := range strings.Split(src, "\n") {
			var want []string
			if match := wantPattern.FindStringSubmatch(line); match != nil {
				want = strings.Fields(match[1])
			}
			if slices.Sort(got[i+1]); !slices.Equal(got[i+1], want) {
				t.Errorf("%s:%d: got %v, want %v", file, i+1, got[i+1], want)
			}
		}
	}
	docs := read(t, "../../docs/warnings.md")
	for _, code := range append([]string{badAccept}, acceptable...) {
		if !seen[code] && !slices.Contains(searchCodes, code) || !strings.Contains(docs, "`"+code+"`") {
			t.Errorf("%s lacks a case in testdata or a line in the docs", code)
		}
	}
}

func TestAcceptingTakesAReason(t *testing.T) {
	for comment, want := range map[string]string{
		"accept unused-let: kept for later": "accepted: kept for later",
		"accept unused-let":                 "bad-accept unused-let",
		"accept unused-let:  ":              "bad-accept unused-let",
		"accept unused-lets: a slip":        "bad-accept unused-let",
		"accept read-only guests":           "unused-let",
	} {
		open, accepted := Review(t.Context(), load(t, "policy p\n// "+comment+"\nlet spare = true\n"))
		var got []string
		for _, d := range open {
			got = append(got, d.Code)
		}
		for _, a := range accepted {
			got = append(got, "accepted: "+a.Reason)
		}
		if strings.Join(got, " ") != want {
			t.Errorf("%q: got %q, want %q", comment, got, want)
		}
	}
}

func TestAcceptingWhatTheSearchFinds(t *testing.T) {
	policy := load(t, "policy p\nobject O at \"o\" {\nnever inspect // accept sidestep: meant\n}\n")
	at := func(code string, line int) lang.Diagnostic {
		return lang.Diagnostic{Code: code, Pos: lang.Pos{Line: line, Col: 1}}
	}
	if open := Check(policy); len(open) > 0 {
		t.Errorf("without the search: %v", open)
	}
	for want, searched := range map[string][]lang.Diagnostic{
		"[bad-accept] 0":       nil,
		"[] 2":                 {at("sidestep", 3), at("sidestep", 3)},
		"[two-at-once] 1":      {at("sidestep", 3), at("two-at-once", 3)},
		"[sidestep-unknown] 0": {at("sidestep-unknown", 3)},
	} {
		open, accepted := ReviewWith(t.Context(), policy, searched)
		if got := fmt.Sprint(codesOf(open), len(accepted)); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func codesOf(warnings []lang.Diagnostic) []string {
	var codes []string
	for _, d := range warnings {
		codes = append(codes, d.Code)
	}
	return codes
}

// Earlier versions warn of this step, which the second deny makes harmless.
func TestAHarmlessStepMayStillBeAccepted(t *testing.T) {
	open, accepted := Review(t.Context(), load(t, `policy p
		object Pool at "pool" {
			barred: set
			water: mvregister
			allow read, assign water
			allow add barred
			deny read water if user in barred
			allow remove barred // accept self-service: the barred cannot do it
			deny remove barred if user in barred
		}`))
	if len(open)+len(accepted) > 0 {
		t.Errorf("open: %v, accepted: %v", open, accepted)
	}
}

func TestCheckTestsGivesOnlyTheOpenWarningsOfTests(t *testing.T) {
	policy := load(t, read(t, "testdata/empty-map-test/maps.acp")+"// accept no-such-code: a slip\n")
	want := slices.DeleteFunc(Check(policy), func(d lang.Diagnostic) bool { return d.Code != emptyMapTest })
	if got := CheckTests(policy); len(got) == 0 || !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestLetsStayLinear(t *testing.T) {
	src := "policy p\nobject O at \"o\" {\ns: set\nf: flag\nallow read, update if l40\nallow add s\nlet l0 = user in s\n"
	for i := 1; i <= 40; i++ {
		src += fmt.Sprintf("let l%d = l%d and (l%[2]d or f)\n", i, i-1)
	}
	if !slices.ContainsFunc(Check(load(t, src+"}\n")), func(d lang.Diagnostic) bool { return d.Code == addWinsOpens }) {
		t.Error("the set at the bottom of the lets was not found")
	}
}

func TestEveryWarningOfARandomSpecCanBeAccepted(t *testing.T) {
	for seed := range uint64(18) {
		size := specgen.Large
		size.Groups, size.Life = seed%3 > 0, seed%3 > 1
		src := specgen.Spec(seed, size)
		lines := strings.Split(src, "\n")
		for _, d := range Check(load(t, src)) {
			if comment := "// accept " + d.Code + ": meant\n"; !strings.Contains(lines[d.Pos.Line-1], comment) {
				lines[d.Pos.Line-1] = comment + lines[d.Pos.Line-1]
			}
		}
		if left := Check(load(t, strings.Join(lines, "\n"))); len(left) > 0 {
			t.Errorf("seed %d: %v", seed, lang.Diagnostics(left))
		}
	}
}
