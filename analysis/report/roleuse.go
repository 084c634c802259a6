package report

import (
	"slices"

	"github.com/acgregate/acgen/lang"
)

// roleUse is a role of the acting user that helps to meet a condition, either by being held or by being absent.
type roleUse struct {
	role *lang.Role
	held bool
}

// letUse is a let that is asked to be true, or to be false.
type letUse struct {
	let   *lang.Let
	holds bool
}

// ownParts returns the conditions inside c that are about the acting user, without entering lets.
func ownParts(c lang.Cond) []lang.Cond {
	switch c := c.(type) {
	case *lang.Quantifier:
		return []lang.Cond{c.Body}
	case *lang.Has:
		if _, own := c.User.(*lang.User); own {
			return []lang.Cond{c.Role}
		}
	}
	return lang.Parts(c)
}

// rolesAskedFor lists the roles that bear on c, through any lets.
func rolesAskedFor(c lang.Cond) []roleUse {
	var found []roleUse
	entered := map[letUse]bool{}
	var visit func(lang.Cond, bool)
	visit = func(c lang.Cond, holds bool) {
		switch c := c.(type) {
		case *lang.Not:
			holds = !holds
		case *lang.HasRole:
			for _, h := range c.Holdings {
				if use := (roleUse{h.Role, holds}); !slices.Contains(found, use) {
					found = append(found, use)
				}
			}
		case *lang.UseLet:
			if use := (letUse{c.Let, holds}); !entered[use] {
				entered[use] = true
				visit(c.Let.Cond, holds)
			}
		}
		for _, part := range ownParts(c) {
			visit(part, holds)
		}
	}
	visit(c, true)
	return found
}

// roleNeeds holds the uses of lets that a user without any role may be able to meet.
type roleNeeds map[letUse]bool

// roleNeedsOf starts from "none can be met" and adds until nothing changes, so recursion alone meets nothing.
func roleNeedsOf(policy *lang.Policy) roleNeeds {
	needs := roleNeeds{}
	for grown := true; grown; {
		grown = false
		for _, o := range policy.Objects {
			for _, l := range o.Lets {
				for _, use := range []letUse{{l, true}, {l, false}} {
					// A recursive let is false where its chain ends.
					if !needs[use] && (l.Group != nil && !use.holds || !needs.role(l.Cond, use.holds)) {
						needs[use], grown = true, true
					}
				}
			}
		}
	}
	return needs
}

// role reports whether it surely takes some role for c to hold, or not to hold.
func (n roleNeeds) role(c lang.Cond, holds bool) bool {
	parts, conjunction := ownParts(c), false
	switch c := c.(type) {
	case *lang.HasRole:
		return holds
	case *lang.UseLet:
		return !n[letUse{c.Let, holds}]
	case *lang.Not:
		return n.role(c.X, !holds)
	case *lang.Quantifier:
		return c.Every != holds && n.role(c.Body, holds) // `every` is met by an empty set.
	case *lang.And:
		conjunction = holds
	case *lang.Or:
		conjunction = !holds
	}
	if conjunction {
		return slices.ContainsFunc(parts, func(part lang.Cond) bool { return n.role(part, holds) })
	}
	return parts != nil && !slices.ContainsFunc(parts, func(part lang.Cond) bool { return !n.role(part, holds) })
}
