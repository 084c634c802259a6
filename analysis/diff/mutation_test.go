package diff_test

import (
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/acgregate/acgen/lang"
)

var only = regexp.MustCompile(` only \S+`)

// mutants returns a rule without each of its conjuncts, without its `only`, with each guard negated, and deleted.
func mutants(rule string) []string {
	all := []string{""}
	if only.MatchString(rule) {
		all = append(all, only.ReplaceAllString(rule, ""))
	}
	head, cond, guarded := strings.Cut(rule, " if ")
	if !guarded {
		return all
	}
	conjuncts := strings.Split(cond, " and ")
	for i, conjunct := range conjuncts {
		rest := slices.Concat(conjuncts[:i], conjuncts[i+1:])
		all = append(all,
			strings.TrimSuffix(head+" if "+strings.Join(rest, " and "), " if "),
			head+" if "+strings.Join(append(rest, "not ("+conjunct+")"), " and "))
	}
	return all
}

// No part of a rule of stats.acp is idle, so each mutant must be a finding, and just one.
func TestEveryMutantOfStatsIsReported(t *testing.T) {
	spec, tally, count := stats(t), map[string]int{}, 0
	for _, rule := range load(t, spec).Rules {
		if rule.Kind != lang.Allow && rule.Kind != lang.Deny {
			continue
		}
		for _, mutant := range mutants(rule.Text) {
			lines := strings.Split(spec, "\n")
			if strings.TrimSpace(lines[rule.Pos.Line-1]) != rule.Text {
				t.Fatalf("this test needs the rule on line %d to be on one line", rule.Pos.Line)
			}
			lines[rule.Pos.Line-1] = mutant
			report := checkAgainstEnumeration(t, spec, strings.Join(lines, "\n"), tally)
			if len(report.Findings) != 1 || report.Findings[0].Edit[0].Source != rule.Source {
				t.Errorf("%q for %q: got %q, want one finding about that rule", mutant, rule.Text, summary(report))
			}
			count++
		}
	}
	t.Log(count, "mutants:", tally)
}
