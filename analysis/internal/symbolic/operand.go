package symbolic

import (
	"fmt"
	"slices"

	"github.com/acgregate/acgen/analysis/internal/logic"
	"github.com/acgregate/acgen/analysis/internal/sat"
	"github.com/acgregate/acgen/lang"
)

// presence says when an object or a value is unknown and, failing that, when it is unset.
// The zero value is that of something that is always there.
type presence struct{ unknown, unset sat.Formula }

// scope is the object that a condition or operand is read inside.
type scope struct {
	presence
	ids []logic.Term
	// user is who acts, and holder the user whose roles are meant.
	user, holder logic.Term
	bound        *binding
	stage        stage
	visible
}

func (p presence) isThere(e *Encoder) sat.Formula { return e.Or(p.unknown, p.unset).Not() }

// place is a node of one object. Its args are the object's ids and then the keys on the way.
type place struct {
	presence
	node *lang.Node
	args []logic.Term
}

// operand is a text or an integer.
type operand struct {
	presence
	// term is the value, or the first of the concurrent values if there can be others.
	term   logic.Term
	others *among
	// decimal marks a text that is read as the integer that it spells.
	decimal bool
}

// scalar is one value of an operand. Unless it is set, and numeric if need be, its term means nothing.
type scalar struct {
	term logic.Term
	set  sat.Formula
}

// read interprets one value of x.
func (e *Encoder) read(x operand, value logic.Term) scalar {
	if x.decimal {
		return scalar{e.Number(value), e.And(x.unset.Not(), e.Numeric(value))}
	}
	return scalar{value, x.unset.Not()}
}

func extend(terms []logic.Term, more ...logic.Term) []logic.Term { return slices.Concat(terms, more) }

func (e *Encoder) resolve(in scope, ref *lang.Ref) scope {
	if ref == nil {
		return in
	}
	from := e.resolve(in, ref.From)
	// The arguments count only where from is there, so they can be read as if it were.
	inside := from
	inside.presence = presence{}
	ids, args := e.names(inside, ref.Args)
	for _, id := range ids {
		args.unset = e.Or(args.unset, e.Equal(id, e.Text("")))
	}
	args.unknown = e.Or(args.unknown, e.And(args.unset.Not(), e.ended(ref.Object, ids)))
	return scope{ids: ids, user: in.user, holder: in.holder, stage: in.stage, presence: presence{
		unknown: e.Or(from.unknown, e.And(from.unset.Not(), args.unknown)),
		unset:   e.Or(from.unset, args.unset),
	}}
}

// names reads ids or keys, each of which must have one value to name anything.
func (e *Encoder) names(in scope, operands []lang.Operand) ([]logic.Term, presence) {
	terms, all := make([]logic.Term, len(operands)), presence{}
	for i := range operands {
		x := e.operand(in, operands[i])
		terms[i], all = x.term, presence{e.Or(all.unknown, x.unknown, e.differs(x)), e.Or(all.unset, x.unset)}
	}
	return terms, all
}

func (e *Encoder) place(in scope, f *lang.Field) place {
	of := e.resolve(in, f.Of)
	keys, named := e.names(in, f.Keys)
	return place{presence{e.Or(of.unknown, named.unknown), e.Or(of.unset, named.unset)}, f.Node, extend(of.ids, keys...)}
}

func (e *Encoder) operand(in scope, x lang.Operand) operand {
	switch x := x.(type) {
	case *lang.TextLit:
		return operand{term: e.Text(x.Value)}
	case *lang.IntLit:
		return operand{term: e.Int(x.Value)}
	case *lang.User:
		return operand{term: in.user}
	case *lang.Subject:
		return operand{term: e.asked.Subject}
	case *lang.Value:
		return operand{presence: presence{unknown: sat.Const(!in.hasValue)}, term: e.asked.Value, decimal: x.Type == lang.Int}
	case *lang.Key:
		return operand{presence: presence{unknown: sat.Const(x.Index >= in.keys)}, term: e.keys(x.Index + 1)[x.Index]}
	case *lang.Bound:
		return operand{term: in.bound.of(x.Var)}
	case *lang.ID:
		of := e.resolve(in, x.Of)
		return operand{presence: of.presence, term: of.ids[x.Index]}
	case *lang.ContextValue:
		return operand{term: e.ContextValue(x.Field)}
	case *lang.Field:
		return e.stored(e.place(in, x))
	}
	panic(fmt.Sprintf("symbolic: unexpected operand %T", x))
}

// stored returns what a counter or a register holds.
func (e *Encoder) stored(p place) operand {
	l := e.leaf(p.node)
	if p.node.Type.IsCounter() {
		return operand{presence: presence{unknown: p.unknown}, term: e.Choose(p.unset, e.Int(0), e.count(l, p.args))}
	}
	empty := e.Or(p.unset, e.fact(l.filled, p.args).Not())
	x := operand{presence: presence{p.unknown, empty}, term: e.text(l, p.args), decimal: p.node.OfInt}
	if l.others != nil {
		others := beginning(l.others, p.args)
		x.others = &others
	}
	return x
}
