// Package logic decides formulas about texts and 64-bit integers: equality, order, sums, the decimal spelling
// of numbers, and functions and predicates of which nothing is known but that equal arguments give equal
// results. There are no quantifiers. The translation to SAT is exact, in both directions.
package logic

import (
	"encoding/binary"
	"strconv"

	"github.com/acgregate/acgen/analysis/internal/sat"
)

// Symbol is a function or predicate over texts, told from others by its address.
// Without arguments it is a variable.
type Symbol struct {
	// Int marks a function whose results are integers, not texts.
	Int bool
	// NonZero rules out the results "" and 0.
	NonZero bool
	// Hint is what a model names the function's texts after. It starts with a letter.
	Hint string
}

// Term is a text or an integer of one Theory. Terms that are built alike are equal.
type Term int32

// term is an application if it has a symbol, a choice between two args if it has only args, and else a constant.
type term struct {
	symbol *Symbol
	args   []Term
	choice sat.Formula
	isInt  bool
	text   string
	number int64
}

func (t *term) isConst() bool  { return t.symbol == nil && t.args == nil }
func (t *term) isChoice() bool { return t.symbol == nil && t.args != nil }

// Atom is a predicate with its arguments, and the variable that stands for it.
type Atom struct {
	Formula sat.Formula
	Symbol  *Symbol
	Args    []Term
}

// Theory holds terms and the formulas about them, for one goroutine.
type Theory struct {
	sat.Circuit
	terms    []term
	texts    map[string]Term
	ints     map[int64]Term
	applied  map[application]Term
	asserted map[application]sat.Formula
	atoms    map[sat.Formula]Atom
	choices  map[choice]Term
	bits     map[Term][]sat.Formula
}

type choice struct {
	cond            sat.Formula
	then, otherwise Term
}

type application struct {
	symbol *Symbol
	args   string
}

// The symbols that have a meaning of their own.
var (
	equal, less, numeric = &Symbol{}, &Symbol{}, &Symbol{}
	number, sum          = &Symbol{Int: true}, &Symbol{Int: true}
)

// New returns an empty Theory.
func New() *Theory {
	return &Theory{
		texts: map[string]Term{}, ints: map[int64]Term{}, applied: map[application]Term{}, choices: map[choice]Term{},
		asserted: map[application]sat.Formula{}, atoms: map[sat.Formula]Atom{}, bits: map[Term][]sat.Formula{},
	}
}

// Key returns a map key that tells lists of terms apart.
func Key(terms []Term) string {
	key := make([]byte, 0, 32)
	for _, x := range terms {
		key = binary.LittleEndian.AppendUint32(key, uint32(x))
	}
	return string(key)
}

func (t *Theory) add(x term) Term {
	t.terms = append(t.terms, x)
	return Term(len(t.terms) - 1)
}

func intern[K comparable](t *Theory, known map[K]Term, key K, x term) Term {
	id, ok := known[key]
	if !ok {
		id = t.add(x)
		known[key] = id
	}
	return id
}

// Text returns a constant text.
func (t *Theory) Text(s string) Term { return intern(t, t.texts, s, term{text: s}) }

// UnusedText returns a constant text, named after hint, that differs from all so far.
func (t *Theory) UnusedText(hint string) Term {
	for n := 1; ; n++ {
		text := "new-" + hint + strconv.Itoa(n)
		if _, taken := t.texts[text]; !taken {
			return t.Text(text)
		}
	}
}

// Int returns a constant integer.
func (t *Theory) Int(n int64) Term { return intern(t, t.ints, n, term{isInt: true, number: n}) }

// Apply returns the result of a function. It keeps args.
func (t *Theory) Apply(f *Symbol, args ...Term) Term {
	return intern(t, t.applied, application{f, Key(args)}, term{symbol: f, args: args, isInt: f.Int})
}

// Choose returns x where cond is true, and y elsewhere. Both are texts, or both integers.
func (t *Theory) Choose(cond sat.Formula, x, y Term) Term {
	switch {
	case cond == sat.True || x == y:
		return x
	case cond == sat.False:
		return y
	}
	return intern(t, t.choices, choice{cond, x, y}, term{choice: cond, args: []Term{x, y}, isInt: t.terms[x].isInt})
}

// Choice returns what Choose made a term of, if it did.
func (t *Theory) Choice(x Term) (cond sat.Formula, then, otherwise Term, ok bool) {
	if term := &t.terms[x]; term.isChoice() {
		return term.choice, term.args[0], term.args[1], true
	}
	return sat.False, 0, 0, false
}

// IsSimple reports whether a term is a constant or a variable.
func (t *Theory) IsSimple(x Term) bool { return len(t.terms[x].args) == 0 }

// Sum adds two integers, wrapping round as int64 does.
func (t *Theory) Sum(x, y Term) Term { return t.Apply(sum, x, y) }

// Holds returns whether a predicate holds. It keeps args.
func (t *Theory) Holds(p *Symbol, args ...Term) sat.Formula {
	key := application{p, Key(args)}
	f, ok := t.asserted[key]
	if !ok {
		f = t.Var()
		t.asserted[key], t.atoms[f] = f, Atom{f, p, args}
	}
	return f
}

// Numeric returns whether a text is the one decimal spelling of an integer.
func (t *Theory) Numeric(text Term) sat.Formula {
	switch x := t.terms[text]; {
	case x.isChoice():
		return t.If(x.choice, t.Numeric(x.args[0]), t.Numeric(x.args[1]))
	case x.isConst():
		_, ok := ParseNumber(x.text)
		return sat.Const(ok)
	}
	return t.Holds(numeric, text)
}

// Number returns the integer that a Numeric text spells.
func (t *Theory) Number(text Term) Term {
	switch x := t.terms[text]; {
	case x.isChoice():
		return t.Choose(x.choice, t.Number(x.args[0]), t.Number(x.args[1]))
	case x.isConst():
		n, _ := ParseNumber(x.text)
		return t.Int(n)
	}
	return t.Apply(number, text)
}

// Equal compares two texts or two integers.
func (t *Theory) Equal(x, y Term) sat.Formula { return t.relate(equal, min(x, y), max(x, y)) }

// AllEqual compares two lists of one length.
func (t *Theory) AllEqual(xs, ys []Term) sat.Formula {
	all := make([]sat.Formula, len(xs))
	for i := range xs {
		if all[i] = t.Equal(xs[i], ys[i]); all[i] == sat.False {
			return sat.False
		}
	}
	return t.And(all...)
}

// Less compares two integers.
func (t *Theory) Less(x, y Term) sat.Formula { return t.relate(less, x, y) }

func (t *Theory) relate(relation *Symbol, x, y Term) sat.Formula {
	switch a, b := &t.terms[x], &t.terms[y]; {
	case x == y:
		return sat.Const(relation == equal)
	case a.isChoice() || b.isChoice():
		return t.relateChoices(relation, x, y)
	case a.isConst() && b.isConst():
		return sat.Const(relation == less && a.number < b.number)
	case relation == equal && (a.isZero() && b.isNonZero() || b.isZero() && a.isNonZero()):
		return sat.False
	}
	return t.Holds(relation, x, y)
}

// relateChoices compares each pair of alternatives, and remembers the result since choices share their parts.
func (t *Theory) relateChoices(relation *Symbol, x, y Term) sat.Formula {
	key := application{relation, Key([]Term{x, y})}
	f, ok := t.asserted[key]
	if ok {
		return f
	}
	again := t.Equal
	if relation == less {
		again = t.Less
	}
	if a, b := t.terms[x], t.terms[y]; a.isChoice() {
		f = t.If(a.choice, again(a.args[0], y), again(a.args[1], y))
	} else {
		f = t.If(b.choice, again(x, b.args[0]), again(x, b.args[1]))
	}
	t.asserted[key] = f
	return f
}

func (t *term) isZero() bool    { return t.isConst() && t.text == "" && t.number == 0 }
func (t *term) isNonZero() bool { return t.symbol != nil && t.symbol.NonZero }

// ParseNumber returns the integer of which text is the one decimal spelling.
func ParseNumber(text string) (int64, bool) {
	n, err := strconv.ParseInt(text, 10, 64)
	return n, err == nil && strconv.FormatInt(n, 10) == text
}
