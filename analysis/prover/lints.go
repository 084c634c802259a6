package prover

import (
	"context"
	"slices"
	"strconv"
	"strings"

	"github.com/acgregate/acgen/analysis/internal/sat"
	"github.com/acgregate/acgen/analysis/internal/symbolic"
	"github.com/acgregate/acgen/lang"
)

// Lints warns, in source order, of rules that provably do nothing. The codes are "never-applies",
// "cancelled-allow" and "redundant-allow". Removing all rules warned of, at once, changes no decision.
// What cannot be proved in time gets no warning.
func Lints(ctx context.Context, p *lang.Policy) []lang.Diagnostic {
	var warnings []lang.Diagnostic
	sites, redundant := sitesOf(p), map[*lang.Rule]bool{}
	// Going backwards blames the later of two rules that say the same.
	symbolic.InTurn(ctx, len(p.Rules), func(ctx context.Context, i int) {
		if ctx.Err() != nil {
			return
		}
		rule := p.Rules[len(p.Rules)-1-i]
		if warning := (linter{ctx, rule, sites[rule], redundant}).lint(); warning.Code != "" {
			warning.File, warning.Pos, warning.Warning = p.File, rule.Pos, true
			warnings = append(warnings, warning)
		}
	})
	slices.Reverse(warnings)
	return warnings
}

// linter examines one rule.
type linter struct {
	ctx   context.Context
	rule  *lang.Rule
	sites []site
	// dropped holds the allows already warned of, which must not excuse another.
	dropped map[*lang.Rule]bool
}

func (l linter) lint() lang.Diagnostic {
	// Most allows matter, which one solve shows.
	if l.rule.Kind == lang.Allow && !l.idleGiven(l.othersIn(allowsAndDenies)) {
		return lang.Diagnostic{}
	}
	l.dropped[l.rule] = l.rule.Kind == lang.Allow
	switch {
	case len(l.sites) == 0:
		return lang.Diagnostic{
			Code: "never-applies", Message: "this " + l.noun() + " never applies: it covers nothing that can be done",
			Suggestion: "remove it, or check its verbs and targets",
		}
	case l.idleGiven(nil):
		return lang.Diagnostic{
			Code: "never-applies", Message: "this " + l.noun() + " never applies: no request meets its condition",
			Suggestion: "remove it, or mend its condition",
		}
	case l.rule.Kind != lang.Allow:
		return lang.Diagnostic{}
	}
	if denies := l.othersIn(onlyDenies); l.idleGiven(denies) {
		return lang.Diagnostic{
			Code: "cancelled-allow", Message: "all that this rule allows is denied by " + spellRules(l.fewest(denies)),
			Suggestion: "a deny beats an allow in any order: narrow the deny, or remove this rule",
		}
	}
	return lang.Diagnostic{
		Code: "redundant-allow", Message: "this rule adds nothing to " + spellRules(l.fewest(l.othersIn(allowsAndDenies))),
		Suggestion: "remove it, or check whether another rule allows too much",
	}
}

func (l linter) noun() string {
	if isClaim(l.rule) {
		return "claim"
	}
	return "rule"
}

func allowsAndDenies(a *lang.Action) []*lang.Clause { return slices.Concat(a.Allows, a.Denies) }
func onlyDenies(a *lang.Action) []*lang.Clause      { return a.Denies }

// othersIn returns the other rules that have some of the given clauses where the rule bears.
func (l linter) othersIn(clausesOf func(*lang.Action) []*lang.Clause) map[*lang.Rule]bool {
	others := map[*lang.Rule]bool{}
	for _, s := range l.sites {
		for _, c := range clausesOf(s.action) {
			if c.Rule != l.rule && !l.dropped[c.Rule] {
				others[c.Rule] = true
			}
		}
	}
	return others
}

// idleGiven reports whether it is proved that, whenever the rule applies, one of the others does too.
func (l linter) idleGiven(others map[*lang.Rule]bool) bool {
	return !slices.ContainsFunc(l.sites, func(s site) bool {
		clauses := slices.DeleteFunc(allowsAndDenies(s.action), func(c *lang.Clause) bool { return !others[c.Rule] })
		matters, err := s.Satisfiable(l.ctx, s.appliesWithout(clauses))
		return matters || err != nil
	})
}

func (s site) appliesWithout(others []*lang.Clause) sat.Formula {
	return s.And(s.WellFormed(s.action), s.Applies(s.action, s.clause), s.Some(s.action, others).Not())
}

// fewest leaves, in source order, only those of the others that it takes to keep the rule idle.
func (l linter) fewest(others map[*lang.Rule]bool) []*lang.Rule {
	var rules []*lang.Rule
	for rule := range others {
		rules = append(rules, rule)
	}
	slices.SortFunc(rules, func(x, y *lang.Rule) int { return x.Pos.Line - y.Pos.Line })
	return slices.DeleteFunc(rules, func(rule *lang.Rule) bool {
		others[rule] = false
		others[rule] = !l.idleGiven(others)
		return !others[rule]
	})
}

func spellRules(rules []*lang.Rule) string {
	lines := make([]string, len(rules))
	for i, rule := range rules {
		lines[i] = strconv.Itoa(rule.Pos.Line)
	}
	if last := len(lines) - 1; last > 0 {
		return "the rules on lines " + strings.Join(lines[:last], ", ") + " and " + lines[last]
	}
	return "the rule on line " + strings.Join(lines, "")
}
