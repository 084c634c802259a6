package symbolic

import (
	"slices"

	"github.com/acgregate/acgen/analysis/internal/logic"
	"github.com/acgregate/acgen/analysis/internal/sat"
)

// cell is one multi-value register. If it is set, its values are those in its slots, which may repeat.
type cell struct {
	leaf *leaf
	args []logic.Term
}

// spread is a test of every combination of the concurrent values of one or two operands. Its Truth is two
// variables, which each query defines once it knows how many slots it needs.
//
// A register needs one slot, and one more for each spread operand on its field. Take any state, and keep of
// each register one value for the first slot. The test of the first values is not both true and false, so
// they already show that the spread is not true, or that it is not false. Keep one more combination that shows
// the other, if there is one, and drop all other values. Every spread then has the value that it had, and no
// other atom sees more of a register than its first slot. Registers of one field may be one and the same,
// which is why the count is per field.
type spread struct {
	Truth
	operands []operand
	test     func(...scalar) Truth
	// probed is the test of values that stand for any.
	probed Truth
}

type spreadKey struct {
	cells  [2]logic.Term
	probed Truth
}

// forAll is true if test is true of every combination of values, and false if it is false of all.
// It leaves unknown operands to its caller. The test must not itself start a spread that depends on its values.
func (e *Encoder) forAll(test func(...scalar) Truth, operands ...operand) Truth {
	key, cells := spreadKey{cells: [2]logic.Term{-1, -1}}, 0
	values := make([]scalar, len(operands))
	for i, x := range operands {
		value := x.term
		if x.cell != nil {
			key.cells[cells], value = x.term, e.probes[cells]
			cells++
		}
		values[i] = e.read(x, value)
	}
	if key.probed = test(values...); cells == 0 {
		return key.probed
	}
	s := e.spreads[key]
	if s == nil {
		s = &spread{Truth{e.Var(), e.Var()}, operands, test, key.probed}
		e.spreads[key], e.spreadOf[s.True], e.spreadOf[s.False] = s, s, s
	}
	return s.Truth
}

// differs says when an operand has more than one value.
func (e *Encoder) differs(x operand) sat.Formula {
	if x.cell == nil {
		return sat.False
	}
	x.decimal = false
	return e.forAll(func(v ...scalar) Truth { return certain(e.Implies(v[0].set, e.Equal(v[0].term, x.term))) }, x).True.Not()
}

// spreadsOf lists the spreads that a formula uses, those inside other spreads included.
func (e *Encoder) spreadsOf(f sat.Formula) []*spread {
	var all []*spread
	walk := e.Walker(func(variable sat.Formula) {
		if s := e.spreadOf[variable]; s != nil && !slices.Contains(all, s) {
			all = append(all, s)
		}
	})
	walk(f)
	for i := 0; i < len(all); i++ {
		walk(all[i].probed.True)
		walk(all[i].probed.False)
	}
	return all
}

// defineSpreads defines the spreads of a goal. In calm states every register has one slot.
func (e *Encoder) defineSpreads(q *logic.Query, goal sat.Formula, among states) {
	spreads, extraSlots := e.spreadsOf(goal), map[*leaf]int{}
	for _, s := range spreads {
		for _, x := range s.operands {
			if x.cell != nil && among != calm {
				extraSlots[x.cell.leaf]++
			}
		}
	}
	for _, s := range spreads {
		var trues, falses []sat.Formula
		var try func(values []scalar)
		try = func(values []scalar) {
			if len(values) == len(s.operands) {
				truth := s.test(values...)
				trues, falses = append(trues, truth.True), append(falses, truth.False)
				return
			}
			x := s.operands[len(values)]
			try(append(values, e.read(x, x.term)))
			for i := 1; x.cell != nil && i <= extraSlots[x.cell.leaf] && !q.GaveUp(); i++ {
				try(append(values, e.read(x, e.Apply(x.cell.leaf.slot(i), x.cell.args...))))
			}
		}
		try(nil)
		q.Require(e.And(e.Iff(s.True, e.And(trues...)), e.Iff(s.False, e.And(falses...))))
	}
}
