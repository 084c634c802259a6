package plan

import (
	"slices"

	"github.com/acgregate/acgen/lang"
)

// RoleUse says what having a role can do to a decision.
type RoleUse struct {
	// Closes is set if a deny tests the role, or an allow tests it under a `not`. Opens is the reverse.
	// A privilege does not count as closing: it keeps others from banning its holder, and denies the holder nothing.
	Opens, Closes bool
	// Shields is set if the role opens, closes to its holder, and also keeps others from banning the holder or
	// revoking the holder's roles. So it is safe neither to leave it with a departed user nor to take it away.
	Shields bool
}

// Ban reports whether the role can take access away and never gives any.
func (u RoleUse) Ban() bool { return u.Closes && !u.Opens }

// RoleUses returns how the allows and denies of a policy use each role.
func RoleUses(policy *lang.Policy) map[*lang.Role]RoleUse {
	s := surveyUses(policy)
	uses := map[*lang.Role]RoleUse{}
	for role, found := range s.roles {
		use := RoleUse{Opens: found.opens, Closes: found.closes}
		switch {
		case !found.shields:
		case found.restricts:
			use.Shields = found.opens
		case found.opens || !found.blocks:
			use.Closes = false
		}
		uses[role] = use
	}
	return uses
}

// Restrictions returns the rules under which having a role can get a request refused, in source order.
func Restrictions(policy *lang.Policy, role *lang.Role) (rules []*lang.Rule) {
	for clause, closes := range decidingClauses(policy) {
		walkTests(test{cond: clause.Cond, closes: closes}, map[test]bool{}, func(t test) {
			if t.closes && slices.Contains(t.roles(), role) && !slices.Contains(rules, clause.Rule) {
				rules = append(rules, clause.Rule)
			}
		})
	}
	slices.SortFunc(rules, func(a, b *lang.Rule) int { return a.Pos.Line - b.Pos.Line })
	return rules
}

// usage is what the rules do with a role, or with a set of users.
type usage struct {
	opens, closes bool
	// restricts is set if it closes to the acting user who has it. If it closes to others on that user's account,
	// shields is set for a request that takes access from the user, and blocks for any other.
	restricts, shields, blocks bool
}

func (u *usage) note(t test) {
	u.opens, u.closes = u.opens || !t.closes, u.closes || t.closes
	u.restricts = u.restricts || t.closes && t.whose == actor
	u.blocks = u.blocks || t.closes && t.whose == bystander
}

type useSurvey struct {
	roles map[*lang.Role]usage
	sets  map[*lang.Node]usage
}

func surveyUses(policy *lang.Policy) useSurvey {
	s, seen := useSurvey{map[*lang.Role]usage{}, map[*lang.Node]usage{}}, map[test]bool{}
	// guarded holds, for each clause, the roles that close it when the user whom the request names has them.
	guarded := map[*lang.Clause][]*lang.Role{}
	for clause, closes := range decidingClauses(policy) {
		walkTests(test{cond: clause.Cond, closes: closes}, seen, func(t test) {
			for _, role := range t.roles() {
				u := s.roles[role]
				u.note(t)
				if s.roles[role] = u; t.closes && t.whose == target {
					guarded[clause] = append(guarded[clause], role)
				}
			}
			if in, ok := t.cond.(*lang.In); ok && holderOf(in.X) == actor {
				u := s.sets[in.Of.Node]
				u.note(t)
				s.sets[in.Of.Node] = u
			}
		})
	}
	for _, o := range policy.Objects {
		for _, a := range o.Actions {
			for _, clause := range slices.Concat(a.Allows, a.Denies) {
				for _, role := range guarded[clause] {
					s.noteGuard(role, a)
				}
			}
		}
	}
	return s
}

// noteGuard records that an action is refused when the user whom it names has a role.
func (s useSurvey) noteGuard(role *lang.Role, a *lang.Action) {
	changed := s.sets[a.Node]
	if a.Role != nil {
		changed = s.roles[a.Role]
	}
	u := s.roles[role]
	switch {
	case (a.Verb == lang.Grant || a.Verb == lang.Add) && changed.restricts && a.Role != role,
		(a.Verb == lang.Revoke || a.Verb == lang.Remove) && changed.opens:
		u.shields = true
	default:
		u.blocks = true
	}
	s.roles[role] = u
}
