package logic

import (
	"math"
	"math/bits"
	"slices"

	"github.com/acgregate/acgen/analysis/internal/sat"
)

// domain numbers enough texts, or integers, to keep every comparison of a Query as it is.
// A term's value is its index among them, in binary.
type domain struct {
	width int
	// index places the constants.
	index map[Term]uint64
	// numbers lists the integers in order. It is nil if the domain is all of int64, which sums need.
	numbers []int64
}

// signBit is what the index of an integer differs by from its two's complement, in a domain of all of them.
const signBit = 1 << 63

// wholeDomain has every int64.
func (t *Theory) wholeDomain(constants []Term) domain {
	d := domain{width: 64, index: map[Term]uint64{}}
	for _, x := range constants {
		d.index[x] = uint64(t.terms[x].number) ^ signBit
	}
	return d
}

// textDomain has the constants, and another text for each unknown: equality cannot tell more apart.
func textDomain(constants []Term, unknowns int) domain {
	d := domain{width: bits.Len(uint(len(constants) + unknowns - 1)), index: map[Term]uint64{}}
	for i, x := range constants {
		d.index[x] = uint64(i)
	}
	return d
}

// intDomain has each int64 that is at most as far from a constant as there are unknowns. A gap between two
// constants, or a constant and a bound of int64, is thus either whole or has room for all unknowns in any order.
func (t *Theory) intDomain(constants []Term, unknowns int) domain {
	d := domain{index: map[Term]uint64{}}
	for _, x := range constants {
		low, high := t.terms[x].number, t.terms[x].number
		d.numbers = append(d.numbers, low)
		for range unknowns {
			low, high = max(low, math.MinInt64+1)-1, min(high, math.MaxInt64-1)+1
			d.numbers = append(d.numbers, low, high)
		}
	}
	slices.Sort(d.numbers)
	d.numbers = slices.Compact(d.numbers)
	d.width = bits.Len(uint(len(d.numbers) - 1))
	for _, x := range constants {
		i, _ := slices.BinarySearch(d.numbers, t.terms[x].number)
		d.index[x] = uint64(i)
	}
	return d
}

func (d domain) binary(index uint64) []sat.Formula {
	digits := make([]sat.Formula, d.width)
	for i := range digits {
		digits[i] = sat.Const(index>>i&1 == 1)
	}
	return digits
}

// interpret ties each comparison to the binary digits of its terms, except those that chainEqualities sees to.
func (q *Query) interpret() {
	if q.GaveUp() {
		return
	}
	t, compared := q.theory, map[Term]bool{}
	q.chooseDomains()
	chained := q.chainEqualities()
	for _, atom := range q.atoms {
		compare := t.alike
		if atom.Symbol == less {
			compare = t.below
		}
		if (atom.Symbol == equal || atom.Symbol == less) && (!chained || !q.equatesTexts(atom)) && !q.GaveUp() {
			x, y := atom.Args[0], atom.Args[1]
			compared[x], compared[y] = true, true
			q.required = append(q.required, t.Iff(atom.Formula, compare(q.digits(x), q.digits(y))))
		}
	}
	for _, x := range q.terms {
		// A text that is compared with nothing needs no digits: a Model makes it a fresh one.
		if term := t.terms[x]; !term.isConst() && (term.isInt || compared[x]) {
			q.required = append(q.required, q.inRange(x))
		}
	}
}

// inRange says that the digits of x stand for a value that it may have.
func (q *Query) inRange(x Term) sat.Formula {
	t := q.theory
	exists, zero := sat.True, t.Text("")
	if t.terms[x].isInt {
		zero = t.Int(0)
	}
	switch term := t.terms[x]; {
	case term.symbol == sum:
		exists = t.alike(q.digits(x), t.added(q.digits(term.args[0]), q.digits(term.args[1])))
	case term.isInt && q.ints.numbers != nil:
		exists = t.below(q.ints.binary(uint64(len(q.ints.numbers)-1)), q.digits(x)).Not()
	}
	if t.terms[x].isNonZero() {
		return t.And(exists, t.alike(q.digits(x), q.digits(zero)).Not())
	}
	return exists
}

func (q *Query) chooseDomains() {
	var texts, ints []Term
	var unknownTexts, unknownInts int
	for _, x := range q.terms {
		switch term := &q.theory.terms[x]; {
		case term.isConst() && term.isInt:
			ints = append(ints, x)
		case term.isConst():
			texts = append(texts, x)
		case term.isInt:
			unknownInts++
		default:
			unknownTexts++
		}
	}
	q.texts, q.ints = textDomain(texts, unknownTexts), q.theory.intDomain(ints, unknownInts)
	if slices.ContainsFunc(q.terms, func(x Term) bool { return q.theory.terms[x].symbol == sum }) {
		q.ints = q.theory.wholeDomain(ints)
	}
}

// digits returns the index of a term's value, lowest digit first.
func (q *Query) digits(x Term) []sat.Formula {
	t, d := q.theory, q.texts
	if t.terms[x].isInt {
		d = q.ints
	}
	if t.terms[x].isConst() {
		return d.binary(d.index[x])
	}
	if term := t.terms[x]; term.isChoice() {
		chosen := slices.Clone(q.digits(term.args[1]))
		for i, digit := range q.digits(term.args[0]) {
			chosen[i] = t.If(term.choice, digit, chosen[i])
		}
		return chosen
	}
	for len(t.bits[x]) < d.width {
		t.bits[x] = append(t.bits[x], t.Var())
	}
	return t.bits[x][:d.width]
}

func (t *Theory) alike(x, y []sat.Formula) sat.Formula {
	same := make([]sat.Formula, len(x))
	for i := range x {
		same[i] = t.Iff(x[i], y[i])
	}
	return t.And(same...)
}

func (t *Theory) below(x, y []sat.Formula) sat.Formula {
	lower := sat.False
	for i := range x {
		lower = t.Or(t.And(x[i].Not(), y[i]), t.And(t.Implies(x[i], y[i]), lower))
	}
	return lower
}

// added is the index of a sum in the whole domain, given those of its parts.
func (t *Theory) added(x, y []sat.Formula) []sat.Formula {
	total, carry := make([]sat.Formula, len(x)), sat.False
	for i := range x {
		same := t.Iff(x[i], y[i])
		total[i], carry = t.Iff(same, carry), t.If(same, x[i], carry)
	}
	total[len(x)-1] = total[len(x)-1].Not() // The two signBits have cancelled out.
	return total
}
