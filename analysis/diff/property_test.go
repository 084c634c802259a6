package diff_test

import (
	"flag"
	"slices"
	"strings"
	"testing"

	"github.com/acgregate/acgen/analysis/diff"
	"github.com/acgregate/acgen/analysis/eval"
	"github.com/acgregate/acgen/internal/testkit/enumerate"
	"github.com/acgregate/acgen/internal/testkit/specgen"
	"github.com/acgregate/acgen/lang"
)

var (
	specs = flag.Uint64("specs", 100, "how many random specs to try")
	limit = flag.Int("limit", 250, "how many decisions to enumerate for one action")
)

// small lets three specs in four have groups and trees, created objects, or both.
func small(seed uint64) specgen.Size {
	size := specgen.Small
	size.Groups, size.Life = seed%2 == 1, seed%4 >= 2
	if size.Groups {
		size.Lets = 2
	}
	return size
}

func rulesOf(a *lang.Action) (texts []string) {
	for _, c := range slices.Concat(a.Allows, a.Denies) {
		texts = append(texts, c.Rule.Text)
	}
	return texts
}

// reported returns whether a report has an action as gained, and as lost.
func reported(r *diff.Report, a *lang.Action) (changed [2]bool) {
	for _, f := range r.Findings {
		for i, change := range []*diff.Change{f.Gained, f.Lost} {
			changed[i] = changed[i] || change != nil && slices.Contains(change.Actions, a)
		}
	}
	return changed
}

// checkAgainstEnumeration compares two specs that differ only in their rules, and counts how each action fared.
func checkAgainstEnumeration(t *testing.T, oldText, newText string, tally map[string]int) *diff.Report {
	t.Helper()
	before, after := load(t, oldText), load(t, newText)
	report := diff.Compare(t.Context(), before, after)
	if len(report.Doubts)+len(report.Hazards) > 0 {
		t.Fatalf("%s\n%s\n%s", summary(report), oldText, newText)
	}
	for i, o := range after.Objects {
		for j, a := range o.Actions {
			old, got := before.Objects[i].Actions[j], reported(report, a)
			if slices.Equal(rulesOf(old), rulesOf(a)) && got == [2]bool{} {
				continue
			}
			seen, complete := enumerate.Compare([2]*lang.Policy{before, after}, [2]*lang.Action{old, a}, *limit)
			var want [2]bool
			for outcomes := range seen {
				was, is := outcomes[0] == eval.Allowed, outcomes[1] == eval.Allowed
				want = [2]bool{want[0] || is && !was, want[1] || was && !is}
			}
			switch {
			case want[0] && !got[0] || want[1] && !got[1]:
				t.Fatalf("%v on %s: got gained and lost = %v, want %v\n%s\n%s", a.Verb, o.Name, got, want, oldText, newText)
			case !complete:
				tally["enumeration cut short"]++
			case got != want:
				tally["changed outside the enumerated world"]++
			case got == [2]bool{}:
				tally["same by both"]++
			default:
				tally["changed by both"]++
			}
		}
	}
	checkExamples(t, report, before, after)
	return report
}

// checkExamples reads each example back as text, and puts it to both versions.
func checkExamples(t *testing.T, r *diff.Report, before, after *lang.Policy) {
	t.Helper()
	for _, f := range r.Findings {
		for i, change := range []*diff.Change{f.Gained, f.Lost} {
			if change == nil || strings.Contains(strings.Join(change.Example, ""), "// A test cannot") {
				continue
			}
			if was, is := allows(t, before, change.Example), allows(t, after, change.Example); was == is || is != (i == 0) {
				t.Fatalf("%q was allowed: %v, and is: %v", change.Example, was, is)
			}
		}
	}
}

func allows(t *testing.T, p *lang.Policy, example []string) bool {
	t.Helper()
	var state eval.State
	for _, line := range example[:len(example)-1] {
		given, err := p.ParseGiven("example", line)
		if err != nil {
			t.Fatalf("%s: %v", line, err)
		}
		state.Apply(given)
	}
	expect, err := p.ParseRequest("example", example[len(example)-1])
	if err != nil {
		t.Fatalf("%q: %v", example, err)
	}
	return state.Decide(expect.Request).Can()
}

func TestDiffAgreesWithEnumeration(t *testing.T) {
	tally := map[string]int{}
	for seed := range *specs {
		before, after := specgen.Pair(seed, small(seed))
		checkAgainstEnumeration(t, before, after, tally)
	}
	t.Log(tally)
	if least := int(*specs / 10); tally["same by both"] < least || tally["changed by both"] < least {
		t.Errorf("too few actions were compared: %v", tally)
	}
}

// Unrelated specs have the same names for different things, which tries every way of pairing them.
func TestUnrelatedSpecsLeaveNoDoubt(t *testing.T) {
	for seed := range *specs {
		before, after := specgen.Spec(seed, small(seed)), specgen.Spec(^seed, small(seed))
		report := diff.Compare(t.Context(), load(t, before), load(t, after))
		if report.Doubts != nil || slices.ContainsFunc(report.Findings, func(f diff.Finding) bool { return f.Edit == nil }) {
			t.Fatalf("%s\n%s\n%s", summary(report), before, after)
		}
	}
}
