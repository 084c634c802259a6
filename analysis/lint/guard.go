package lint

import (
	"fmt"
	"slices"

	"github.com/acgregate/acgen/lang"
)

// guard is an atom, a quantifier, a `has` or a use of a let that a clause depends on.
type guard struct {
	clause *lang.Clause
	// actions are those that the clause allows, denies or rules out.
	actions []*lang.Action
	position
	// around holds the quantifiers in whose bodies the atom stands.
	around []lang.Cond
}

// position is a condition, with what the way to it from a clause says about it.
type position struct {
	atom lang.Cond
	// inside is the object in which the atom is read, and foreign is set if that is not the clause's own.
	inside  *lang.Object
	foreign bool
	// opens is set if the atom's being true means more access, and clear if it means less.
	opens bool
	// ofOthers is set beneath a `has`, where roles are not those of the acting user.
	ofOthers bool
}

// guardsOf follows every rule and claim through `not`, quantifiers, `has` and lets.
func guardsOf(policy *lang.Policy) []guard {
	var w guardWalk
	for _, o := range policy.Objects {
		actions := map[*lang.Clause][]*lang.Action{}
		// A delete stands in for several verbs, so any other makes a plainer example.
		rank := func(a *lang.Action) int { return either(a.Verb == lang.Delete, 1, 0) }
		for _, a := range slices.SortedStableFunc(slices.Values(o.Actions), func(a, b *lang.Action) int { return rank(a) - rank(b) }) {
			for _, c := range slices.Concat(a.Allows, a.Denies, a.Nevers) {
				actions[c] = append(actions[c], a)
			}
		}
		for _, c := range o.Clauses {
			w.seen = map[position]bool{}
			w.walk(guard{c, actions[c], position{inside: o, opens: c.Rule.Kind == lang.Allow}, nil}, c.Cond)
		}
	}
	return w.guards
}

type guardWalk struct {
	guards []guard
	// seen ends the walk of a recursive let, and keeps that of a shared one linear.
	seen map[position]bool
}

func (w *guardWalk) walk(g guard, conds ...lang.Cond) {
	for _, g.atom = range conds {
		if w.seen[g.position] {
			continue
		}
		w.seen[g.position] = true
		if lang.Parts(g.atom) == nil {
			w.guards = append(w.guards, g)
		}
		inner := g
		switch c := g.atom.(type) {
		case *lang.Not:
			inner.opens = !g.opens
		case *lang.UseLet:
			inner.inside, inner.foreign = c.Let.Object, g.foreign || c.Of != nil
		case *lang.Has:
			inner.ofOthers = !is[*lang.User](c.User)
		case *lang.Quantifier:
			inner.around = append(slices.Clip(g.around), c)
		}
		w.walk(inner, beneath(g.atom)...)
	}
}

// beneath returns the conditions that c is made of or stands for.
func beneath(c lang.Cond) []lang.Cond {
	switch c := c.(type) {
	case *lang.UseLet:
		return []lang.Cond{c.Let.Cond}
	case *lang.Has:
		return []lang.Cond{c.Role}
	case *lang.Quantifier:
		return []lang.Cond{c.Body}
	}
	return lang.Parts(c)
}

// outermostAtoms lists what is left of a condition without its `not`, `and` and `or`.
func outermostAtoms(c lang.Cond) []lang.Cond {
	if parts := lang.Parts(c); parts != nil {
		return slices.Concat(each(parts, outermostAtoms)...)
	}
	return []lang.Cond{c}
}

// decides reports whether the guard belongs to an allow or a deny, not to a claim.
func (g guard) decides() bool {
	return g.clause.Rule.Kind == lang.Allow || g.clause.Rule.Kind == lang.Deny
}

// rule names the guard's rule for a message.
func (g guard) rule() string {
	return fmt.Sprintf("the %s on line %d", g.clause.Rule.Kind, g.clause.Rule.Pos.Line)
}

// fullOpens reports whether an element in the guard's set, or its flag's being on, means more access.
func (g guard) fullOpens() bool {
	switch c := g.atom.(type) {
	case *lang.IsEmpty:
		return !g.opens
	case *lang.Quantifier:
		return g.opens != c.Every
	}
	return g.opens
}

// operandsOf lists an atom's own operands, without those of the conditions beneath it.
func operandsOf(atom lang.Cond) []lang.Operand {
	switch c := atom.(type) {
	case *lang.Quantifier:
		atom = &lang.IsEmpty{X: c.Over}
	case *lang.Has:
		atom = &lang.IsEmpty{X: c.User}
	}
	return lang.Operands(atom)
}

// dataOf lists the stored data that an atom reads, the references of every layer on its way included.
func dataOf(atom lang.Cond) []*lang.Node {
	operands := operandsOf(atom)
	for _, ref := range refsOf(atom) {
		if ref.From != nil {
			operands = append(operands, ref.Args...)
		}
	}
	return nodesOf(operands)
}

func nodesOf(operands []lang.Operand) []*lang.Node {
	var nodes []*lang.Node
	for _, x := range operands {
		if field, ok := x.(*lang.Field); ok {
			nodes = append(nodes, field.Node)
		}
	}
	return nodes
}

// refsOf lists every step on the ways from an atom to the other objects that it reads.
func refsOf(atom lang.Cond) []*lang.Ref {
	var refs []*lang.Ref
	follow := func(ref *lang.Ref) {
		for ; ref != nil; ref = ref.From {
			refs = append(refs, ref)
		}
	}
	for _, x := range operandsOf(atom) {
		switch x := x.(type) {
		case *lang.Field:
			follow(x.Of)
		case *lang.ID:
			follow(x.Of)
		}
	}
	switch c := atom.(type) {
	case *lang.UseLet:
		follow(c.Of)
	case *lang.HasRole:
		for _, h := range c.Holdings {
			follow(h.On)
		}
	}
	return refs
}

// layerThrough returns a layer that the register n chooses, or nil.
func layerThrough(n *lang.Node) *lang.Ref {
	for _, layer := range slices.Concat(n.Object.Parents, n.Object.Layers) {
		if layer.From == nil && slices.ContainsFunc(layer.Args, func(x lang.Operand) bool {
			field, ok := x.(*lang.Field)
			return ok && field.Node == n
		}) {
			return layer
		}
	}
	return nil
}
