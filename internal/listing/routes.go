// Package listing works out, from the rules, how a listing can find its candidates without a scan.
//
// For each condition it makes routes to a group that holds every object of which the condition can be true.
// Whatever it cannot follow backwards is a route that selects all objects, so a gap costs time and never an answer.
package listing

import (
	"fmt"
	"slices"

	"github.com/acgregate/acgen/lang"
	"github.com/acgregate/acgen/runtime/route"
)

// Routes returns the routes for all the listings of a policy: the best ones, and those of the basic plan where they differ.
func Routes(policy *lang.Policy) []route.Route {
	basic := newPlanner(nil)
	best, routes := newPlanner(basic), basic.plan(policy)
	for _, r := range best.plan(policy) {
		if !basic.made[spellRoute(r)] {
			r.Preferred = true
			routes = append(routes, r)
		}
	}
	for i, r := range routes {
		routes[i].Fallback = !r.Preferred && !best.made[spellRoute(r)]
	}
	return routes
}

func (p *planner) plan(policy *lang.Policy) []route.Route {
	for _, l := range listings(policy) {
		for _, clause := range l.allows {
			p.fill(group{l.group(), l.object}, p.starts(l.object, clause.Cond))
		}
	}
	for ; len(p.todo) > 0; p.todo = p.todo[1:] {
		let := p.todo[0]
		p.fill(letGroup(let), p.starts(let.Object, let.Cond))
	}
	return p.routes
}

// listed is one listing: a created object, and reading or one of its actions.
type listed struct {
	object *lang.Object
	verb   string
	allows []*lang.Clause
}

func (l listed) group() string { return route.Listing(l.object.Name, l.verb) }

func listings(policy *lang.Policy) (all []listed) {
	for _, o := range policy.Objects {
		if !o.Created {
			continue
		}
		read := len(all)
		all = append(all, listed{object: o, verb: lang.Read.String()})
		for _, a := range o.Actions {
			if a.Custom != nil {
				all = append(all, listed{o, a.Custom.Name, a.Allows})
			}
			for _, clause := range a.Allows {
				if a.Verb == lang.Read && !slices.Contains(all[read].allows, clause) {
					all[read].allows = append(all[read].allows, clause)
				}
			}
		}
	}
	return all
}

type group struct {
	name   string
	object *lang.Object
}

func letGroup(let *lang.Let) group {
	if let.Inherited {
		return group{let.Object.Name + " inherits " + let.Name, let.Object}
	}
	return group{let.Object.Name + "." + let.Name, let.Object}
}

type planner struct {
	// basic is nil in the basic planner, which follows no integer, no test for emptiness and no constant map key.
	// Stores hold a hash of the indexes that its routes need, so those routes must never change.
	basic  *planner
	routes []route.Route
	// made holds the routes as text, and todo the lets whose groups have none yet.
	made    map[string]bool
	planned map[*lang.Let]bool
	todo    []*lang.Let
	reaches map[*lang.Let]reach
}

func newPlanner(basic *planner) *planner {
	return &planner{basic: basic, made: map[string]bool{}, planned: map[*lang.Let]bool{}, reaches: map[*lang.Let]reach{}}
}

func (p *planner) add(to group, r route.Route) {
	r.To, r.Type = to.name, to.object.Name
	if text := spellRoute(r); !p.made[text] {
		p.made[text], p.routes = true, append(p.routes, r)
	}
}

func spellRoute(r route.Route) string { return fmt.Sprintf("%#v", r) }

// fill adds the routes from some starts to a group.
func (p *planner) fill(to group, starts []start) {
	for _, s := range starts {
		from := ""
		switch {
		case s.role != nil && len(s.hops) == 0:
			p.add(to, route.Route{Role: s.role.Name})
			continue
		case s.role != nil:
			from = s.role.Object.Name + " has " + s.role.Name
			p.add(group{from, s.role.Object}, route.Route{Role: s.role.Name})
		case s.let != nil:
			if from = letGroup(s.let).name; !p.planned[s.let] {
				p.planned[s.let], p.todo = true, append(p.todo, s.let)
			}
			if len(s.hops) == 0 {
				s.hops = []hop{{via: sameObject(to.object)}}
			}
		case len(s.hops) == 0:
			p.add(to, route.Route{})
		}
		for i, h := range s.hops {
			next := to
			if i < len(s.hops)-1 {
				// The name says all that the group depends on, so that equal ones are shared.
				next = group{fmt.Sprintf("%s%s <- %s", h.object.Name, spellVia(h.via), from), h.object}
			}
			p.add(next, route.Route{From: from, Via: h.via})
			from = next.name
		}
	}
}

func sameObject(o *lang.Object) (via []route.Link) {
	for i := range o.IDs {
		via = append(via, route.Link{Kind: route.ID, Index: i})
	}
	return via
}

func spellVia(via []route.Link) (text string) {
	for _, link := range via {
		text += "(" + map[route.Kind]string{
			route.Any: "*", route.ID: fmt.Sprint(link.Index), route.Field: "." + link.Text,
			route.Constant: fmt.Sprintf("%q", link.Text), route.User: "user",
		}[link.Kind] + ")"
	}
	return text
}
