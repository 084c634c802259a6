// Package report writes a policy's review sheet: who may do what, on what condition, in plain words.
// The same policy always gives the same bytes, and nothing in a spec can add markup to them.
package report

//go:generate go tool acgen doc -o ../../docs/stats-sheet.md ../../specs/stats.acp

import (
	"context"
	"path/filepath"
	"slices"

	"github.com/acgregate/acgen/analysis/lint"
	"github.com/acgregate/acgen/analysis/prover"
	"github.com/acgregate/acgen/internal/spell"
	"github.com/acgregate/acgen/lang"
)

// sheet is what both formats show.
type sheet struct {
	Name, File, Doc string
	Context         []entry
	Graph           graph
	// Rules are the top-level ones.
	Rules    []rule
	Objects  []object
	Claims   []claim
	Open     []lang.Diagnostic
	Accepted []lint.Accepted
}

type object struct {
	Name, Key, Doc string
	Layers         phrase
	Table          []group
	Lets           []let
	Rules          []rule
}

type let struct {
	entry
	Words phrase
}

type rule struct {
	Line      int
	Text, Doc string
}

type claim struct {
	rule
	Words   phrase
	Verdict string
	// Counterexample is a test block, if the claim is refuted.
	Counterexample string
}

func sheetOf(ctx context.Context, policy *lang.Policy) sheet {
	s := sheet{
		Name: policy.Name, File: filepath.Base(policy.File), Doc: lint.WithoutAccepts(policy.Doc),
		Graph: graphOf(policy), Rules: rulesIn(policy, nil), Claims: claimsOf(ctx, policy),
	}
	s.Open, s.Accepted = lint.Review(ctx, policy)
	for _, field := range policy.Context {
		kind := map[lang.Scalar]string{lang.Text: "text", lang.Int: "int", lang.Bool: "bool"}[field.Type]
		s.Context = append(s.Context, entry{code("context." + field.Name), kind, lint.WithoutAccepts(field.Doc)})
	}
	for _, o := range policy.Objects {
		s.Objects = append(s.Objects, object{
			Name: o.Name, Key: o.Key, Doc: lint.WithoutAccepts(o.Doc),
			Layers: layersOf(o), Table: tableOf(o), Lets: letsOf(o), Rules: rulesIn(policy, o),
		})
	}
	return s
}

func layersOf(o *lang.Object) phrase {
	var layers []phrase
	for _, layer := range o.Layers {
		if layer.From == nil {
			layers = append(layers, code(call(layer)))
		}
	}
	return join(layers, " and ")
}

func letsOf(o *lang.Object) []let {
	var lets []let
	for _, l := range o.Lets {
		lets = append(lets, let{entry{Name: code(l.Name), Doc: lint.WithoutAccepts(l.Doc)}, speaker{object: o}.cond(l.Cond, true, "")})
	}
	return lets
}

func ruleOf(r *lang.Rule) rule { return rule{r.Pos.Line, r.Text, lint.WithoutAccepts(r.Doc)} }

func rulesIn(policy *lang.Policy, o *lang.Object) []rule {
	var rules []rule
	for _, r := range policy.Rules {
		if r.Object == o && (r.Kind == lang.Allow || r.Kind == lang.Deny) {
			rules = append(rules, ruleOf(r))
		}
	}
	return rules
}

func claimsOf(ctx context.Context, policy *lang.Policy) []claim {
	var claims []claim
	verdicts := map[prover.Verdict]string{prover.Proved: "Proved", prover.Refuted: "Refuted", prover.Unknown: "Not decided"}
	for _, c := range prover.Claims(ctx, policy) {
		claims = append(claims, claim{ruleOf(c.Rule), claimWords(policy, c.Rule), verdicts[c.Verdict], c.Counterexample})
	}
	return claims
}

// claimWords says a claim, once for each of its targets and objects.
func claimWords(policy *lang.Policy, r *lang.Rule) phrase {
	var sentences []phrase
	for _, o := range policy.Objects {
		for _, c := range o.Clauses {
			if c.Rule == r {
				sentences = append(sentences, claimSentence(o, c))
			}
		}
	}
	return join(slices.CompactFunc(sentences, slices.Equal), " ")
}

func claimSentence(o *lang.Object, c *lang.Clause) phrase {
	target := say("any " + o.Name)
	switch {
	case c.Role != nil:
		target = say("% of %", code(c.Role.Name), target)
	case c.Node != nil && c.Node.Parent != nil:
		target = say("% of %", code(c.Node.Path()), target)
	case !slices.ContainsFunc(c.Verbs, func(v lang.Verb) bool { return v != lang.Grant && v != lang.Revoke }):
		target = say("roles on %", target)
	}
	verbs := verbWords(c.Verbs, spell.Doing, either(c.Rule.Kind == lang.Never, " or ", " and "))
	if verbs == "anything" {
		verbs = "do anything to"
	}
	sentence := say("A user can "+c.Rule.Kind.String()+" "+verbs+" %", target)
	if isTrue(c.Cond) {
		return say("%.", sentence)
	}
	return say("% when %.", sentence, speaker{o, c.Node}.cond(c.Cond, true, ""))
}

// HasDenies reports whether the object's table needs a column for them.
func (o object) HasDenies() bool {
	return slices.ContainsFunc(o.Table, func(g group) bool {
		return slices.ContainsFunc(g.Rows, func(r row) bool { return r.Denies != nil })
	})
}
