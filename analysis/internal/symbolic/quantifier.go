package symbolic

import (
	"slices"

	"github.com/acgregate/acgen/analysis/internal/logic"
	"github.com/acgregate/acgen/analysis/internal/sat"
	"github.com/acgregate/acgen/lang"
)

// among is the facts of a relation that begin and end with given texts.
type among struct {
	relation       *relation
	prefix, suffix []logic.Term
	// named is how many of the texts in between, from the first on, a test is shown.
	named int
	// declared marks a `some` or `every` of the spec. Only their tests can lead to ever more facts.
	declared bool
}

// beginning returns the facts that begin with prefix, and shows a test the text that follows.
func beginning(r *relation, prefix []logic.Term) among {
	return among{relation: r, prefix: prefix, named: 1}
}

func (a among) free() int { return a.relation.arity - len(a.prefix) - len(a.suffix) }

func (a among) shown(tuple []logic.Term) []logic.Term { return tuple[len(a.prefix):][:a.named] }

// quantifier is a variable that says that one of the facts passes a test.
type quantifier struct {
	among
	*Encoder
	variable sat.Formula
	test     func(shown []logic.Term) sat.Formula
	// witness is such a fact, if there is one.
	witness []logic.Term
}

// quantifierKey makes one variable of quantifiers that are built alike.
type quantifierKey struct {
	relation *relation
	nesting  int
	probed   sat.Formula
}

// exists is Kleene's `or` of a test of each fact.
func (e *Encoder) exists(a among, test func(shown []logic.Term) Truth) Truth {
	probes := e.probesFor(a.free())
	tuple := slices.Concat(a.prefix, probes, a.suffix)
	member := e.fact(a.relation, tuple)
	if member == sat.False {
		return certain(sat.False)
	}
	e.nesting++
	probed := test(a.shown(tuple))
	e.nesting--
	variable := func(probed sat.Formula, passes func(Truth) sat.Formula) sat.Formula {
		key := quantifierKey{a.relation, e.nesting, e.And(member, probed)}
		if _, ok := e.quantifiers[key]; !ok && key.probed != sat.False {
			q := &quantifier{among: a, Encoder: e, variable: e.Var(), test: func(shown []logic.Term) sat.Formula { return passes(test(shown)) }}
			e.quantifiers[key], e.definitions[q.variable] = q.variable, q
		}
		return e.quantifiers[key]
	}
	return Truth{
		variable(probed.True, func(t Truth) sat.Formula { return t.True }),
		variable(probed.False.Not(), func(t Truth) sat.Formula { return t.False.Not() }).Not(),
	}
}

func (e *Encoder) probesFor(n int) []logic.Term {
	if e.nesting == len(e.probes) {
		e.probes = append(e.probes, nil)
	}
	for len(e.probes[e.nesting]) < n {
		e.probes[e.nesting] = append(e.probes[e.nesting], e.Variable("", false))
	}
	return e.probes[e.nesting][:n]
}

// member says when a tuple is one of the facts.
func (q *quantifier) member(tuple []logic.Term) sat.Formula {
	fits := q.And(q.AllEqual(q.prefix, tuple[:len(q.prefix)]), q.AllEqual(q.suffix, tuple[len(tuple)-len(q.suffix):]))
	if fits == sat.False {
		return sat.False
	}
	return q.And(fits, q.fact(q.relation, tuple))
}

// define gives a quantifier that is needed true a fact of its own, so that sets of any size are covered.
// One that is needed false is tried on each fact that the query comes to name. Neither is needed
// where all the facts are known.
func (q *quantifier) define(x *expansion, literal sat.Formula) {
	switch {
	case q.contested() && x.among == calm:
		x.query.Require(q.variable.Not())
	case q.isListed(q.relation, q.state):
		var some []sat.Formula
		for _, tuple := range q.written(q.relation, q.state) {
			if member := q.member(tuple); member != sat.False && !x.query.GaveUp() {
				clear(q.letUses)
				some = append(some, q.And(member, q.test(q.shown(tuple))))
			}
		}
		if literal == q.variable {
			x.require(literal, q.Or(some...))
		} else {
			x.require(literal, q.Or(some...).Not())
		}
	case literal == q.variable:
		if q.witness == nil {
			q.witness = slices.Concat(q.prefix, q.freshTexts(), q.suffix)
		}
		x.require(literal, q.And(q.member(q.witness), q.test(q.shown(q.witness))))
	default:
		var tried [][]logic.Term
		x.forEachFact(q.relation, q.state, func(tuple []logic.Term) {
			member := q.member(tuple)
			if member == sat.False {
				return
			}
			try := func() {
				tried = append(tried, tuple)
				x.require(literal, q.And(member, q.test(q.shown(tuple))).Not())
			}
			if !q.declared {
				try()
				return
			}
			x.postpone(try, func() { x.require(q.And(literal, member), q.isAmong(tuple, tried)) })
		})
	}
}

func (q *quantifier) contested() bool { return q.relation.contested }

// isAmong says when a test sees a tuple as it sees one of the others.
func (q *quantifier) isAmong(tuple []logic.Term, others [][]logic.Term) sat.Formula {
	some := make([]sat.Formula, len(others))
	for i, other := range others {
		some[i] = q.And(q.member(other), q.AllEqual(q.shown(tuple), q.shown(other)))
	}
	return q.Or(some...)
}

func (q *quantifier) freshTexts() []logic.Term {
	r, texts := q.relation, make([]logic.Term, q.free())
	for i := range texts {
		hint, last := "key", i == len(texts)-1
		switch {
		case r.role != nil:
			hint = r.object.IDs[i]
		case last && r.contested:
			hint = r.leaf.node.Name
		case last && r.leaf.node.Type.IsSet():
			hint = "element"
		}
		texts[i] = q.Variable(hint, false)
		q.witnesses[texts[i]] = true
	}
	return texts
}

// binding gives a variable of the spec its text, within the bindings around it.
type binding struct {
	variable *lang.Variable
	text     logic.Term
	outer    *binding
}

func (b *binding) of(v *lang.Variable) logic.Term {
	for b.variable != v {
		b = b.outer
	}
	return b.text
}

func (e *Encoder) quantify(in scope, c *lang.Quantifier) Truth {
	over, bodies := e.place(in, c.Over), map[logic.Term]Truth{}
	body := func(shown []logic.Term) Truth {
		truth, ok := bodies[shown[0]]
		if !ok {
			inner := in
			inner.bound = &binding{c.Var, shown[0], in.bound}
			if truth = e.cond(inner, c.Body); c.Every {
				truth = truth.not()
			}
			bodies[shown[0]] = truth
		}
		return truth
	}
	found := e.falseWhere(over.unset, e.overLeaves(over.node, func(l *leaf) Truth {
		return e.exists(among{relation: l.filled, prefix: over.args, named: 1, declared: true}, body)
	}))
	if c.Every {
		found = found.not()
	}
	return e.unless(over.unknown, found)
}
