package codegen

import "github.com/acgregate/acgen/lang"

// restrictiveRoles returns the roles that can cost their holder access: those that a deny tests,
// or that an allow tests under a `not`.
func restrictiveRoles(policy *lang.Policy) map[*lang.Role]bool {
	type use struct {
		let    *lang.Let
		closes bool
	}
	roles, seen := map[*lang.Role]bool{}, map[use]bool{}
	var visit func(closes bool, conds ...lang.Cond)
	visit = func(closes bool, conds ...lang.Cond) {
		for _, cond := range conds {
			switch cond := cond.(type) {
			case *lang.Not:
				visit(!closes, cond.X)
			case *lang.And, *lang.Or:
				visit(closes, lang.Parts(cond)...)
			case *lang.UseLet:
				if u := (use{cond.Let, closes}); !seen[u] {
					seen[u] = true
					visit(closes, cond.Let.Cond)
				}
			case *lang.HasRole:
				for _, h := range cond.Holdings {
					roles[h.Role] = roles[h.Role] || closes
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
