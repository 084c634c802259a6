package sequence

import (
	"slices"

	"github.com/acgregate/acgen/lang"
)

// impersonal records what can move the parts of a condition that are the same whoever asks.
func (n *needs) impersonal(c lang.Cond, wanted bool, seen map[want]bool) {
	if !isPersonal(c, map[*lang.Let]bool{}) {
		n.cond(c, wanted)
		return
	}
	if use, ok := c.(*lang.UseLet); ok && !seen[want{let: use.Let, more: wanted}] {
		seen[want{let: use.Let, more: wanted}] = true
		n.impersonal(use.Let.Cond, wanted, seen)
	}
	_, negates := c.(*lang.Not)
	for _, part := range lang.Parts(c) {
		n.impersonal(part, wanted != negates, seen)
	}
}

// isPersonal reports whether a condition depends on who asks.
func isPersonal(c lang.Cond, seen map[*lang.Let]bool) bool {
	parts := lang.Parts(c)
	switch c := c.(type) {
	case *lang.HasRole:
		return true
	case *lang.Quantifier:
		parts = []lang.Cond{c.Body}
	case *lang.UseLet:
		if !seen[c.Let] {
			seen[c.Let], parts = true, []lang.Cond{c.Let.Cond}
		}
	}
	return slices.ContainsFunc(lang.Operands(c), func(x lang.Operand) bool { _, is := x.(*lang.User); return is }) ||
		slices.ContainsFunc(parts, func(part lang.Cond) bool { return isPersonal(part, seen) })
}
