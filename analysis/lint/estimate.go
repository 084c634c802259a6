package lint

import (
	"slices"

	"github.com/acgregate/acgen/analysis/eval"
	"github.com/acgregate/acgen/lang"
)

// estimate evaluates conditions from what is assumed of their atoms, each condition once.
type estimate struct {
	assume func(atom lang.Cond) eval.Truth
	known  map[lang.Cond]eval.Truth
	// recursive holds the values of recursive lets, which are final except while settle works on them.
	recursive map[*lang.Let]eval.Truth
	// pinned, if it is not nil, has the value pinnedTo whatever it is made of.
	pinned   lang.Cond
	pinnedTo eval.Truth
	// filled holds quantifiers whose sets are taken to have an element.
	filled []lang.Cond
}

func newEstimate(assume func(lang.Cond) eval.Truth) estimate {
	return estimate{assume: assume, known: map[lang.Cond]eval.Truth{}, recursive: map[*lang.Let]eval.Truth{}}
}

func truthOf(b bool) eval.Truth {
	if b {
		return eval.True
	}
	return eval.False
}

func (e estimate) of(c lang.Cond) eval.Truth {
	if c == e.pinned {
		return e.pinnedTo
	}
	truth, done := e.known[c]
	if !done {
		truth = e.compute(c)
		e.known[c] = truth
	}
	return truth
}

func (e estimate) compute(c lang.Cond) eval.Truth {
	each := func(parts []lang.Cond) []eval.Truth {
		truths := make([]eval.Truth, len(parts))
		for i, part := range parts {
			truths[i] = e.of(part)
		}
		return truths
	}
	switch c := c.(type) {
	case *lang.Const:
		return truthOf(c.Value)
	case *lang.Not:
		return eval.True - e.of(c.X)
	case *lang.And:
		return slices.Min(each(c.Parts))
	case *lang.Or:
		return slices.Max(each(c.Parts))
	case *lang.UseLet:
		if c.Let.Group == nil {
			return e.of(c.Let.Cond)
		}
		if _, begun := e.recursive[c.Let]; !begun {
			e.settle(c.Let.Group.Lets)
		}
		return e.recursive[c.Let]
	case *lang.Has:
		if is[*lang.User](c.User) {
			return e.of(c.Role)
		}
	case *lang.Quantifier:
		// The body settles a `some` only by failing, and an `every` only by holding, since the set may be empty.
		if body := e.of(c.Body); body == truthOf(c.Every) || c.Every && slices.Contains(e.filled, lang.Cond(c)) {
			return body
		}
	}
	return e.assume(c)
}

// settle finds the least values of lets that reach one another.
func (e estimate) settle(group []*lang.Let) {
	for _, let := range group {
		e.recursive[let] = eval.False
	}
	for grown := true; grown; {
		grown, e.known = false, map[lang.Cond]eval.Truth{}
		for _, let := range group {
			if truth := e.of(let.Cond); truth > e.recursive[let] {
				grown, e.recursive[let] = true, truth
			}
		}
	}
}

// best returns the highest value among the clauses' conditions.
func (e estimate) best(clauses []*lang.Clause) eval.Truth {
	best := eval.False
	for i := 0; i < len(clauses) && best != eval.True; i++ {
		best = max(best, e.of(clauses[i].Cond))
	}
	return best
}

func (e estimate) mayAllow(a *lang.Action) bool {
	return e.best(a.Allows) != eval.False && e.best(a.Denies) != eval.True
}
