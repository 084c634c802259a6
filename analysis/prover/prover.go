// Package prover proves or refutes the claims of a policy, and finds rules that provably do nothing.
// A proof covers every user, id, value and state, contested ones included, for one decision at a time.
//
// The functions here end by the deadline of their context, or after 20 seconds if it has none.
// They may be called from several goroutines.
package prover

import (
	"github.com/acgregate/acgen/analysis/internal/symbolic"
	"github.com/acgregate/acgen/lang"
)

// site is a clause together with one action that it bears on.
type site struct {
	*symbolic.Encoder
	action *lang.Action
	clause *lang.Clause
}

// sitesOf lists where each rule and claim bears.
func sitesOf(p *lang.Policy) map[*lang.Rule][]site {
	sites := map[*lang.Rule][]site{}
	for _, o := range p.Objects {
		encoder := symbolic.New(o, symbolic.Twins{})
		for _, a := range o.Actions {
			for _, clauses := range [...][]*lang.Clause{a.Allows, a.Denies, a.Always, a.Nevers} {
				for _, c := range clauses {
					sites[c.Rule] = append(sites[c.Rule], site{encoder, a, c})
				}
			}
		}
	}
	return sites
}

func isClaim(r *lang.Rule) bool { return r.Kind == lang.Never || r.Kind == lang.Always }
