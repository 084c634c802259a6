package explain

import (
	"fmt"
	"slices"
	"strings"

	"github.com/acgregate/acgen/analysis/eval"
	"github.com/acgregate/acgen/internal/spell"
	"github.com/acgregate/acgen/lang"
)

// clause returns a rule with the value of each of its parts.
func (w *writer) clause(c eval.TracedClause) string {
	part := &writer{colour: w.colour}
	part.trace(c.Trace, fmt.Sprintf("line %d: %s", c.Rule.Pos.Line, c.Rule.Text), 0)
	return part.String()
}

func (w *writer) trace(t eval.Trace, text string, depth int) {
	fmt.Fprintf(w, "  %s %s%s\n", w.mark(word(t), t.Truth), strings.Repeat("  ", depth), spell.Printable(text))
	if _, isLet := t.Cond.(*lang.UseLet); isLet && depth == 0 {
		w.trace(t, label(eval.Trace{}, t), 1)
		return
	}
	for _, part := range shownParts(t) {
		w.trace(part, label(t, part), depth+1)
	}
	if t.Cut {
		fmt.Fprintf(w, "  %s %s(the rest is left out)\n", strings.Repeat(" ", markWidth), strings.Repeat("  ", depth+1))
	}
}

func word(t eval.Trace) string {
	switch {
	case t.Open:
		return "open"
	case t.Truth == eval.Unknown && !t.Contested:
		return "unknown"
	}
	return t.Truth.String()
}

// label spells a part of whole, with what its text alone does not tell.
func label(whole, part eval.Trace) string {
	text := part.Cond.Src().Text
	if q, ok := whole.Cond.(*lang.Quantifier); ok {
		text = fmt.Sprintf("with %s = %q: %s", q.Var.Name, part.Element, text)
	}
	switch c := part.Cond.(type) {
	case *lang.HasRole:
		if use, ok := whole.Cond.(*lang.UseLet); ok && use.Let.Inherited {
			text += ", not counting ancestors"
		}
	case *lang.UseLet:
		if c.Let.Group != nil && c.Of != nil && part.At.Object != nil {
			text += ", on " + spell.Object(part.At)
		}
		if part.Loop {
			text += ", which closes a loop"
		}
	}
	return text
}

// shownParts leaves out the steps that would only repeat a line.
func shownParts(t eval.Trace) []eval.Trace {
	switch t.Cond.(type) {
	case *lang.Not:
		if len(t.Parts[0].Parts) == 0 {
			return nil
		}
	case *lang.Has:
		if len(t.Parts) == 1 && len(t.Parts[0].Parts) == 0 {
			return nil
		}
	case *lang.UseLet:
		if len(t.Parts) == 1 && len(t.Parts[0].Parts) > 1 && lang.Parts(t.Parts[0].Cond) != nil {
			return t.Parts[0].Parts
		}
	}
	return t.Parts
}

// path writes the objects through which a group or a tree gave access, from the request's own to the last.
func (w *writer) path(r lang.Request, x eval.Explanation) {
	if x.Outcome != eval.Allowed {
		return
	}
	for _, check := range x.Checks {
		for _, c := range check.Clauses {
			if c.Rule != x.Rule || c.Trace.Truth != eval.True {
				continue
			}
			if way := wayThrough(c.Trace); way.linked {
				objects := slices.Compact(append([]string{spell.Object(r.Place)}, way.objects...))
				fmt.Fprintf(w, "\nPath:\n  %s\n", strings.Join(objects, "\n  -> "))
			}
			return
		}
	}
}

// way is the objects on which a true condition rests, in the order in which it reaches them.
type way struct {
	objects []string
	// linked is set if a `some` or a recursive let leads from one of them to another.
	linked bool
}

// wayThrough follows the longest way through the true parts of t, and prefers one that is linked.
func wayThrough(t eval.Trace) way {
	var best way
	q, isQuantifier := t.Cond.(*lang.Quantifier)
	for _, part := range t.Parts {
		if part.Truth != eval.True || isQuantifier && q.Every {
			continue
		}
		if next := wayThrough(part); next.linked && !best.linked || next.linked == best.linked && len(next.objects) > len(best.objects) {
			best = next
		}
	}
	if t.At.Object != nil {
		best.objects = slices.Insert(best.objects, 0, spell.Object(t.At))
	}
	if t.Cut && !isQuantifier {
		best.objects = append(best.objects, "and further")
	}
	use, isLet := t.Cond.(*lang.UseLet)
	best.linked = best.linked || isQuantifier && len(best.objects) > 0 || isLet && use.Let.Group != nil && use.Of != nil
	return best
}
