package lint

import (
	"slices"

	"github.com/acgregate/acgen/lang"
)

// rewriter copies rules with some operands replaced. Whatever holds none of them stays the very same value.
type rewriter struct {
	// replace returns what stands for an operand, or nil to keep it. It is told if the operand is a name:
	// an id of a reference, a map key, or the user of a `has`.
	replace func(x lang.Operand, asID bool) lang.Operand
	clauses map[*lang.Clause]*lang.Clause
	conds   map[lang.Cond]lang.Cond
	lets    map[*lang.Let]*lang.Let
}

func newRewriter(replace func(x lang.Operand, asID bool) lang.Operand) *rewriter {
	return &rewriter{replace, map[*lang.Clause]*lang.Clause{}, map[lang.Cond]lang.Cond{}, map[*lang.Let]*lang.Let{}}
}

func keepOperand(lang.Operand, bool) lang.Operand { return nil }

func (w *rewriter) action(a *lang.Action) *lang.Action {
	changed := *a
	changed.Allows, changed.Denies = each(a.Allows, w.clause), each(a.Denies, w.clause)
	return &changed
}

func (w *rewriter) clause(c *lang.Clause) *lang.Clause {
	if w.clauses[c] == nil {
		changed := *c
		changed.Cond = w.cond(c.Cond)
		w.clauses[c] = either(changed.Cond == c.Cond, c, &changed)
	}
	return w.clauses[c]
}

func (w *rewriter) cond(c lang.Cond) lang.Cond {
	if w.conds[c] == nil {
		w.conds[c] = w.newCond(c)
	}
	return w.conds[c]
}

func (w *rewriter) newCond(c lang.Cond) lang.Cond {
	switch c := c.(type) {
	case *lang.Not:
		return unlessSame(c, lang.Not{Source: c.Source, X: w.cond(c.X)})
	case *lang.And:
		parts := each(c.Parts, w.cond)
		return either(slices.Equal(parts, c.Parts), c, &lang.And{Source: c.Source, Parts: parts})
	case *lang.Or:
		parts := each(c.Parts, w.cond)
		return either(slices.Equal(parts, c.Parts), c, &lang.Or{Source: c.Source, Parts: parts})
	case *lang.Compare:
		return unlessSame(c, lang.Compare{Source: c.Source, Op: c.Op, X: w.value(c.X), Y: w.value(c.Y)})
	case *lang.InList:
		x, items := w.value(c.X), each(c.Items, w.value)
		return either(x == c.X && slices.Equal(items, c.Items), c, &lang.InList{Source: c.Source, X: x, Items: items})
	case *lang.In:
		return unlessSame(c, lang.In{Source: c.Source, X: w.value(c.X), Of: w.field(c.Of)})
	case *lang.Overlaps:
		return unlessSame(c, lang.Overlaps{Source: c.Source, X: w.field(c.X), Y: w.field(c.Y)})
	case *lang.IsEmpty:
		return unlessSame(c, lang.IsEmpty{Source: c.Source, X: w.value(c.X)})
	case *lang.IsOn:
		return unlessSame(c, lang.IsOn{Source: c.Source, X: w.value(c.X)})
	case *lang.HasRole:
		holdings := each(c.Holdings, func(h lang.Holding) lang.Holding { return lang.Holding{On: w.ref(h.On), Role: h.Role} })
		return either(slices.Equal(holdings, c.Holdings), c, &lang.HasRole{Source: c.Source, Holdings: holdings})
	case *lang.UseLet:
		return unlessSame(c, lang.UseLet{Source: c.Source, Of: w.ref(c.Of), Let: w.let(c.Let)})
	case *lang.Has:
		return unlessSame(c, lang.Has{Source: c.Source, User: w.name(c.User), Role: w.cond(c.Role)})
	case *lang.Quantifier:
		return unlessSame(c, lang.Quantifier{Source: c.Source, Every: c.Every, Var: c.Var, Over: w.field(c.Over), Body: w.cond(c.Body)})
	}
	return c
}

// let rewrites one round of a recursive let, and leaves the further ones as they are.
// If no round makes a difference while those after it make none, then none does.
func (w *rewriter) let(let *lang.Let) *lang.Let {
	if w.lets[let] != nil {
		return w.lets[let]
	}
	w.lets[let] = let
	changed := *let
	if changed.Cond, changed.Group = w.cond(let.Cond), nil; changed.Cond == let.Cond {
		return let
	}
	if let.Group != nil && len(let.Object.IDs) > 0 {
		// Behind an unset reference, where ids are unset too, a recursive let is false.
		changed.Cond = &lang.And{Parts: []lang.Cond{&lang.Not{X: &lang.IsEmpty{X: &lang.ID{}}}, changed.Cond}}
	}
	w.lets[let] = &changed
	return &changed
}

func (w *rewriter) value(x lang.Operand) lang.Operand { return w.operand(x, false) }
func (w *rewriter) name(x lang.Operand) lang.Operand  { return w.operand(x, true) }

func (w *rewriter) operand(x lang.Operand, asID bool) lang.Operand {
	if other := w.replace(x, asID); other != nil {
		return other
	}
	switch x := x.(type) {
	case *lang.ID:
		return unlessSame(x, lang.ID{Source: x.Source, Of: w.ref(x.Of), Index: x.Index})
	case *lang.Field:
		return w.field(x)
	}
	return x
}

func (w *rewriter) field(f *lang.Field) *lang.Field {
	changed := *f
	changed.Of, changed.Keys = w.ref(f.Of), each(f.Keys, w.name)
	return either(changed.Of == f.Of && slices.Equal(changed.Keys, f.Keys), f, &changed)
}

func (w *rewriter) ref(r *lang.Ref) *lang.Ref {
	if r == nil {
		return nil
	}
	changed := *r
	changed.From, changed.Args = w.ref(r.From), each(r.Args, w.name)
	return either(changed.From == r.From && slices.Equal(changed.Args, r.Args), r, &changed)
}

func each[T, U any](items []T, change func(T) U) []U {
	changed := make([]U, len(items))
	for i, item := range items {
		changed[i] = change(item)
	}
	return changed
}

func either[T any](first bool, x, y T) T {
	if first {
		return x
	}
	return y
}

func unlessSame[T comparable](old *T, changed T) *T { return either(*old == changed, old, &changed) }
