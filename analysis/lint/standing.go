package lint

import (
	"fmt"
	"slices"

	"github.com/acgregate/acgen/analysis/eval"
	"github.com/acgregate/acgen/internal/spell"
	"github.com/acgregate/acgen/lang"
)

// A standing is one way to meet a condition: the atoms that must be true or false. It stands for
// the least privileged user who meets it that way. Objects of one type are not told apart.
type standing []literal

type literal struct {
	atom  lang.Cond
	holds bool
}

// maxStandings keeps the expansion of a condition small. Beyond it, ways to meet the condition go unexamined.
const maxStandings = 32

// standings expands conditions, each let once.
type standings map[letUse][]standing

func (known standings) of(c lang.Cond, holds bool) []standing {
	switch c := c.(type) {
	case *lang.Const:
		if c.Value == holds {
			return []standing{nil}
		}
		return nil
	case *lang.Not:
		return known.of(c.X, !holds)
	case *lang.And:
		return known.combine(c.Parts, holds, holds)
	case *lang.Or:
		return known.combine(c.Parts, holds, !holds)
	case *lang.UseLet:
		use := letUse{let: c.Let, opens: holds}
		if _, done := known[use]; !done {
			known[use] = known.of(c.Let.Cond, holds)
		}
		return known[use]
	case *lang.HasRole:
		if holds {
			var each []standing
			for _, h := range c.Holdings {
				each = append(each, standing{{&lang.HasRole{Source: c.Source, Holdings: []lang.Holding{h}}, true}})
			}
			return each
		}
	}
	return []standing{{{c, holds}}}
}

func (known standings) combine(parts []lang.Cond, holds, all bool) []standing {
	result := slices.Clone(known.of(parts[0], holds))
	for _, part := range parts[1:] {
		if next := known.of(part, holds); all {
			result = product(result, next)
		} else {
			result = append(result, next...)
		}
		result = result[:min(len(result), maxStandings)]
	}
	return result
}

func product(firsts, seconds []standing) []standing {
	var all []standing
	for _, first := range firsts {
		for _, second := range seconds {
			both := slices.Clone(first)
			for _, lit := range second {
				if !slices.Contains(both, lit) {
					both = append(both, lit)
				}
			}
			all = append(all, both)
		}
	}
	return all
}

func (s standing) has(test func(atom lang.Cond) bool) bool {
	return slices.ContainsFunc(s, func(lit literal) bool { return lit.holds && test(lit.atom) })
}

func (s standing) hasRole(fits func(*lang.Role) bool) bool {
	return s.has(func(atom lang.Cond) bool {
		has, ok := atom.(*lang.HasRole)
		return ok && fits(has.Holdings[0].Role)
	})
}

// says returns what the standing tells of an atom. A privilege that it does not mention is lacking.
func (s standing) says(atom lang.Cond) eval.Truth {
	if has, ok := atom.(*lang.HasRole); ok {
		return truthOf(s.hasRole(func(role *lang.Role) bool {
			return slices.ContainsFunc(has.Holdings, func(h lang.Holding) bool { return h.Role == role })
		}))
	}
	shape := shapeOf(atom)
	for _, lit := range s {
		if shapeOf(lit.atom) == shape {
			return truthOf(lit.holds)
		}
	}
	if aboutUser(atom) && len(dataOf(atom)) > 0 {
		return eval.False
	}
	return eval.Unknown
}

// shapeOf is the same for atoms that ask the same of the same fields, through whichever objects.
func shapeOf(atom lang.Cond) string {
	var parts []string
	for _, x := range lang.Operands(atom) {
		switch x := x.(type) {
		case *lang.Field:
			parts = append(parts, spell.Node(x.Node))
		case *lang.ID, *lang.Key:
		default:
			parts = append(parts, x.Src().Text)
		}
	}
	if compare, ok := atom.(*lang.Compare); ok && compare.Op != lang.Equal {
		return fmt.Sprint(compare.Op, parts)
	}
	slices.Sort(parts)
	return fmt.Sprintf("%T%q", atom, parts)
}

func aboutUser(atom lang.Cond) bool { return slices.ContainsFunc(lang.Operands(atom), is[*lang.User]) }

func is[T lang.Operand](x lang.Operand) bool {
	_, ok := x.(T)
	return ok
}

func truthOf(b bool) eval.Truth {
	if b {
		return eval.True
	}
	return eval.False
}

// estimate evaluates conditions from what is assumed of their atoms, each condition once.
type estimate struct {
	assume func(atom lang.Cond) eval.Truth
	known  map[lang.Cond]eval.Truth
}

func newEstimate(assume func(lang.Cond) eval.Truth) estimate {
	return estimate{assume, map[lang.Cond]eval.Truth{}}
}

func (e estimate) of(c lang.Cond) eval.Truth {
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
		return e.of(c.Let.Cond)
	}
	return e.assume(c)
}

// best returns the highest value among the clauses' conditions.
func (e estimate) best(clauses []*lang.Clause) eval.Truth {
	best := eval.False
	for i := 0; i < len(clauses) && best != eval.True; i++ {
		best = max(best, e.of(clauses[i].Cond))
	}
	return best
}
