package symbolic

import (
	"cmp"

	"github.com/acgregate/acgen/analysis/internal/logic"
	"github.com/acgregate/acgen/analysis/internal/sat"
	"github.com/acgregate/acgen/lang"
	"github.com/acgregate/acgen/runtime/crdt"
)

// relation is one kind of fact about a state. Its tuples begin with the ids of an object.
// It belongs to a leaf or to a role or, with neither, says which objects are destroyed.
type relation struct {
	// symbol gives the facts of the state that a question starts from.
	symbol *logic.Symbol
	object *lang.Object
	arity  int
	leaf   *leaf
	role   *role
	// contested marks the facts that only concurrent updates bring about.
	contested bool
}

func (v *Vocabulary) relation(r relation) *relation {
	r.symbol = &logic.Symbol{}
	v.relations[r.symbol] = &r
	return &r
}

// leaf describes what a register, set, flag or counter holds, in all objects and under all keys.
type leaf struct {
	node *lang.Node
	// filled says of a place that it has a value, is on or has a count other than 0, or which elements it has.
	filled *relation
	// first gives a value of a place that is filled.
	first *logic.Symbol
	// anyCount gives what any number of increments leave in a counter.
	anyCount *logic.Symbol
	// others gives the concurrent values beside the first. It is nil unless the leaf and its twin can both have such.
	others *relation
	// ofInt is set if the leaf or its twin holds numbers.
	ofInt bool
}

func (v *Vocabulary) leaf(n *lang.Node) *leaf {
	return shared(v.leaves, v.twins.Nodes, n, func() *leaf {
		twin := cmp.Or(v.twins.Nodes[n], n)
		l, arity := &leaf{node: n, anyCount: &logic.Symbol{Int: true}, ofInt: n.OfInt || twin.OfInt}, len(n.Object.IDs)+n.KeyCount()
		if n.Type.IsSet() {
			arity++
		}
		l.filled = v.relation(relation{object: n.Object, arity: arity, leaf: l})
		if n.Type == crdt.MVRegister && twin.Type == crdt.MVRegister {
			l.others = v.relation(relation{object: n.Object, arity: arity + 1, leaf: l, contested: true})
		}
		// A count of 0 is an empty counter.
		l.first = &logic.Symbol{Int: n.Type.IsCounter(), NonZero: n.Type.IsCounter() || isBare(n) || isBare(twin), Hint: n.Name}
		return l
	})
}

// isBare reports whether n is a register that is unset when it holds "".
func isBare(n *lang.Node) bool { return n.Parent == nil && n.Type == crdt.Register }

// overLeaves is Kleene's `or` of a test of each leaf beneath n.
func (e *Encoder) overLeaves(n *lang.Node, test func(*leaf) Truth) Truth {
	if !n.Type.IsMap() {
		return test(e.leaf(n))
	}
	children := n.Children()
	return e.some(len(children), func(i int) Truth { return e.overLeaves(children[i], test) })
}

// filled says when something is stored beneath n, under the ids, keys and element that args begin to name.
func (e *Encoder) filled(n *lang.Node, args []logic.Term) sat.Formula {
	return e.overLeaves(n, func(l *leaf) Truth {
		if len(args) == l.filled.arity {
			return certain(e.fact(l.filled, args))
		}
		return e.exists(beginning(l.filled, args), func([]logic.Term) Truth { return certain(sat.True) })
	}).True
}

func (e *Encoder) overlap(x, y place) sat.Formula {
	return e.exists(beginning(e.leaf(x.node).filled, x.args), func(element []logic.Term) Truth {
		return certain(e.filled(y.node, extend(y.args, element...)))
	}).True
}

// shared returns what is known of a thing or its twin, making it the first time.
func shared[K comparable, V any](known map[K]V, twins map[K]K, thing K, create func() V) V {
	v, ok := known[thing]
	if !ok {
		v = create()
		known[thing] = v
		if twin, ok := twins[thing]; ok {
			known[twin] = v
		}
	}
	return v
}
