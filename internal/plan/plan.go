// Package plan chooses the order in which conditions are tried. The order never changes a decision, only
// what must be read to reach it and which rule is named for it, so generated code and the evaluator share it.
package plan

import (
	"cmp"
	"slices"

	"github.com/acgregate/acgen/lang"
)

// What trying a condition costs. Roles come last, the widest last of all: there are more tutors
// than assistants, and more assistants than admins.
const (
	free = iota
	ownData
	otherData
	widestRole = 1 << 10
	// A recursive let may read any number of objects, and fail at a limit, so even an admin's rule comes before it.
	recursion = widestRole + 1
)

// Planner orders the conditions of one policy. The zero value is ready, for one goroutine.
type Planner struct {
	lets map[*lang.Let]int
}

// Trial is one way in which a rule allows an action.
type Trial struct {
	Rule *lang.Rule
	Cond lang.Cond
}

// Trials returns the ways to allow an action, cheapest and likeliest first.
//
// An action with no trials is refused with no rule named. Otherwise the deciding rule is the first of
// its Denies that fires, or else that of the first true trial; failing both, Nearest is named.
func (p *Planner) Trials(a *lang.Action) []Trial {
	var trials []Trial
	for _, clause := range a.Allows {
		for _, c := range Alternatives(clause.Cond) {
			trials = append(trials, Trial{clause.Rule, c})
		}
	}
	return sortedBy(trials, func(t Trial) int { return p.cost(t.Cond) })
}

// Alternatives splits a condition at its outermost `or`.
func Alternatives(c lang.Cond) []lang.Cond {
	or, ok := c.(*lang.Or)
	if !ok {
		return []lang.Cond{c}
	}
	var all []lang.Cond
	for _, part := range or.Parts {
		all = append(all, Alternatives(part)...)
	}
	return all
}

// Nearest returns the rule that a refused user most likely hoped for: the allow with the narrowest
// target, then the object's own, then one that mentions the user, and the last of equals. It is nil if there is none.
func Nearest(a *lang.Action) *lang.Rule {
	var nearest *lang.Rule
	best := -1
	for _, c := range a.Allows {
		score := 0
		if slices.ContainsFunc(lang.Operands(c.Cond), isUser) {
			score++
		}
		if c.Rule.Object != nil {
			score += 2
		}
		if c.Role != nil {
			score += 4
		}
		for n := c.Node; n != nil; n = n.Parent {
			score += 4
		}
		if score >= best {
			nearest, best = c.Rule, score
		}
	}
	return nearest
}

// Ordered returns the parts of an `and` or an `or`, cheapest first.
func (p *Planner) Ordered(parts []lang.Cond) []lang.Cond {
	return sortedBy(parts, p.cost)
}

// Holdings returns the places to look for a role, nearest first.
func Holdings(c *lang.HasRole) []lang.Holding {
	return sortedBy(c.Holdings, roleCost)
}

func roleCost(h lang.Holding) int { return max(widestRole-len(h.Role.Object.IDs), otherData+1) }

func sortedBy[T any](items []T, cost func(T) int) []T {
	type costed struct {
		item T
		cost int
	}
	all := make([]costed, len(items))
	for i, item := range items {
		all[i] = costed{item, cost(item)}
	}
	slices.SortStableFunc(all, func(a, b costed) int { return cmp.Compare(a.cost, b.cost) })
	sorted := make([]T, len(items))
	for i, c := range all {
		sorted[i] = c.item
	}
	return sorted
}

func (p *Planner) cost(c lang.Cond) int {
	switch c := c.(type) {
	case *lang.Not:
		return p.cost(c.X)
	case *lang.And:
		// `only user` and its like turn most requests away for nothing, and single out the rule meant for the rest.
		if slices.ContainsFunc(c.Parts, singlesOutUser) {
			return min(p.dearest(c.Parts), ownData)
		}
		return p.dearest(c.Parts)
	case *lang.Or:
		return p.dearest(c.Parts)
	case *lang.HasRole:
		return roleCost(Holdings(c)[0])
	case *lang.Quantifier:
		return max(dataCost(c), p.cost(c.Body))
	case *lang.Has:
		return p.cost(c.Role)
	case *lang.UseLet:
		if c.Let.Group != nil {
			return recursion
		}
		if c.Of != nil {
			return max(p.letCost(c.Let), otherData)
		}
		return p.letCost(c.Let)
	default:
		return dataCost(c)
	}
}

func (p *Planner) dearest(parts []lang.Cond) int {
	cost := free
	for _, part := range parts {
		cost = max(cost, p.cost(part))
	}
	return cost
}

func (p *Planner) letCost(let *lang.Let) int {
	cost, ok := p.lets[let]
	if !ok {
		cost = p.cost(let.Cond)
		if p.lets == nil {
			p.lets = map[*lang.Let]int{}
		}
		p.lets[let] = cost
	}
	return cost
}

func dataCost(c lang.Cond) int {
	cost := free
	for _, x := range lang.Operands(c) {
		if field, ok := x.(*lang.Field); ok {
			if field.Of != nil {
				return otherData
			}
			cost = ownData
		}
	}
	return cost
}

func singlesOutUser(c lang.Cond) bool {
	compare, ok := c.(*lang.Compare)
	return ok && dataCost(c) == free && (isUser(compare.X) || isUser(compare.Y))
}

func isUser(x lang.Operand) bool {
	_, ok := x.(*lang.User)
	return ok
}
