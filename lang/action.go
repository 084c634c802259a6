package lang

import "slices"

// Action is a verb on one node or role of an object, with the clauses that bear on it.
// It is allowed when the condition of some Allows is true and that of all Denies is false.
// A grant of an exclusive role also needs the subject to have it, even contested, on no other object,
// and a Create needs the same of the acting user for each exclusive Creator role.
type Action struct {
	Object *Object
	Verb   Verb
	// Node is set for the verbs on data, Role for Grant and Revoke, and neither for the other verbs.
	Node *Node
	Role *Role
	// Custom is set for the verb Custom.
	Custom *CustomVerb
	// The clauses are in source order. Denies and Nevers include those whose target a delete would wipe.
	Allows, Denies, Always, Nevers []*Clause
}

// Action returns the action of a verb other than Custom on a node, on a role or on neither.
// It returns nil for what is refused whatever the rules say, such as a delete of a counter.
func (o *Object) Action(verb Verb, node *Node, role *Role) *Action {
	return Request{Verb: verb, Place: Place{Object: o, Node: node}, Role: role}.Action()
}

// Action returns the action that decides r, whatever its verb, or nil if its object has none such.
func (r Request) Action() *Action {
	for _, a := range r.Object.Actions {
		if a.Verb == r.Verb && a.Node == r.Node && a.Role == r.Role && a.Custom == r.Custom {
			return a
		}
	}
	return nil
}

// actionsOf lists an object's actions, given its data, roles and clauses. It tells spend of its work.
func actionsOf(o *Object, spend func(Pos, int)) []*Action {
	var actions []*Action
	// A clause is shown only the actions that it could bear on: those on its role, or within or above its node.
	within, onRole, deletes := map[*Node][2]int{}, map[*Role][]*Action{}, map[*Node]*Action{}
	var visit func(*Node)
	visit = func(n *Node) {
		first := len(actions)
		for verb := Read; verb <= Delete; verb++ {
			if n.Accepts(verb) {
				actions = append(actions, &Action{Object: o, Verb: verb, Node: n})
			}
		}
		if last := len(actions) - 1; last >= first && actions[last].Verb == Delete {
			deletes[n] = actions[last]
		}
		for _, child := range n.Children() {
			visit(child)
		}
		within[n] = [2]int{first, len(actions)}
	}
	visit(o.Root)
	for _, role := range o.Roles {
		onRole[role] = []*Action{{Object: o, Verb: Grant, Role: role}, {Object: o, Verb: Revoke, Role: role}}
		actions = append(actions, onRole[role]...)
	}
	actions = append(actions, &Action{Object: o, Verb: Inspect})
	if o.Created {
		actions = append(actions, &Action{Object: o, Verb: Create}, &Action{Object: o, Verb: Destroy})
	}
	for _, verb := range o.CustomVerbs {
		actions = append(actions, &Action{Object: o, Verb: Custom, Custom: verb})
	}
	spend(o.Pos, len(actions)*partCost)

	for _, c := range o.Clauses {
		near := actions
		if c.Role != nil {
			near = onRole[c.Role]
		} else if c.Node != nil {
			near = slices.Clone(actions[within[c.Node][0]:within[c.Node][1]])
			for n := c.Node.Parent; n != nil; n = n.Parent {
				if deletes[n] != nil {
					near = append(near, deletes[n])
				}
			}
		}
		spend(c.Rule.Pos, len(near)+len(o.CustomVerbs)*len(c.CustomVerbs)/partCost)
		for _, a := range near {
			a.consider(c)
		}
	}
	return actions
}

func (a *Action) consider(c *Clause) {
	switch kind := c.Rule.Kind; {
	case kind == Allow && a.coveredBy(c):
		a.Allows = append(a.Allows, c)
	case kind == Always && a.coveredBy(c):
		a.Always = append(a.Always, c)
	case kind == Deny && (a.coveredBy(c) || a.wipes(c)):
		a.Denies = append(a.Denies, c)
	case kind == Never && (a.coveredBy(c) || a.wipes(c)):
		a.Nevers = append(a.Nevers, c)
	}
}

func (a *Action) coveredBy(c *Clause) bool {
	switch {
	case !slices.Contains(c.Verbs, a.Verb):
		return false
	case a.Custom != nil:
		return slices.Contains(c.CustomVerbs, a.Custom)
	case c.Role != nil:
		return c.Role == a.Role
	case c.Node != nil:
		return a.Node != nil && c.Node.Contains(a.Node)
	}
	return true
}

// wipes reports whether a is a delete that would do to c's target what one of c's verbs does.
func (a *Action) wipes(c *Clause) bool {
	if a.Verb != Delete || c.Role != nil {
		return false
	}
	shared := a.Node
	if c.Node != nil && !c.Node.Contains(a.Node) {
		if !a.Node.Contains(c.Node) {
			return false
		}
		shared = c.Node
	}
	return slices.ContainsFunc(c.Verbs, func(v Verb) bool {
		return (v == Delete || v == Assign || v == Remove || v == Disable || v == Increment) && shared.Reaches(v)
	})
}
