package plan

import "github.com/acgregate/acgen/lang"

// RoleUse says what having a role can do to a decision.
type RoleUse struct {
	// Closes is set if a deny tests the role, or an allow tests it under a `not`. Opens is the reverse.
	Opens, Closes bool
}

// Ban reports whether the role can take access away and never gives any.
func (u RoleUse) Ban() bool { return u.Closes && !u.Opens }

// RoleUses returns how the allows and denies of a policy use each role.
func RoleUses(policy *lang.Policy) map[*lang.Role]RoleUse {
	type use struct {
		let    *lang.Let
		closes bool
	}
	roles, seen := map[*lang.Role]RoleUse{}, map[use]bool{}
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
					roles[h.Role] = RoleUse{roles[h.Role].Opens || !closes, roles[h.Role].Closes || closes}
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
