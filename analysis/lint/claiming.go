package lint

import (
	"slices"

	"github.com/acgregate/acgen/analysis/eval"
	"github.com/acgregate/acgen/internal/spell"
	"github.com/acgregate/acgen/lang"
	"github.com/acgregate/acgen/runtime/crdt"
)

// race is an action that goes to whichever user first finds a marker vacant.
type race struct {
	guard
	marker *lang.Node
	prize  *lang.Action
}

// checkClaiming looks for what goes to the first user who asks: two can be first at once, and one can be first again.
func (l *linter) checkClaiming() {
	for _, g := range l.guards {
		marker := vacancyOf(g)
		if marker == nil {
			continue
		}
		for _, a := range g.actions {
			r := race{g, marker.Node, a}
			if !permitted(a) {
				continue
			}
			takes := marker.Of == nil && l.takesMarker(r)
			if takes && l.isOptionalCondition(r) {
				l.excused = append(l.excused, finding{claimIfEmpty, g.clause.Rule.Pos}, finding{claimAfterDelete, g.clause.Rule.Pos})
			} else if takes || l.takesAndMarks(r) {
				l.warnOfRace(r)
				l.checkSecondClaim(r)
			}
		}
	}
}

// vacancyOf returns the data that must be empty for a rule's guard to give access, or the flag that it asks about, or nil.
func vacancyOf(g guard) *lang.Field {
	if _, isFlag := g.atom.(*lang.IsOn); !g.decides() || g.fullOpens() && !isFlag {
		return nil
	}
	var marker *lang.Field
	switch c := g.atom.(type) {
	case *lang.IsEmpty:
		marker, _ = c.X.(*lang.Field)
	case *lang.IsOn:
		marker, _ = c.X.(*lang.Field)
	case *lang.In:
		if is[*lang.Key](c.X) && c.Of.Node.Type.IsMap() {
			marker = c.Of
		}
	case *lang.Compare:
		// An unset register differs from every text, so `state != "taken"` is true until someone marks it.
		if is[*lang.TextLit](c.X) {
			marker, _ = c.Y.(*lang.Field)
		} else if is[*lang.TextLit](c.Y) {
			marker, _ = c.X.(*lang.Field)
		}
	}
	return marker
}

// takesMarker reports whether the prize is the marker itself, and more than one user can write it.
func (l *linter) takesMarker(r race) bool {
	if r.foreign || r.comparesMarker() || !r.marker.Contains(r.prize.Node) {
		return false
	}
	if r.prize.Verb == lang.Enable && r.marker == r.prize.Node && !r.fullOpens() {
		// Users with a role who may write while a lock is off can set the lock too, and take nothing by that.
		return r.clause.Node == r.marker && r.clause.Rule.Kind == lang.Allow &&
			slices.ContainsFunc(l.rivals(r, r.clause), func(s standing) bool { return !s.special() })
	}
	if r.prize.Verb != lang.Assign && r.prize.Verb != lang.Add {
		return false
	}
	return r.clause.Rule.Kind == lang.Deny || len(l.rivals(r, r.clause)) > 0
}

// isOptionalCondition reports whether an empty marker only means that there is no condition to meet, as in
// `ip is empty or ip == context.ip`. Nobody takes anything by filling it, if the marker never says who has access,
// and it is just one of the things that users who are already chosen may edit.
func (l *linter) isOptionalCondition(r race) bool {
	if _, asksEmpty := r.atom.(*lang.IsEmpty); !asksEmpty || slices.ContainsFunc(lang.Operands(r.clause.Cond), is[*lang.Value]) {
		return false
	}
	editsMore := slices.ContainsFunc(r.marker.Object.Clauses, func(c *lang.Clause) bool {
		return c.Rule == r.clause.Rule && slices.ContainsFunc(r.marker.Object.Actions, func(a *lang.Action) bool {
			return fills(a) && !r.marker.Contains(a.Node) && (slices.Contains(a.Allows, c) || slices.Contains(a.Denies, c))
		})
	})
	openToAll := slices.ContainsFunc(r.prize.Allows, func(allow *lang.Clause) bool {
		return (allow == r.clause || forbids(r.clause)) && slices.ContainsFunc(l.rivals(r, allow), func(s standing) bool { return !s.special() })
	})
	tested := false
	for _, g := range l.guards {
		if _, asksEmpty := g.atom.(*lang.IsEmpty); asksEmpty || !g.decides() || !slices.Contains(dataOf(g.atom), r.marker) {
			continue
		}
		if _, ofNamedUser := g.atom.(*lang.Has); ofNamedUser || l.questionsOf(g.atom).personal() {
			return false
		}
		tested = tested || g.opens && slices.Contains(g.actions, r.prize)
	}
	return tested && editsMore && !openToAll
}

// takesAndMarks reports whether users take a role, a register or a place in a set for themselves, and then mark it as taken.
func (l *linter) takesAndMarks(r race) bool {
	if !slices.Contains([]lang.Verb{lang.Grant, lang.Assign, lang.Add}, r.prize.Verb) || r.marker.Contains(r.prize.Node) {
		return false
	}
	for _, allow := range r.prize.Allows {
		if l.sitewide(allow) || r.clause.Rule.Kind == lang.Allow && allow != r.clause {
			continue
		}
		for _, rival := range l.rivals(r, allow) {
			winner := r.winner(rival)
			if (rival.has(namesSelf) || r.prize.Role != nil && !rival.special()) &&
				slices.ContainsFunc(r.marker.Object.Actions, func(a *lang.Action) bool {
					// A set has room for many, so a place in it is a prize only if it brings the right to mark.
					return either(r.fullOpens(), a.Verb == lang.Disable, fills(a)) && r.marker.Contains(a.Node) && winner.mayAllow(a) &&
						(r.prize.Verb != lang.Add || !newEstimate(rival.saysStrictly).mayAllow(a))
				}) {
				return true
			}
		}
	}
	return false
}

// rivals lists the ways to meet an allow that depend on the race's guard, and that no id or key keeps for one user.
func (l *linter) rivals(r race, allow *lang.Clause) []standing {
	return slices.DeleteFunc(slices.Clone(l.standings.of(allow.Cond, true)), func(s standing) bool {
		return s.has(namesUser) || allow == r.clause && !slices.Contains(s, literal{r.atom, r.opens})
	})
}

// winner describes a user who has just taken the prize.
func (r race) winner(user standing) estimate {
	if r.prize.Role != nil {
		user = user.holding(r.prize.Role)
	}
	return newEstimate(func(atom lang.Cond) eval.Truth {
		if r.asksForPrize(atom) {
			return eval.True
		}
		return user.saysStrictly(atom)
	})
}

// asksForPrize reports whether an atom asks if the acting user has the prize.
func (r race) asksForPrize(atom lang.Cond) bool {
	if has, ok := atom.(*lang.HasRole); ok {
		return asksFor(has, r.prize.Role)
	}
	return aboutUser(atom) && slices.Contains(dataOf(atom), r.prize.Node)
}

func (l *linter) warnOfRace(r race) {
	fix := "let a role hand it out, or send these claims to one data centre, where they conflict, and " + howToAccept(claimIfEmpty)
	prize, vacant, ending := "", "it empty", "both have it"
	if role := r.prize.Role; role != nil {
		prize = "the role " + role.Object.Name + "." + role.Name
		fix = "make " + role.Object.Name + " a `created object` with a `creator role`, or " + fix
	} else if prize = spell.Node(r.prize.Node); r.prize.Node.Type == crdt.Register {
		ending = "one of them silently loses it"
	} else if r.prize.Node.Type == crdt.MVRegister {
		ending = "it stays contested between them"
	}
	switch {
	case r.marker.Type.IsFlag():
		vacant = either(r.marker == r.prize.Node, "it", spell.Node(r.marker)) + either(r.fullOpens(), " on", " off")
	case r.comparesMarker():
		vacant = spell.Node(r.marker) + " unset"
	case !r.marker.Contains(r.prize.Node):
		vacant = spell.Node(r.marker) + " empty"
	}
	l.warn(claimIfEmpty, r.clause.Rule.Pos, fix,
		"%s goes to whoever finds %s: two users on two replicas can both find it so and both be allowed, and then %s", prize, vacant, ending)
}

// checkSecondClaim warns if emptying the marker lets a stranger take over what the first winner leaves behind.
func (l *linter) checkSecondClaim(r race) {
	o := r.prize.Object
	// A flag that must be on for a claim is off after a delete.
	if r.fullOpens() || l.warned[finding{claimAfterDelete, r.clause.Rule.Pos}] {
		return
	}
	wipe, wholly := wipeOf(r.marker)
	if wipe == nil {
		return
	}
	// What is left matters if the object as a whole is gone, or else as far as the prize rules over it.
	var left []string
	gives, givesRoles := false, r.prize.Role != nil
	for _, g := range l.guards {
		if !g.decides() || !g.fullOpens() || g.ofOthers || !r.asksForPrize(g.atom) {
			continue
		}
		for _, a := range g.actions {
			gives, givesRoles = true, givesRoles || a.Verb == lang.Grant && a.Object == o
			if a.Object != o {
				left = with(left, "each "+a.Object.Name)
			}
		}
	}
	for _, other := range l.policy.Objects {
		if wholly && slices.ContainsFunc(other.Layers, func(layer *lang.Ref) bool { return layer.Object == o }) {
			left = with(left, "each "+other.Name)
		}
	}
	if len(left) > 0 {
		left = []string{listed(left) + " beneath it"}
	}
	if len(o.Roles) > 0 && (wholly || givesRoles) {
		left = append(left, "all who held a role on it")
	}
	if !gives || len(left) == 0 {
		return
	}
	fix := "make " + o.Name + " a `created object` with a `creator role`, so that its id is never used twice"
	if o.Created {
		fix = "use a `creator role` in place of this claim"
	}
	l.warn(claimAfterDelete, r.clause.Rule.Pos, fix+", or let nobody empty "+spell.Node(r.marker),
		"a request to %s lets someone else claim the %s by this rule, and they inherit %s", describe(wipe), o.Name, listed(left))
}

// wipeOf returns an action that the rules permit and that empties a node, and whether it is part of deleting the whole object.
func wipeOf(n *lang.Node) (wipe *lang.Action, wholly bool) {
	for _, a := range n.Object.Actions {
		deletes := a.Verb == lang.Delete && (a.Node.Contains(n) || n.Contains(a.Node))
		if !deletes && (a.Node != n || a.Verb != lang.Disable && a.Verb != lang.Remove && !assignsAnything(a)) || !permitted(a) {
			continue
		}
		if deletes && slices.ContainsFunc(a.Allows, func(c *lang.Clause) bool { return c.Node == nil }) {
			return a, true
		}
		if wipe == nil {
			wipe = a
		}
	}
	return wipe, false
}

// assignsAnything reports whether some rule lets a register be assigned whatever the value, and so "" too.
func assignsAnything(a *lang.Action) bool {
	testsValue := func(c *lang.Clause) bool { return slices.ContainsFunc(lang.Operands(c.Cond), is[*lang.Value]) }
	return a.Verb == lang.Assign && !slices.ContainsFunc(a.Denies, testsValue) &&
		slices.ContainsFunc(a.Allows, func(c *lang.Clause) bool { return !testsValue(c) })
}

// comparesMarker reports whether the guard compares the marker with a text, and does not ask if it is empty.
func (r race) comparesMarker() bool { _, compares := r.atom.(*lang.Compare); return compares }
