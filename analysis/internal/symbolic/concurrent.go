package symbolic

import (
	"github.com/acgregate/acgen/analysis/internal/logic"
	"github.com/acgregate/acgen/analysis/internal/sat"
)

// forAll is true if test is true of every combination of the operands' concurrent values, and false if it is
// false of all. It leaves unknown operands to its caller.
func (e *Encoder) forAll(test func(...scalar) Truth, operands ...operand) Truth {
	if len(operands) == 0 {
		return test()
	}
	x := operands[0]
	with := func(value logic.Term) Truth {
		return e.forAll(func(rest ...scalar) Truth { return test(append([]scalar{e.read(x, value)}, rest...)...) }, operands[1:]...)
	}
	first := with(x.term)
	return Truth{
		e.And(first.True, e.someOther(x, func(value logic.Term) sat.Formula { return with(value).True.Not() }).Not()),
		e.And(first.False, e.someOther(x, func(value logic.Term) sat.Formula { return with(value).False.Not() }).Not()),
	}
}

// someOther says when one of an operand's values beside the first passes a test.
func (e *Encoder) someOther(x operand, test func(value logic.Term) sat.Formula) sat.Formula {
	if x.others == nil {
		return sat.False
	}
	return e.And(x.unset.Not(), e.exists(*x.others, func(shown []logic.Term) Truth { return certain(test(shown[0])) }).True)
}

// differs says when an operand has more than one value.
func (e *Encoder) differs(x operand) sat.Formula {
	return e.someOther(x, func(value logic.Term) sat.Formula { return e.Equal(value, x.term).Not() })
}
