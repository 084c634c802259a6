package report

import (
	"cmp"
	"slices"

	"github.com/acgregate/acgen/analysis/prover"
	"github.com/acgregate/acgen/internal/spell"
	"github.com/acgregate/acgen/lang"
)

type claim struct {
	rule
	Sentences []statement
	Verdict   string
	// Caveat is the warning that a proved claim says less than it seems to.
	Caveat string
	// Counterexample is a test block, if the claim is refuted.
	Counterexample string
}

func claimsOf(policy *lang.Policy, proofs []prover.Claim, warnings []warning) []claim {
	var claims []claim
	verdicts := map[prover.Verdict]string{prover.Proved: "Proved", prover.Refuted: "Refuted", prover.Unknown: "Not decided"}
	for _, c := range proofs {
		next := claim{rule: ruleOf(c.Rule), Sentences: claimSentences(policy, c.Rule), Verdict: verdicts[c.Verdict], Counterexample: c.Counterexample}
		for _, w := range warnings {
			if c.Verdict != prover.Proved || w.Pos != c.Rule.Pos {
				continue
			}
			switch w.Code {
			case "missing-role", "never-applies":
				next.Verdict, next.Caveat = "Proved only in part", w.Message
			case "left-out-verb", "creator-role":
				next.Caveat = cmp.Or(next.Caveat, w.Message)
			}
		}
		claims = append(claims, next)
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
