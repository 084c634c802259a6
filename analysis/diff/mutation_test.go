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

// replaced returns a spec with other text in the place of a rule, which may run over several lines.
func replaced(spec string, rule *lang.Rule, text string) string {
	lines := strings.SplitAfterN(spec, "\n", rule.Pos.Line)
	rest := lines[len(lines)-1]
	at := regexp.MustCompile(strings.ReplaceAll(regexp.QuoteMeta(rule.Text), " ", `\s+`)).FindStringIndex(rest)
	return strings.TrimSuffix(spec, rest) + rest[:at[0]] + text + rest[at[1]:]
}

// No part of a rule of stats.acp is idle, so each mutant must be a finding, and just one.
func TestEveryMutantOfStatsIsReported(t *testing.T) {
	spec, tally, count := stats(t), map[string]int{}, 0
	for _, rule := range load(t, spec).Rules {
		if rule.Kind != lang.Allow && rule.Kind != lang.Deny {
			continue
		}
		for _, mutant := range mutants(rule.Text) {
			report := checkAgainstEnumeration(t, spec, replaced(spec, rule, mutant), tally)
			if len(report.Findings) != 1 || report.Findings[0].Edit[0].Source != rule.Source {
				t.Errorf("%q for %q: got %q, want one finding about that rule", mutant, rule.Text, summary(report))
			}
			count++
		}
	}
	t.Log(count, "mutants:", tally)
}
