package lint

import (
	"slices"
	"strings"

	"github.com/acgregate/acgen/internal/spell"
	"github.com/acgregate/acgen/lang"
)

// nesting is a set or a register by which one group names others.
type nesting struct {
	link *lang.Node
	to   *lang.Object
	// loops is set if it is followed to any depth, and the runtime does not refuse a loop.
	loops bool
}

// checkLockouts looks for a ban by nested groups that other users can make unknown, so that it fires for everybody.
func (l *linter) checkLockouts() {
	for _, g := range l.guards {
		if !g.decides() || g.opens || !slices.ContainsFunc(g.actions, permitted) {
			continue
		}
		for _, n := range l.nestingsOf(g) {
			l.checkNesting(g, n)
		}
	}
}

// nestingsOf lists the links from group to group that a guard follows to ask about a user.
func (l *linter) nestingsOf(g guard) []nesting {
	var all []nesting
	use, _ := g.atom.(*lang.UseLet)
	recursive := use != nil && use.Let.Group != nil
	for _, ref := range refsOf(g.atom) {
		for _, field := range g.sourcesOf(ref) {
			from := field.Node.Object
			nests := from == ref.Object && (field.Of != nil || g.foreign || field.Node.Type.IsSet() || field.Node.Type.IsMap()) ||
				recursive && g.foreign && slices.ContainsFunc(use.Let.Group.Lets, func(let *lang.Let) bool { return let.Object == from })
			if nests && !inOwnTree(g, field.Node) && l.questionsOf(g.atom).personal() {
				all = append(all, nesting{field.Node, ref.Object, recursive && layerThrough(field.Node) == nil})
			}
		}
	}
	return all
}

// sourcesOf lists the registers, sets and maps from which a reference takes its ids.
func (g guard) sourcesOf(ref *lang.Ref) []*lang.Field {
	var fields []*lang.Field
	for _, arg := range ref.Args {
		switch arg := arg.(type) {
		case *lang.Field:
			fields = append(fields, arg)
		case *lang.Bound:
			for _, c := range g.around {
				if q, ok := c.(*lang.Quantifier); ok && q.Var == arg.Var {
					fields = append(fields, q.Over)
				}
			}
		}
	}
	return fields
}

// inOwnTree reports whether a register leads to the ancestors of the rule's object. Those who run them rule over it anyway.
func inOwnTree(g guard, link *lang.Node) bool {
	own := g.actions[0].Object
	return link.Type.IsRegister() &&
		(own == link.Object || slices.ContainsFunc(own.Layers, func(layer *lang.Ref) bool { return layer.Object == link.Object }))
}

func (l *linter) checkNesting(g guard, n nesting) {
	var ways, requests []string
	ends := each(n.to.LiveLayers, func(layer *lang.Ref) *lang.Object { return layer.Object })
	if n.to.Created {
		ends = slices.Insert(ends, 0, n.to)
	}
	links := slices.DeleteFunc(slices.Clone(n.link.Object.Actions), func(a *lang.Action) bool {
		return !fills(a) || !n.link.Contains(a.Node) || !l.usersMay(a)
	})
	if len(links) > 0 && (n.loops || len(ends) > 0) {
		requests = each(links, describe)
		ways = append(ways, either(n.loops, "make a loop", "name a "+n.to.Name+" that does not exist")+" in "+spell.Node(n.link))
	}
	for _, o := range ends {
		if destroy := o.Action(lang.Destroy, nil, nil); l.usersMay(destroy) {
			requests, ways = with(requests, describe(destroy)), with(ways, "destroy a nested "+n.to.Name)
		}
	}
	if len(ways) > 0 {
		l.warn(groupLockout, g.clause.Rule.Pos,
			"let only the site's admins "+listed(requests)+", or ban by a role or a set of users; if it is meant, "+howToAccept(groupLockout),
			"this %s goes through nested groups, and other users can %s: it is then unknown who is in the group, so everybody is shut out",
			g.clause.Rule.Kind, strings.Join(ways, " or "))
	}
}

// usersMay reports whether the rules leave room for an action to someone who does not run the whole installation.
func (l *linter) usersMay(a *lang.Action) bool {
	for _, allow := range l.ordinary(a) {
		for _, writer := range l.writers(allow, a) {
			if writer.may(a) && !l.runsSite(writer) {
				return true
			}
		}
	}
	return false
}

// runsSite reports whether a standing takes a role that is trusted with everything,
// or rests only on roles of objects without ids that users cannot simply take.
func (l *linter) runsSite(s standing) bool {
	roles := s.roles()
	ofSite := func(role *lang.Role) bool {
		return len(role.Object.IDs) == 0 && !standing{}.mayGrant(role)
	}
	trustedWithAll := func(role *lang.Role) bool {
		return slices.ContainsFunc(role.Object.Clauses, func(c *lang.Clause) bool {
			return c.Rule.Kind == lang.Allow && l.sitewide(c) && slices.Contains(l.questionsOf(c.Cond).roles, role)
		})
	}
	return slices.ContainsFunc(roles, trustedWithAll) ||
		len(roles) > 0 && !s.has(aboutUser) && !slices.ContainsFunc(roles, func(role *lang.Role) bool { return !ofSite(role) })
}
