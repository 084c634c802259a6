package prover

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/acgregate/acgen/analysis/eval"
	"github.com/acgregate/acgen/analysis/internal/sat"
	"github.com/acgregate/acgen/analysis/internal/symbolic"
	"github.com/acgregate/acgen/lang"
)

// Verdict is what became of a claim.
type Verdict uint8

// Only Proved is a success.
const (
	Unknown Verdict = iota
	Proved
	Refuted
)

func (v Verdict) String() string { return [...]string{"unknown", "proved", "refuted"}[v] }

// Claim is a `never` or an `always` with its verdict.
type Claim struct {
	Rule    *lang.Rule
	Verdict Verdict
	// Problem reports a claim that is not Proved, with the code "claim-refuted" or "claim-unknown". Otherwise it is nil.
	Problem *lang.Diagnostic
	// Counterexample is set if the claim is Refuted. It is a test block, ending in a line break, that expects
	// what the claim promises and so fails. The evaluator has confirmed it, and every string in it is quoted.
	Counterexample string
}

// Claims decides each claim of a policy, in source order.
func Claims(ctx context.Context, p *lang.Policy) []Claim {
	var claims []Claim
	for _, rule := range p.Rules {
		if isClaim(rule) {
			claims = append(claims, Claim{Rule: rule})
		}
	}
	if claims == nil {
		return nil
	}
	sites := sitesOf(p)
	symbolic.InTurn(ctx, len(claims), func(ctx context.Context, i int) { claims[i].decide(ctx, p, sites[claims[i].Rule]) })
	return claims
}

func (c *Claim) decide(ctx context.Context, p *lang.Policy, sites []site) {
	var open []symbolic.Case
	for _, s := range sites {
		if broken, err := s.Satisfiable(ctx, s.breach()); broken || err != nil {
			confirm := func(x *symbolic.Example) bool { return s.breaks(p, x) }
			open = append(open, symbolic.Case{Encoder: s.Encoder, Action: s.action, Goal: s.breach(), Confirm: confirm})
		}
	}
	if len(open) == 0 {
		c.Verdict = Proved
		return
	}
	example, action, err := symbolic.Plainest(ctx, open)
	if err == nil {
		c.refute(p, action, example)
		return
	}
	c.Problem = &lang.Diagnostic{
		File: p.File, Pos: c.Rule.Pos, Code: "claim-unknown",
		Message:    "whether this claim holds is unknown: " + symbolic.Reason(err),
		Suggestion: "allow more time with --timeout, split the claim, or simplify the conditions that it depends on",
	}
}

// breach says when the claim is broken here.
func (s site) breach() sat.Formula {
	if s.clause.Rule.Kind == lang.Never {
		return s.And(s.Applies(s.action, s.clause), s.Allowed(s.action))
	}
	return s.And(s.Applies(s.action, s.clause), s.WellFormed(s.action), s.Allowed(s.action).Not())
}

// breaks replays an example through the evaluator.
func (s site) breaks(p *lang.Policy, x *symbolic.Example) bool {
	state, request := x.State(p), x.Request(s.action)
	decision, truth := state.Decide(request), state.Truth(request, s.clause.Cond)
	if s.clause.Rule.Kind == lang.Never {
		return decision.Can() && truth != eval.False
	}
	return decision.Cannot() && decision.Outcome != eval.Malformed && truth == eval.True
}

func (c *Claim) refute(p *lang.Policy, a *lang.Action, x *symbolic.Example) {
	lines := x.Lines(p, a, c.Rule.Kind == lang.Always)
	c.Verdict = Refuted
	c.Counterexample = "test " + strconv.Quote(testName(p, c.Rule)) + " {\n\t" + strings.Join(lines, "\n\t") + "\n}\n"
	c.Problem = &lang.Diagnostic{
		File: p.File, Pos: c.Rule.Pos, Code: "claim-refuted",
		Message:    "this claim does not hold: " + cause(x.State(p).Decide(x.Request(a)), wipes(a, c.Rule)),
		Suggestion: "paste the counterexample into the spec: it fails until the rules keep the claim",
	}
}

// wipes reports whether a is a delete that the claim covers without naming it.
func wipes(a *lang.Action, claim *lang.Rule) bool {
	return a.Verb == lang.Delete && !slices.ContainsFunc(a.Nevers, func(c *lang.Clause) bool {
		return c.Rule == claim && slices.Contains(c.Verbs, lang.Delete) && (c.Node == nil || c.Node.Contains(a.Node))
	})
}

func cause(d eval.Decision, wipes bool) string {
	switch d.Outcome {
	case eval.Allowed:
		if wipes {
			return fmt.Sprintf("the rule on line %d allows a delete that wipes the claim's target, which a `never` rules out too", d.Rule.Pos.Line)
		}
		return fmt.Sprintf("the rule on line %d allows a request that it rules out", d.Rule.Pos.Line)
	case eval.Denied:
		return fmt.Sprintf("the rule on line %d denies a request that it promises", d.Rule.Pos.Line)
	case eval.HeldElsewhere:
		return "a grant that it promises is refused, since the subject has that exclusive role elsewhere"
	default:
		return "no rule allows a request that it promises"
	}
}

// testName names a counterexample after its claim, unlike any test that the spec has.
func testName(p *lang.Policy, claim *lang.Rule) string {
	base := claim.Text
	if claim.Object != nil {
		base = claim.Object.Name + ": " + base
	}
	name := base
	for n := 2; slices.ContainsFunc(p.Tests, func(t *lang.Test) bool { return t.Name == name }); n++ {
		name = fmt.Sprintf("%s (%d)", base, n)
	}
	return name
}
