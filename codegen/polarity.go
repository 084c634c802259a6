package codegen

import "github.com/acgregate/acgen/lang"

// polarity says what holding a role can do to access. A role closes if a deny tests it, or an allow
// tests it under a `not`. It opens in the other two cases.
type polarity struct{ opens, closes bool }

func rolePolarities(policy *lang.Policy) map[*lang.Role]polarity {
	type use struct {
		let    *lang.Let
		closes bool
	}
	roles, seen := map[*lang.Role]polarity{}, map[use]bool{}
	var visit func(closes bool, conds ...lang.Cond)
	visit = func(closes bool, conds ...lang.Cond) {
		for _, cond := range conds {
			switch cond := cond.(type) {
			case *lang.Not:
				visit(!closes, cond.X)
			case *lang.And, *lang.Or:
				visit(closes, lang.Parts(cond)...)
			case *lang.Quantifier:
				visit(closes, cond.Body)
			case *lang.Has:
				visit(closes, cond.Role)
			case *lang.UseLet:
				if u := (use{cond.Let, closes}); !seen[u] {
					seen[u] = true
					visit(closes, cond.Let.Cond)
				}
			case *lang.HasRole:
				for _, h := range cond.Holdings {
					known := roles[h.Role]
					roles[h.Role] = polarity{opens: known.opens || !closes, closes: known.closes || closes}
				}
			}
		}
	}
	for _, o := range policy.Objects {
		for _, clause := range o.Clauses {
			if kind := clause.Rule.Kind; kind == lang.Allow || kind == lang.Deny {
				visit(kind == lang.Deny, clause.Cond)
			}
		}
	}
	return roles
}
