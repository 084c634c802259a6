package symbolic

import (
	"fmt"

	"github.com/acgregate/acgen/analysis/internal/sat"
	"github.com/acgregate/acgen/lang"
)

func (e *Encoder) cond(in scope, c lang.Cond) Truth {
	switch c := c.(type) {
	case *lang.Const:
		return certain(sat.Const(c.Value))
	case *lang.Not:
		return e.cond(in, c.X).not()
	case *lang.And:
		return e.every(len(c.Parts), func(i int) Truth { return e.cond(in, c.Parts[i]) })
	case *lang.Or:
		return e.some(len(c.Parts), func(i int) Truth { return e.cond(in, c.Parts[i]) })
	case *lang.Compare:
		return e.compare(e.operand(in, c.X), c.Op, e.operand(in, c.Y))
	case *lang.InList:
		return e.inList(in, c)
	case *lang.In:
		return e.contains(e.operand(in, c.X), e.place(in, c.Of))
	case *lang.Overlaps:
		return e.overlaps(e.place(in, c.X), e.place(in, c.Y))
	case *lang.IsEmpty:
		return e.isEmpty(in, c.X)
	case *lang.IsOn:
		return e.isOn(in, c.X)
	case *lang.HasRole:
		return e.some(len(c.Holdings), func(i int) Truth { return e.holds(e.resolve(in, c.Holdings[i].On), c.Holdings[i].Role) })
	case *lang.UseLet:
		of := e.resolve(in, c.Of)
		return e.unless(of.unknown, e.let(of, c.Let))
	case *lang.Has:
		return e.has(in, c)
	case *lang.Quantifier:
		return e.quantify(in, c)
	}
	panic(fmt.Sprintf("symbolic: unexpected condition %T", c))
}

// every is Kleene's `and` of n parts.
func (e *Encoder) every(n int, part func(int) Truth) Truth {
	trues, falses := make([]sat.Formula, n), make([]sat.Formula, n)
	for i := range n {
		truth := part(i)
		trues[i], falses[i] = truth.True, truth.False
	}
	return Truth{e.And(trues...), e.Or(falses...)}
}

// some is Kleene's `or` of n parts.
func (e *Encoder) some(n int, part func(int) Truth) Truth {
	return e.every(n, func(i int) Truth { return part(i).not() }).not()
}

// unless is t, except where it is unknown.
func (e *Encoder) unless(unknown sat.Formula, t Truth) Truth {
	return Truth{e.And(unknown.Not(), t.True), e.And(unknown.Not(), t.False)}
}

// falseWhere is t, except where it is false because something is missing.
func (e *Encoder) falseWhere(missing sat.Formula, t Truth) Truth {
	return Truth{e.And(missing.Not(), t.True), e.Or(missing, t.False)}
}

func (e *Encoder) compare(x operand, op lang.CompareOp, y operand) Truth {
	return e.unless(e.Or(x.unknown, y.unknown), e.forAll(func(v ...scalar) Truth {
		a, b := v[0], v[1]
		var holds sat.Formula
		switch op {
		case lang.Equal:
			return certain(e.equal(a, b))
		case lang.Less:
			holds = e.Less(a.term, b.term)
		case lang.LessOrEqual:
			holds = e.Less(b.term, a.term).Not()
		case lang.Greater:
			holds = e.Less(b.term, a.term)
		case lang.GreaterOrEqual:
			holds = e.Less(a.term, b.term).Not()
		}
		return e.unless(e.And(a.set, b.set).Not(), certain(holds))
	}, x, y))
}

func (e *Encoder) equal(a, b scalar) sat.Formula { return e.And(a.set, b.set, e.Equal(a.term, b.term)) }

// inList is true if each value of X equals an item that has one value, and false if none equals any value of any item.
func (e *Encoder) inList(in scope, c *lang.InList) Truth {
	x := e.operand(in, c.X)
	items, differing := make([]operand, len(c.Items)), make([]sat.Formula, len(c.Items))
	unknown, apart := []sat.Formula{x.unknown}, sat.True
	for i := range items {
		items[i] = e.operand(in, c.Items[i])
		differing[i], unknown = e.differs(items[i]), append(unknown, items[i].unknown)
		if items[i].others != nil {
			apart = e.And(apart, e.compare(x, lang.Equal, items[i]).False)
		}
	}
	found := e.forAll(func(v ...scalar) Truth {
		return e.some(len(items), func(i int) Truth {
			same := e.equal(v[0], e.read(items[i], items[i].term))
			return Truth{e.And(same, differing[i].Not()), same.Not()}
		})
	}, x)
	return e.unless(e.Or(unknown...), Truth{found.True, e.And(found.False, apart)})
}

// contains treats the elements of a set like the keys of a map.
func (e *Encoder) contains(x operand, of place) Truth {
	return e.unless(e.Or(x.unknown, of.unknown), e.forAll(func(v ...scalar) Truth {
		return certain(e.And(v[0].set, of.unset.Not(), e.filled(of.node, extend(of.args, v[0].term))))
	}, x))
}

func (e *Encoder) overlaps(x, y place) Truth {
	return e.unless(e.Or(x.unknown, y.unknown), certain(e.And(x.unset.Not(), y.unset.Not(), e.overlap(x, y))))
}

func (e *Encoder) isEmpty(in scope, x lang.Operand) Truth {
	if field, ok := x.(*lang.Field); ok && !field.Node.Type.IsRegister() {
		return e.holdsSomething(e.place(in, field)).not()
	}
	text := e.operand(in, x)
	if x.Scalar() == lang.Int && !text.decimal {
		return e.unless(text.unknown, certain(sat.False))
	}
	text.decimal = false
	return e.unless(text.unknown, e.forAll(func(v ...scalar) Truth {
		return certain(e.Implies(v[0].set, e.Equal(v[0].term, e.Text(""))))
	}, text))
}

func (e *Encoder) isOn(in scope, x lang.Operand) Truth {
	if value, ok := x.(*lang.ContextValue); ok {
		return certain(e.Holds(e.contextSymbol(value.Field)))
	}
	return e.holdsSomething(e.place(in, x.(*lang.Field)))
}

func (e *Encoder) holdsSomething(p place) Truth {
	return e.unless(p.unknown, certain(e.And(p.unset.Not(), e.filled(p.node, p.args))))
}
