package sequence

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/acgregate/acgen/lang"
)

// Warning is a way round a `never` claim or a `can never` line, and stands there. Its code is "sidestep" or "two-at-once"
// for a claim, "wiped-anyway" or "granted-anyway" for a line, or else "sidestep-unknown" if the search was cut short.
type Warning struct {
	lang.Diagnostic
	// Story ends in a line break. It is empty for "sidestep-unknown".
	Story string
}

const searchUnfinished = "sidestep-unknown"

// Warnings finds, in source order, how a user alone can do what a claim forbids them. It tries sequences of up to
// so many steps, or of 3 if that number is not positive. A cause that gets round several claims is reported at the first.
//
// It also finds the bypasses of `can never` lines. For those it tries no fewer steps than [Tests] does by default.
func Warnings(ctx context.Context, p *lang.Policy, steps int) []Warning {
	if steps <= 0 {
		steps = warningSteps
	}
	r := &review{policy: p, byCause: map[cause]*finding{}}
	var jobs []func(context.Context)
	for _, problem := range claimProblems(p) {
		jobs = append(jobs, func(ctx context.Context) {
			if err := r.examine(ctx, problem, steps); err != nil {
				r.report(cause{rule: problem.claim}, problem.claim, Warning{Diagnostic: lang.Diagnostic{
					Code: searchUnfinished, Message: "whether a user can get round this claim is unknown: " + reason(err),
					Suggestion: "allow more time with --timeout, or split the claim",
				}})
			}
		})
	}
	for _, l := range linesOf(p) {
		if l.mayHaveBypass() {
			jobs = append(jobs, func(ctx context.Context) {
				if w, ok := l.bypass(ctx, max(steps, testSteps)).warning(l); ok {
					r.findings = append(r.findings, &finding{Warning: w})
				}
			})
		}
	}
	inTurn(ctx, jobs, func(ctx context.Context, job func(context.Context)) { job(ctx) })
	// Which of a claim's causes the solver finds first is a matter of chance.
	slices.SortStableFunc(r.findings, func(x, y *finding) int {
		return cmp.Or(cmp.Compare(x.Pos.Line, y.Pos.Line), cmp.Compare(x.Code, y.Code), cmp.Compare(x.ruleLine, y.ruleLine))
	})
	warnings := make([]Warning, len(r.findings))
	for i, f := range r.findings {
		warnings[i] = f.warning()
	}
	return warnings
}

// claimProblems has a problem for each claim and each object in which it covers something.
func claimProblems(p *lang.Policy) []*problem {
	byClaim := map[*lang.Rule][]*problem{}
	for _, o := range p.Objects {
		for _, a := range o.Actions {
			for _, c := range a.Nevers {
				all := byClaim[c.Rule]
				if len(all) == 0 || all[len(all)-1].ends[0].Object != o {
					byClaim[c.Rule] = append(all, &problem{policy: p, claim: c.Rule, ends: []*lang.Action{a}, blamed: map[permission]bool{}})
				} else if last := all[len(all)-1]; !slices.Contains(last.ends, a) {
					last.ends = append(last.ends, a)
				}
			}
		}
	}
	var problems []*problem
	for _, rule := range p.Rules {
		problems = append(problems, byClaim[rule]...)
	}
	return problems
}

// review gathers the findings of all claims.
type review struct {
	policy   *lang.Policy
	findings []*finding
	byCause  map[cause]*finding
	opens    *needs
}

// cause is a rule that lets a user change a field or a role, or else two actions that must not meet.
type cause struct {
	rule          *lang.Rule
	node          *lang.Node
	role          *lang.Role
	first, second *lang.Action
}

type finding struct {
	Warning
	claims []*lang.Rule
	// ruleLine is that of the rule to blame, if there is one.
	ruleLine int
}

func (r *review) examine(ctx context.Context, p *problem, steps int) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	if err := r.findSidesteps(ctx, p, steps); err != nil {
		return err
	}
	return r.findTwoAtOnce(ctx, p)
}

func (r *review) report(c cause, claim *lang.Rule, w Warning) {
	if r.byCause[c] == nil {
		w.File, w.Pos, w.Warning = r.policy.File, claim.Pos, true
		r.byCause[c] = &finding{Warning: w}
		if c.rule != nil {
			r.byCause[c].ruleLine = c.rule.Pos.Line
		}
		r.findings = append(r.findings, r.byCause[c])
	}
	if f := r.byCause[c]; !slices.Contains(f.claims, claim) {
		f.claims = append(f.claims, claim)
	}
}

func (f *finding) warning() Warning {
	var lines []string
	for _, claim := range f.claims[min(1, len(f.claims)):] {
		lines = append(lines, strconv.Itoa(claim.Pos.Line))
	}
	w := f.Warning
	if last := len(lines) - 1; last == 0 {
		w.Message += "; the same goes for the claim on line " + lines[0]
	} else if last > 0 {
		w.Message += fmt.Sprintf("; the same goes for the claims on lines %s and %s", strings.Join(lines[:last], ", "), lines[last])
	}
	return w
}

// conditions lists the claim's condition for each of its targets.
func (p *problem) conditions() []lang.Cond {
	var all []lang.Cond
	for _, c := range p.ends[0].Object.Clauses {
		if c.Rule == p.claim {
			all = append(all, c.Cond)
		}
	}
	return all
}

func claimName(claim *lang.Rule) string {
	if claim.Object == nil {
		return claim.Text
	}
	return claim.Object.Name + ": " + claim.Text
}
