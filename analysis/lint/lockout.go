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

// checkLockouts looks for a ban by groups that other users can make unknown, so that it fires for everybody.
func (l *linter) checkLockouts() {
	bans := slices.DeleteFunc(slices.Clone(l.guards), func(g guard) bool {
		return !g.decides() || g.opens || !slices.ContainsFunc(g.actions, permitted)
	})
	for _, g := range bans {
		for _, n := range l.nestingsOf(g) {
			l.checkNesting(g, n)
		}
	}
	// These come last, since a rule gets one warning, and that of nesting says more.
	for _, g := range bans {
		for _, ref := range refsOf(g.atom) {
			if destroys := l.destroysOf(ref.Object); destroys != nil && l.looksUpGroup(g, ref) {
				l.warnOfLockout(g, destroys, "asks about a "+ref.Object.Name, "destroy it")
			}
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

// looksUpGroup reports whether a guard asks about a user in a group that has no other say over the rule's object.
// If the group is a layer, or is also asked for access, then those who run it decide about the object anyway.
func (l *linter) looksUpGroup(g guard, ref *lang.Ref) bool {
	own, sources := g.actions[0].Object, g.sourcesOf(ref)
	if g.foreign || ref.From != nil || !l.questionsOf(g.atom).personal() || len(sources) == 0 && !slices.ContainsFunc(ref.Args, is[*lang.TextLit]) {
		return false
	}
	sameGroup := func(other guard, to *lang.Ref) bool {
		if len(sources) == 0 {
			return to.Object == ref.Object && slices.EqualFunc(to.Args, ref.Args, func(x, y lang.Operand) bool { return x.Src().Text == y.Src().Text })
		}
		return to.Object == ref.Object && slices.EqualFunc(other.sourcesOf(to), sources, func(x, y *lang.Field) bool { return x.Node == y.Node })
	}
	isLayer := slices.ContainsFunc(slices.Concat(own.Layers, own.Parents), func(layer *lang.Ref) bool { return sameGroup(guard{}, layer) })
	return !isLayer && !slices.ContainsFunc(l.guards, func(other guard) bool {
		return other.decides() && other.opens && slices.Contains(other.actions, g.actions[0]) &&
			slices.ContainsFunc(refsOf(other.atom), func(to *lang.Ref) bool { return sameGroup(other, to) })
	})
}

// destroysOf names the requests by which users can end an object.
func (l *linter) destroysOf(o *lang.Object) (requests []string) {
	for _, ended := range append([]*lang.Object{o}, each(o.LiveLayers, func(layer *lang.Ref) *lang.Object { return layer.Object })...) {
		if destroy := ended.Action(lang.Destroy, nil, nil); destroy != nil && l.usersMay(destroy) {
			requests = with(requests, describe(destroy))
		}
	}
	return requests
}

func (l *linter) checkNesting(g guard, n nesting) {
	var ways, requests []string
	links := slices.DeleteFunc(slices.Clone(n.link.Object.Actions), func(a *lang.Action) bool {
		return !fills(a) || !n.link.Contains(a.Node) || !l.usersMay(a)
	})
	if len(links) > 0 && (n.loops || n.to.Created || len(n.to.LiveLayers) > 0) {
		requests = each(links, describe)
		ways = append(ways, either(n.loops, "make a loop", "name a "+n.to.Name+" that does not exist")+" in "+spell.Node(n.link))
	}
	if destroys := l.destroysOf(n.to); destroys != nil {
		requests, ways = append(requests, destroys...), append(ways, "destroy a nested "+n.to.Name)
	}
	if len(ways) > 0 {
		l.warnOfLockout(g, requests, "goes through nested groups", strings.Join(ways, " or "))
	}
}

func (l *linter) warnOfLockout(g guard, requests []string, asks, way string) {
	l.warn(groupLockout, g.clause.Rule.Pos,
		"let only the site's admins "+listed(requests)+", or ban by a role or a set of users; if it is meant, "+howToAccept(groupLockout),
		"this %s %s, and other users can %s: it is then unknown who is in the group, so everybody is shut out", g.clause.Rule.Kind, asks, way)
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
