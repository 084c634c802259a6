package symbolic

import (
	"slices"

	"github.com/acgregate/acgen/analysis/internal/logic"
	"github.com/acgregate/acgen/analysis/internal/sat"
	"github.com/acgregate/acgen/lang"
)

// closesLoop says when a is an assignment after which the object is among its own ancestors.
func (e *Encoder) closesLoop(a *lang.Action) sat.Formula {
	// After any number of assignments a link on the way up may be contested, and so hide the loop.
	if a.Verb != lang.Assign || slices.ContainsFunc(e.state.changes, func(c change) bool { return c.target == nil && c.action.Object == a.Object }) {
		return sat.False
	}
	var loops []sat.Formula
	for _, parent := range a.Object.Parents {
		if slices.ContainsFunc(parent.Args, func(x lang.Operand) bool { f, ok := x.(*lang.Field); return ok && f.Node == a.Node }) {
			after := e.Ask(e.asked, e.After(e.state, a, sat.True))
			// The way up ends where it meets the object, so only its first link sees the assignment.
			loops = append(loops, e.leadsTo(a.Object, after.resolve(e.own(), parent), e.asked.IDs))
		}
	}
	return e.Or(loops...)
}

// leadsTo says when an object is the one with the goal's ids, or has that one among its ancestors.
func (e *Encoder) leadsTo(o *lang.Object, from scope, goal []logic.Term) sat.Formula {
	someParent := func(in scope, test func(parent scope) sat.Formula) sat.Formula {
		some := make([]sat.Formula, len(o.Parents))
		for i, ref := range o.Parents {
			some[i] = test(e.resolve(in, ref))
		}
		return e.Or(some...)
	}
	// Two versions whose parents are built alike share the recursion.
	probe := e.probesFor(2 * len(goal))
	e.nesting++
	key := recursionKey{state: e.state, of: e.end(o), parents: someParent(scope{ids: probe[:len(goal)]}, func(parent scope) sat.Formula {
		return e.And(parent.isThere(e), e.AllEqual(parent.ids, probe[len(goal):]))
	})}
	e.nesting--
	hasAncestor := e.recursion(key, o, func(in scope, goal []logic.Term) Truth {
		return certain(someParent(in, func(parent scope) sat.Formula { return e.leadsTo(o, parent, goal) }))
	})
	return e.And(from.isThere(e), e.Or(e.AllEqual(from.ids, goal), hasAncestor.at(extend(from.ids, goal...), from.stage).True))
}
