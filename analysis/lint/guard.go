package lint

import (
	"fmt"
	"slices"

	"github.com/acgregate/acgen/lang"
)

// guard is an atom, or a use of a let, that a clause depends on.
type guard struct {
	clause *lang.Clause
	// actions are those that the clause allows or denies.
	actions []*lang.Action
	atom    lang.Cond
	// opens is set if the atom's being true means more access, and clear if it means less.
	opens bool
	// foreign is set inside a let of another object.
	foreign bool
}

// guardsOf follows every rule and claim through `not` and lets.
func guardsOf(policy *lang.Policy) []guard {
	var w guardWalk
	for _, o := range policy.Objects {
		actions := map[*lang.Clause][]*lang.Action{}
		for _, a := range o.Actions {
			for _, c := range slices.Concat(a.Allows, a.Denies) {
				actions[c] = append(actions[c], a)
			}
		}
		for _, c := range o.Clauses {
			w.seen = map[letUse]bool{}
			w.walk(guard{clause: c, actions: actions[c], opens: c.Rule.Kind == lang.Allow}, c.Cond)
		}
	}
	return w.guards
}

type guardWalk struct {
	guards []guard
	seen   map[letUse]bool
}

type letUse struct {
	let            *lang.Let
	opens, foreign bool
}

func (w *guardWalk) walk(g guard, conds ...lang.Cond) {
	for _, g.atom = range conds {
		inner := g
		switch c := g.atom.(type) {
		case *lang.Not:
			inner.opens = !g.opens
			w.walk(inner, c.X)
		case *lang.And:
			w.walk(g, c.Parts...)
		case *lang.Or:
			w.walk(g, c.Parts...)
		case *lang.UseLet:
			w.guards = append(w.guards, g)
			inner.foreign = g.foreign || c.Of != nil
			if use := (letUse{c.Let, inner.opens, inner.foreign}); !w.seen[use] {
				w.seen[use] = true
				w.walk(inner, c.Let.Cond)
			}
		default:
			w.guards = append(w.guards, g)
		}
	}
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
	_, asksEmpty := g.atom.(*lang.IsEmpty)
	return g.opens != asksEmpty
}

// dataOf lists the stored data that an atom reads, the references of every layer on its way included.
func dataOf(atom lang.Cond) []*lang.Node {
	var nodes []*lang.Node
	var refs []*lang.Ref
	add := func(operands []lang.Operand) {
		for _, x := range operands {
			switch x := x.(type) {
			case *lang.Field:
				nodes, refs = append(nodes, x.Node), append(refs, x.Of)
			case *lang.ID:
				refs = append(refs, x.Of)
			}
		}
	}
	add(lang.Operands(atom))
	switch c := atom.(type) {
	case *lang.UseLet:
		refs = append(refs, c.Of)
	case *lang.HasRole:
		for _, h := range c.Holdings {
			refs = append(refs, h.On)
		}
	}
	for i := 0; i < len(refs); i++ {
		for ref := refs[i]; ref != nil && ref.From != nil; ref = ref.From {
			add(ref.Args)
		}
	}
	return nodes
}

// layerThrough returns a layer that the register n chooses, or nil.
func layerThrough(n *lang.Node) *lang.Ref {
	for _, layer := range n.Object.Layers {
		if layer.From == nil && slices.ContainsFunc(layer.Args, func(x lang.Operand) bool {
			field, ok := x.(*lang.Field)
			return ok && field.Node == n
		}) {
			return layer
		}
	}
	return nil
}
