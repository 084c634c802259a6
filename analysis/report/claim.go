package report

import (
	"context"
	"slices"

	"github.com/acgregate/acgen/analysis/prover"
	"github.com/acgregate/acgen/internal/spell"
	"github.com/acgregate/acgen/lang"
)

type claim struct {
	rule
	Sentences []statement
	Verdict   string
	// Counterexample is a test block, if the claim is refuted.
	Counterexample string
}

func claimsOf(ctx context.Context, policy *lang.Policy) []claim {
	var claims []claim
	verdicts := map[prover.Verdict]string{prover.Proved: "Proved", prover.Refuted: "Refuted", prover.Unknown: "Not decided"}
	for _, c := range prover.Claims(ctx, policy) {
		claims = append(claims, claim{ruleOf(c.Rule), claimSentences(policy, c.Rule), verdicts[c.Verdict], c.Counterexample})
	}
	return claims
}

// claimSentences says a claim. Targets and objects of which it says the same share a sentence.
func claimSentences(policy *lang.Policy, r *lang.Rule) []statement {
	type draft struct {
		verbs   string
		targets []phrase
		when    statement
	}
	var drafts []draft
	separator := either(r.Kind == lang.Never, " or ", " and ")
	for _, o := range policy.Objects {
		for _, c := range o.Clauses {
			if c.Rule != r {
				continue
			}
			next := draft{verbWords(o, c, spell.Doing, separator), []phrase{clauseTarget(c, say("any "+o.Name))}, statement{}}
			if !isTrue(c.Cond) {
				next.when = speaker{o, c.Node}.cond(c.Cond, true).after(say(" when "))
			}
			if i := slices.IndexFunc(drafts, func(d draft) bool { return d.verbs == next.verbs && d.when.equal(next.when) }); i >= 0 {
				drafts[i].targets = append(drafts[i].targets, next.targets...)
			} else {
				drafts = append(drafts, next)
			}
		}
	}
	sentences := make([]statement, len(drafts))
	for i, d := range drafts {
		verbs := either(d.verbs == anything, "do anything to", d.verbs)
		sentences[i] = d.when.after(say("A user can "+r.Kind.String()+" "+verbs+" %", join(d.targets, separator))).sentence()
	}
	return sentences
}
