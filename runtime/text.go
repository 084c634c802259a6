package runtime

import (
	"slices"

	"github.com/acgregate/acgen/runtime/internal/value"
)

// presence says what a Layer, Text or Int stands for.
type presence uint8

const (
	unknown presence = iota
	unset
	single
	several
)

// Text is a text in a condition: one value, several concurrent ones, unset, or, as the zero value, unknown.
type Text struct {
	is   presence
	one  string
	many *[]string
}

// TextOf returns a plain text.
func TextOf(s string) Text { return Text{is: single, one: s} }

// test returns what holds of each of t's values, or ifUnset.
func (t Text) test(ifUnset Truth, holds func(string) Truth) Truth {
	switch t.is {
	case single:
		return holds(t.one)
	case several:
		return agreed(*t.many, holds)
	case unset:
		return ifUnset
	default:
		return Unknown
	}
}

// Is reports whether t equals s.
func (t Text) Is(s string) Truth {
	if t.is == single {
		return TruthOf(t.one == s)
	}
	return t.test(False, func(v string) Truth { return TruthOf(v == s) })
}

// Equal reports whether t equals u. What is unset equals nothing.
func (t Text) Equal(u Text) Truth {
	if u.is == unknown {
		return Unknown
	}
	return t.test(False, u.Is)
}

// In reports whether t equals one of the items. It is unknown if one of them is.
func (t Text) In(items ...Text) Truth {
	if slices.ContainsFunc(items, func(item Text) bool { return item.is == unknown }) {
		return Unknown
	}
	in := func(v Text) Truth {
		found := False
		for _, item := range items {
			found = found.or(v.Equal(item))
		}
		return found
	}
	if t.is != several {
		return in(t)
	}
	return agreed(*t.many, func(v string) Truth { return in(TextOf(v)) })
}

// Empty reports whether t is unset or "".
func (t Text) Empty() Truth {
	return t.test(True, func(v string) Truth { return TruthOf(v == "") })
}

// Holds reports whether the user t holds a role, which role answers for one user. Nobody is unset or "".
func (t Text) Holds(role func(user string) Truth) Truth {
	return t.test(False, func(user string) Truth {
		return TruthOf(user != "").And(func() Truth { return role(user) })
	})
}

// Int is an integer in a condition. Like a Text it may have several values, or be unset or unknown.
type Int struct {
	is   presence
	one  int64
	many *[]string
}

// IntOf returns a plain integer.
func IntOf(n int64) Int { return Int{is: single, one: n} }

// parseInt treats what is not a number as unset.
func parseInt(s string) Int {
	if n, ok := value.Int(s); ok {
		return IntOf(n)
	}
	return Int{is: unset}
}

func (n Int) compare(m Int, ifUnset Truth, holds func(a, b int64) bool) Truth {
	switch {
	case n.is == single && m.is == single:
		return TruthOf(holds(n.one, m.one))
	case n.is == unknown || m.is == unknown:
		return Unknown
	case n.is == several:
		return agreed(*n.many, func(v string) Truth { return parseInt(v).compare(m, ifUnset, holds) })
	case m.is == several:
		return agreed(*m.many, func(v string) Truth { return n.compare(parseInt(v), ifUnset, holds) })
	}
	return ifUnset
}

// Equal reports whether n equals m. What is unset or not a number equals nothing.
func (n Int) Equal(m Int) Truth { return n.compare(m, False, func(a, b int64) bool { return a == b }) }

// Less reports whether n < m. The order of what is unset or not a number is unknown.
func (n Int) Less(m Int) Truth { return n.compare(m, Unknown, func(a, b int64) bool { return a < b }) }

// AtMost reports whether n <= m, with the same proviso as Less.
func (n Int) AtMost(m Int) Truth {
	return n.compare(m, Unknown, func(a, b int64) bool { return a <= b })
}

// In reports whether n equals one of the items. It is unknown if one of them is.
func (n Int) In(items ...Int) Truth {
	if slices.ContainsFunc(items, func(item Int) bool { return item.is == unknown }) {
		return Unknown
	}
	if n.is == several {
		return agreed(*n.many, func(v string) Truth { return parseInt(v).In(items...) })
	}
	found := False
	for _, item := range items {
		found = found.or(n.Equal(item))
	}
	return found
}
