package symbolic

import (
	"cmp"
	"slices"

	"github.com/acgregate/acgen/analysis/internal/logic"
	"github.com/acgregate/acgen/analysis/internal/sat"
	"github.com/acgregate/acgen/lang"
	"github.com/acgregate/acgen/runtime/crdt"
)

// meaning tells what a predicate is about. One of its fields is set.
type meaning struct {
	leaf    *leaf
	role    *role
	overlap *overlap
}

// leaf describes what a register, set, flag or counter holds, in all objects and under all keys.
type leaf struct {
	node *lang.Node
	// arity is how many ids and keys name one place, and one more for a set's element.
	arity int
	// filled[n] says, of the first n of those, whether there is something under them:
	// a value, an element, an enabled flag or a count other than 0.
	filled []*logic.Symbol
	// slots give the values of a place that is filled.
	slots []*logic.Symbol
	// Of twins, both must be concurrent and either can be ofInt: those are the states that both can describe.
	concurrent, ofInt bool
	overlaps          map[*leaf]*overlap
}

func (e *Encoder) leaf(n *lang.Node) *leaf {
	return shared(e.leaves, e.twins.Nodes, n, func() *leaf {
		twin := cmp.Or(e.twins.Nodes[n], n)
		l := &leaf{
			node: n, arity: len(n.Object.IDs) + n.KeyCount(), overlaps: map[*leaf]*overlap{},
			concurrent: n.Type == crdt.MVRegister && twin.Type == crdt.MVRegister, ofInt: n.OfInt || twin.OfInt,
		}
		if n.Type.IsSet() {
			l.arity++
		}
		for range l.arity + 1 {
			l.filled = append(l.filled, e.predicate(meaning{leaf: l}))
		}
		// A count of 0 is an empty counter, and a bare register that holds "" is unset.
		isBare := n.Parent == nil && (n.Type == crdt.Register || twin.Type == crdt.Register)
		l.slots = []*logic.Symbol{{Int: n.Type.IsCounter(), NonZero: n.Type.IsCounter() || isBare, Hint: n.Name}}
		return l
	})
}

func (e *Encoder) predicate(m meaning) *logic.Symbol {
	symbol := &logic.Symbol{}
	e.meanings[symbol] = m
	return symbol
}

func (l *leaf) slot(i int) *logic.Symbol {
	for len(l.slots) <= i {
		l.slots = append(l.slots, &logic.Symbol{Hint: l.node.Name})
	}
	return l.slots[i]
}

// filled says when something is stored beneath n, under the ids, keys and element that args begin to name.
func (e *Encoder) filled(n *lang.Node, args []logic.Term) sat.Formula {
	if !n.Type.IsMap() {
		return e.Holds(e.leaf(n).filled[len(args)], args...)
	}
	var some []sat.Formula
	for _, child := range n.Children() {
		some = append(some, e.filled(child, args))
	}
	return e.Or(some...)
}

// nestData says that what is under a key is also in the map. The converse needs no rule:
// a map or set can always hold something under a key that nothing else names.
func (e *Encoder) nestData(q *logic.Query) {
	logic.Pairs(q, e.atomsAbout(q, func(m meaning) bool { return m.leaf != nil }), func(outer, inner logic.Atom) {
		if len(outer.Args) > len(inner.Args) {
			outer, inner = inner, outer
		}
		if len(outer.Args) < len(inner.Args) && e.meanings[outer.Symbol] == e.meanings[inner.Symbol] {
			q.Require(e.Implies(e.And(inner.Formula, e.AllEqual(outer.Args, inner.Args[:len(outer.Args)])), outer.Formula))
		}
	})
}

func (e *Encoder) atomsAbout(q *logic.Query, wanted func(meaning) bool) []logic.Atom {
	return slices.DeleteFunc(slices.Clone(q.Atoms()), func(a logic.Atom) bool { return !wanted(e.meanings[a.Symbol]) })
}

// overlap says whether two sets share an element, given the ids and keys of one and then of the other.
type overlap struct {
	x, y *leaf
	// witness gives a shared element, if there is one.
	holds, witness *logic.Symbol
}

func (e *Encoder) overlap(x, y place) sat.Formula {
	if e.filled(x.node, x.args) > e.filled(y.node, y.args) {
		x, y = y, x
	}
	first, second := e.leaf(x.node), e.leaf(y.node)
	o := first.overlaps[second]
	if o == nil {
		o = &overlap{x: first, y: second, witness: &logic.Symbol{Hint: "element"}}
		o.holds, first.overlaps[second] = e.predicate(meaning{overlap: o}), o
	}
	return e.Holds(o.holds, extend(x.args, y.args...)...)
}

// defineOverlaps says that sets overlap exactly if they share an element that the query names, or are one set
// and not empty. Each overlap names an element of its own, so sets of any size are covered.
func (e *Encoder) defineOverlaps(q *logic.Query) {
	overlaps := e.atomsAbout(q, func(m meaning) bool { return m.overlap != nil })
	if len(overlaps) == 0 {
		return
	}
	var elements []logic.Term
	for _, atom := range q.Atoms() {
		if m := e.meanings[atom.Symbol]; m.overlap != nil {
			elements = append(elements, e.Apply(m.overlap.witness, atom.Args...))
		} else if m.leaf != nil && m.leaf.node.Type.IsSet() && len(atom.Args) == m.leaf.arity {
			elements = append(elements, atom.Args[m.leaf.arity-1])
		}
	}
	for _, atom := range overlaps {
		o := e.meanings[atom.Symbol].overlap
		x, y := atom.Args[:o.x.arity-1], atom.Args[o.x.arity-1:]
		inBoth := func(element logic.Term) sat.Formula {
			return e.And(e.filled(o.x.node, extend(x, element)), e.filled(o.y.node, extend(y, element)))
		}
		q.Require(e.Implies(atom.Formula, inBoth(e.Apply(o.witness, atom.Args...))))
		for i := 0; i < len(elements) && !q.GaveUp(); i++ {
			q.Require(e.Implies(inBoth(elements[i]), atom.Formula))
		}
		if o.x == o.y {
			q.Require(e.Implies(e.And(e.AllEqual(x, y), e.filled(o.x.node, x)), atom.Formula))
		}
	}
}
