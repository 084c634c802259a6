package lint

import (
	"slices"
	"strings"

	"github.com/acgregate/acgen/analysis/eval"
	"github.com/acgregate/acgen/lang"
)

// checkMissingRoles looks for a role that is meant to close access, in a top-level rule or let,
// and that is simply false in an object which does not have it.
func (l *linter) checkMissingRoles() {
	declared := map[string][]*lang.Role{}
	for _, o := range l.policy.Objects {
		for _, role := range o.Roles {
			declared[role.Name] = append(declared[role.Name], role)
		}
	}
	type gap struct {
		role    *lang.Role
		objects []string
	}
	gaps := map[*lang.Rule]*gap{}
	anyone := newEstimate(func(lang.Cond) eval.Truth { return eval.Unknown })
	for _, g := range l.guards {
		roles, kind := declared[missingName(g.atom)], g.clause.Rule.Kind
		if roles == nil || g.opens || kind == lang.Always || outOfReach(g.inside, roles) ||
			anyone.of(g.clause.Cond) == truthOf(kind != lang.Allow) || // The rule closes the object anyway.
			!slices.ContainsFunc(g.actions, func(a *lang.Action) bool { return permitted(a) && (kind == lang.Never || !deniedTo(roles, a)) }) {
			continue
		}
		if gaps[g.clause.Rule] == nil {
			gaps[g.clause.Rule] = &gap{role: roles[0]}
		}
		if found := gaps[g.clause.Rule]; found.role == roles[0] {
			found.objects = with(found.objects, g.inside.Name)
		}
	}
	for _, rule := range l.policy.Rules {
		found := gaps[rule]
		if found == nil {
			continue
		}
		owner, name := found.role.Object, found.role.Name
		fix := "add `layer " + owner.Name + "` there, or move this line into the objects that it is meant for"
		if len(owner.IDs) == 0 {
			fix = "write `" + owner.Name + "." + name + "`, or " + fix
		}
		ending := "this " + rule.Kind.String() + " does not stop its holders there"
		if rule.Kind == lang.Never {
			ending = "this claim says nothing about its holders there"
		}
		l.warn(missingRole, rule.Pos, fix, "the role %s is missing in %s, where it counts as false: %s", name, listed(found.objects), ending)
	}
}

// missingName returns the last word of a condition that the checker made false. For a missing role, that is its name.
func missingName(atom lang.Cond) string {
	c, ok := atom.(*lang.Const)
	if !ok || c.Value {
		return ""
	}
	return c.Text[strings.LastIndexAny(c.Text, " .")+1:]
}

// outOfReach reports whether o stands above the objects that have the roles, so that nobody expects them to count on it.
func outOfReach(o *lang.Object, roles []*lang.Role) bool {
	if slices.ContainsFunc(roles, func(role *lang.Role) bool { return len(role.Object.IDs) == 0 }) {
		return false
	}
	return len(o.IDs) == 0 || slices.ContainsFunc(roles, func(role *lang.Role) bool {
		return strings.HasPrefix(role.Object.Key, o.Key) ||
			slices.ContainsFunc(role.Object.Layers, func(layer *lang.Ref) bool { return layer.Object == o })
	})
}

// deniedTo reports whether some deny keeps an action from the holders of the roles.
func deniedTo(roles []*lang.Role, a *lang.Action) bool {
	return newEstimate(func(atom lang.Cond) eval.Truth {
		if has, ok := atom.(*lang.HasRole); ok && slices.ContainsFunc(roles, func(role *lang.Role) bool { return asksFor(has, role) }) {
			return eval.True
		}
		return eval.Unknown
	}).best(a.Denies) == eval.True
}
