package symbolic

import (
	"github.com/acgregate/acgen/analysis/internal/logic"
	"github.com/acgregate/acgen/analysis/internal/sat"
)

// originals calls visit with each atom of the query that is a fact of the state that it starts from.
func (e *Encoder) originals(q *logic.Query, visit func(*relation, logic.Atom)) {
	for _, atom := range q.Atoms() {
		if r := e.relations[atom.Symbol]; r != nil && r.symbol == atom.Symbol {
			visit(r, atom)
		}
	}
}

// firstValue returns the text that the query gives to the register of which a fact says that it is filled.
func (x *expansion) firstValue(r *relation, atom logic.Atom) []logic.Term {
	if r.leaf != nil && r == r.leaf.filled && r.leaf.node.Type.IsRegister() {
		if value := x.e.Apply(r.leaf.first, atom.Args...); x.query.Uses(value) {
			return []logic.Term{value}
		}
	}
	return nil
}

// keepUnborn keeps the ids of objects that are yet to be created out of the state that a question starts from.
func (x *expansion) keepUnborn() {
	e := x.e
	if len(e.state.unborn) == 0 {
		return
	}
	e.originals(x.query, func(r *relation, atom logic.Atom) {
		x.query.Require(e.Implies(atom.Formula, e.Apart(extend(atom.Args, x.firstValue(r, atom)...), e.state.unborn)))
	})
}

// Apart says when none of some texts is one of some others.
func (v *Vocabulary) Apart(texts, others []logic.Term) sat.Formula {
	var all []sat.Formula
	for _, text := range texts {
		for _, other := range others {
			all = append(all, v.Equal(text, other).Not())
		}
	}
	return v.And(all...)
}

func (x *expansion) keepNumeric() {
	x.e.originals(x.query, func(r *relation, atom logic.Atom) {
		if r.leaf == nil || !r.leaf.ofInt {
			return
		}
		values := x.firstValue(r, atom)
		if r.contested {
			values = atom.Args[r.arity-1:]
		}
		for _, value := range values {
			x.query.Require(x.e.Implies(atom.Formula, x.e.Numeric(value)))
		}
	})
}

func (x *expansion) keepUncontested() {
	e, exclusive := x.e, []logic.Atom(nil)
	e.originals(x.query, func(r *relation, atom logic.Atom) {
		if r.contested {
			x.query.Require(atom.Formula.Not())
		} else if r.role != nil && r.role.role.Exclusive {
			exclusive = append(exclusive, atom)
		}
	})
	logic.Pairs(x.query, exclusive, func(a, b logic.Atom) {
		if user := len(a.Args) - 1; a.Symbol == b.Symbol {
			x.query.Require(e.Implies(e.And(a.Formula, b.Formula, e.Equal(a.Args[user], b.Args[user])), e.AllEqual(a.Args, b.Args)))
		}
	})
}
