package prover_test

import (
	"flag"
	"slices"
	"strings"
	"testing"

	"github.com/acgregate/acgen/analysis/eval"
	"github.com/acgregate/acgen/analysis/prover"
	"github.com/acgregate/acgen/internal/testkit/enumerate"
	"github.com/acgregate/acgen/internal/testkit/long"
	"github.com/acgregate/acgen/internal/testkit/specgen"
	"github.com/acgregate/acgen/lang"
)

var (
	specs = flag.Uint64("specs", long.Count[uint64](30, 60), "how many random specs to try")
	limit = flag.Int("limit", 500, "how many decisions to enumerate for one action")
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

// rewritten loads a spec with each of its rules, which have a line each, as edit returns it.
func rewritten(t *testing.T, text string, p *lang.Policy, edit func(*lang.Rule) string) *lang.Policy {
	lines := strings.Split(text, "\n")
	for _, rule := range p.Rules {
		lines[rule.Pos.Line-1] = edit(rule)
	}
	return load(t, strings.Join(lines, "\n"))
}

// enumerated reports whether the outcomes under p and other are ever bad, in an action that rule bears on.
func enumerated(p, other *lang.Policy, bears func(*lang.Rule) bool, bad func(mine, others eval.Outcome) bool) (found, complete bool) {
	complete = true
	for i, o := range p.Objects {
		for j, a := range o.Actions {
			if !slices.ContainsFunc(slices.Concat(a.Allows, a.Denies, a.Always, a.Nevers), func(c *lang.Clause) bool { return bears(c.Rule) }) {
				continue
			}
			seen, all := enumerate.Compare([2]*lang.Policy{p, other}, [2]*lang.Action{a, other.Objects[i].Actions[j]}, *limit)
			for outcomes := range seen {
				if bad(outcomes[0], outcomes[1]) {
					return true, true
				}
			}
			complete = complete && all
		}
	}
	return false, complete
}

func differ(mine, others eval.Outcome) bool {
	return (mine == eval.Allowed) != (others == eval.Allowed)
}

// isBroken goes by the definitions: a never is a deny that would change nothing,
// and an always is an allow that would need no other rule and meet no obstacle.
func isBroken(t *testing.T, text string, p *lang.Policy, claim *lang.Rule) (broken, complete bool) {
	other := rewritten(t, text, p, func(r *lang.Rule) string {
		switch {
		case r == claim:
			return strings.NewReplacer("never", "deny", "always", "allow").Replace(r.Text)
		case claim.Kind == lang.Always:
			return ""
		}
		return r.Text
	})
	bad := differ
	if claim.Kind == lang.Always {
		bad = func(mine, promised eval.Outcome) bool {
			return mine != eval.Allowed && (promised == eval.Allowed || promised == eval.HeldElsewhere)
		}
	}
	return enumerated(p, other, func(r *lang.Rule) bool { return r == claim }, bad)
}

// withEchoes adds claims that repeat a rule. Whether they hold depends on the other rules, unlike most random ones.
func withEchoes(text string) string {
	var lines []string
	for line := range strings.Lines(text) {
		lines = append(lines, line)
		if strings.HasPrefix(strings.TrimSpace(line), "allow ") {
			lines = append(lines, strings.Replace(line, "allow", "always", 1))
			if head, cond, ok := strings.Cut(strings.TrimSpace(line), " if "); ok && !strings.Contains(head, " only ") {
				lines = append(lines, strings.Replace(head, "allow", "never", 1)+" if not ("+cond+")\n")
			}
		}
	}
	return strings.Join(lines, "")
}

func TestClaimsAgreeWithEnumeration(t *testing.T) {
	tally := map[string]int{}
	for seed := range *specs {
		text := withEchoes(specgen.Spec(seed, small(seed)))
		p := load(t, text)
		for _, claim := range prover.Claims(t.Context(), p) {
			broken, complete := isBroken(t, text, p, claim.Rule)
			switch {
			case claim.Verdict == prover.Unknown, claim.Verdict == prover.Proved && broken:
				t.Fatalf("seed %d: %q is %v, and enumeration says broken = %v\n%s", seed, claim.Rule.Text, claim.Verdict, broken, text)
			case !complete:
				tally[claim.Verdict.String()+", enumeration cut short"]++
			case claim.Verdict == prover.Refuted && !broken:
				tally["refuted outside the enumerated world"]++
			default:
				tally[claim.Verdict.String()+" by both"]++
			}
			if claim.Verdict == prover.Refuted && !strings.Contains(claim.Counterexample, "// A test cannot") {
				mustFail(t, text, claim.Counterexample)
			}
		}
	}
	t.Log(tally)
	if least := int(*specs / 4); tally["proved by both"] < least || tally["refuted by both"] < least {
		t.Errorf("too few claims were compared: %v", tally)
	}
}

func TestRulesWarnedOfChangeNoDecision(t *testing.T) {
	warned := 0
	for seed := range *specs {
		text := specgen.Spec(seed, small(seed))
		p := load(t, text)
		warnings := prover.Lints(t.Context(), p)
		idle := func(r *lang.Rule) bool {
			return slices.ContainsFunc(warnings, func(w lang.Diagnostic) bool { return w.Pos == r.Pos })
		}
		without := rewritten(t, text, p, func(r *lang.Rule) string {
			if idle(r) {
				return ""
			}
			return r.Text
		})
		if differs, _ := enumerated(p, without, idle, differ); differs {
			t.Fatalf("seed %d: the rules of %v matter\n%s", seed, warnings, text)
		}
		warned += len(warnings)
	}
	t.Log(warned, "warnings")
	if warned == 0 {
		t.Error("no rule was warned of")
	}
}
