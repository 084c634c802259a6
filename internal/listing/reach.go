package listing

import (
	"slices"

	"github.com/acgregate/acgen/lang"
	"github.com/acgregate/acgen/runtime/route"
)

// reach says how many objects a start can select.
type reach uint8

const (
	// indexed selects only objects that an index names.
	indexed reach = iota
	// scanForSome selects all objects for some users, such as those with a role on a layer.
	scanForSome
	scanForAll
)

func (p *planner) reachOf(starts []start) (worst reach) {
	for _, s := range starts {
		worst = max(worst, p.reach(s))
	}
	return worst
}

func (p *planner) reach(s start) (r reach) {
	switch {
	case s.let != nil:
		r = p.letReach(s.let)
	case s.role == nil && len(s.hops) == 0:
		return scanForAll
	}
	if slices.ContainsFunc(s.hops, hop.scans) {
		r = max(r, scanForSome)
	}
	return r
}

// scans reports whether a hop goes to all the objects of a scope. They differ in the last id alone,
// so only that or a field tells them apart.
func (h hop) scans() bool {
	last := route.Link{Kind: route.ID, Index: len(h.object.IDs) - 1}
	return last.Index >= 0 && !slices.ContainsFunc(h.via, func(link route.Link) bool { return link.Kind == route.Field || link == last })
}

// letReach assumes the best of a recursive let, and tries again until no let of its group gets worse.
func (p *planner) letReach(let *lang.Let) reach {
	if r, known := p.reaches[let]; known {
		return r
	}
	group := []*lang.Let{let}
	if let.Group != nil {
		group = let.Group.Lets
	}
	for _, each := range group {
		p.reaches[each] = indexed
	}
	for changed := true; changed; {
		changed = false
		for _, each := range group {
			if r := p.reachOf(p.starts(each.Object, each.Cond)); r > p.reaches[each] {
				p.reaches[each], changed = r, let.Group != nil
			}
		}
	}
	return p.reaches[let]
}

// Plan says how one listing finds its candidates.
type Plan struct {
	Object *lang.Object
	// Verb is "read" or an action.
	Verb string
	// ForAll holds the tests that make it scan for every user, and ForSome those that make it scan for users who pass them.
	ForAll, ForSome []Cause
	// Ordinary holds the objects that are not created and whose indexes it reads. It scans until those are built.
	Ordinary []*lang.Object
}

// Cause is a test that makes a listing scan.
type Cause struct {
	lang.Source
	// Unfollowed spells the value that is at fault, if the test looks an object up by one that has no index.
	Unfollowed string
}

// Plans returns one for each listing of a policy.
func Plans(policy *lang.Policy) (plans []Plan) {
	p := newPlanner(newPlanner(nil))
	routes := p.plan(policy)
	for _, l := range listings(policy) {
		plan := Plan{Object: l.object, Verb: l.verb}
		seen := map[*lang.Let]bool{}
		for _, clause := range l.allows {
			starts := p.starts(l.object, clause.Cond)
			if _, always := clause.Cond.(*lang.Const); always && len(starts) > 0 {
				starts[0].source = lang.Source{Pos: clause.Rule.Pos, Text: clause.Rule.Text}
			}
			p.blame(&plan, starts, seen)
		}
		read := indexesRead(routes, l.group())
		for _, o := range policy.Objects {
			if !o.Created && (read[o.Name].field || read[o.Name].role && len(o.IDs) > 0) {
				plan.Ordinary = append(plan.Ordinary, o)
			}
		}
		plans = append(plans, plan)
	}
	return plans
}

// blame notes the innermost tests that cause a scan.
func (p *planner) blame(plan *Plan, starts []start, seen map[*lang.Let]bool) {
	note := func(list *[]Cause, cause Cause) {
		if !slices.Contains(*list, cause) {
			*list = append(*list, cause)
		}
	}
	for _, s := range starts {
		r, wide := p.reach(s), slices.IndexFunc(s.hops, hop.scans)
		inLet := s.let != nil && !s.let.Inherited && p.letReach(s.let) == r
		if r != indexed && inLet && !seen[s.let] {
			seen[s.let] = true
			p.blame(plan, p.starts(s.let.Object, s.let.Cond), seen)
		}
		switch {
		case r == scanForSome && wide >= 0 && s.hops[wide].unfollowed != nil:
			note(&plan.ForSome, Cause{s.source, s.hops[wide].unfollowed.Src().Text})
		case r == indexed, inLet:
		case r == scanForAll:
			note(&plan.ForAll, Cause{Source: s.source})
		default:
			note(&plan.ForSome, Cause{Source: s.source})
		}
	}
}

type indexes struct{ role, field bool }

// indexesRead returns, by type, which indexes the routes to a group read.
func indexesRead(routes []route.Route, goal string) map[string]indexes {
	read, seen := map[string]indexes{}, map[string]bool{goal: true}
	for todo := []string{goal}; len(todo) > 0; todo = todo[1:] {
		for _, r := range routes {
			if r.To != todo[0] {
				continue
			}
			field := slices.ContainsFunc(r.Via, func(link route.Link) bool { return link.Kind == route.Field })
			read[r.Type] = indexes{read[r.Type].role || r.Role != "", read[r.Type].field || field}
			if !seen[r.From] {
				seen[r.From], todo = true, append(todo, r.From)
			}
		}
	}
	return read
}
