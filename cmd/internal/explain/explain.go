// Package explain writes the grounds of a decision for a reviewer.
package explain

import (
	"fmt"
	"slices"
	"strings"

	"github.com/acgregate/acgen/analysis/eval"
	"github.com/acgregate/acgen/internal/spell"
	"github.com/acgregate/acgen/lang"
)

// Text returns the decision on a request, each rule that bears on it with the value of every part,
// and what those rules read. With colour it has a terminal's escape codes.
func Text(r lang.Request, x eval.Explanation, colour bool) string {
	w := &writer{colour: colour}
	w.decision(r, x)
	if len(x.Checks) > 1 {
		w.parts(x.Checks)
	}
	w.path(r, x)
	w.rules(x.Checks)
	w.context(x.Context)
	w.facts(x)
	return w.String()
}

type writer struct {
	strings.Builder
	colour bool
}

// paint gives a word the colour of a truth value.
func (w *writer) paint(word string, t eval.Truth) string {
	if !w.colour {
		return word
	}
	return "\x1b[" + [...]string{eval.False: "31", eval.Unknown: "33", eval.True: "32"}[t] + "m" + word + "\x1b[0m"
}

func (w *writer) decision(r lang.Request, x eval.Explanation) {
	verdict := w.paint("refused", eval.False)
	switch {
	case x.Can():
		verdict = w.paint("allowed", eval.True)
	case x.Withheld && x.Cannot():
		verdict = w.paint("withheld", eval.False)
	case x.Withheld:
		verdict = w.paint("partly withheld", eval.Unknown)
	}
	fmt.Fprintf(w, "%s: %q asks to %s\n%s\n", verdict, r.User, spell.Effect(r), reason(r, x))
	if r.Verb == lang.Create && len(x.Checks) > 0 {
		w.WriteString("A create is judged on the empty object, with no data and no roles.\n")
	}
}

func reason(r lang.Request, x eval.Explanation) string {
	missing := slices.IndexFunc(x.Context, func(g *lang.GivenContext) bool { return g.Field.Required && g.Int == 0 && g.String == "" })
	switch {
	case missing >= 0:
		return fmt.Sprintf("context.%s is required and has its zero value, so the request is refused whatever the rules say.", x.Context[missing].Field.Name)
	case x.Outcome == eval.NotLive:
		return spell.Object(x.NotLive[0]) + " is not live: it was destroyed or never created. So the request is refused whatever the rules say."
	case x.Outcome == eval.ClosesLoop:
		return fmt.Sprintf("The rules allow it, but %s would then lie beneath itself.", spell.Object(r.Place))
	case x.Outcome == eval.HeldElsewhere && r.Verb == lang.Create:
		return fmt.Sprintf("The rules allow it, but the creator gets an exclusive role that %q has on another %s.", r.User, r.Object.Name)
	case x.Outcome == eval.Malformed && r.Verb == lang.Delete:
		return "Antidote cannot delete this, so it is refused whatever the rules say."
	case x.Outcome == eval.Malformed:
		return "The request is malformed, so it is refused whatever the rules say."
	case x.Outcome == eval.HeldElsewhere:
		return fmt.Sprintf("The rules allow it, but %s is exclusive and %q has it on another %s.", r.Role.Name, r.Value, r.Object.Name)
	case x.Withheld && x.Cannot():
		return "The rules could show some entries, but none of those that are stored."
	case x.Withheld:
		return "The rules show some of it, and not all that could be there."
	case len(x.Checks) > 1 && x.Can():
		return "The rules show every part of it."
	case len(x.Checks) > 1:
		return "The rules show no part of it."
	case x.Outcome == eval.Allowed:
		return fmt.Sprintf("The allow on line %d is true, and no deny fires.", x.Rule.Pos.Line)
	case x.Outcome == eval.Denied && slices.ContainsFunc(x.Checks[0].Clauses, func(c eval.TracedClause) bool {
		return c.Rule == x.Rule && c.Trace.Truth == eval.True
	}):
		return fmt.Sprintf("The deny on line %d is true.", x.Rule.Pos.Line)
	case x.Outcome == eval.Denied:
		return fmt.Sprintf("The deny on line %d fires: its condition is not false.", x.Rule.Pos.Line)
	case x.Rule == nil:
		return "No allow covers it."
	}
	return fmt.Sprintf("No allow is true. The nearest is on line %d.", x.Rule.Pos.Line)
}

// parts lists what became of each part of a read.
func (w *writer) parts(checks []eval.Check) {
	w.WriteString("\nParts:\n")
	for _, c := range checks {
		word, truth, ground := "hidden", eval.False, "no allow is true"
		switch {
		case c.Outcome == eval.Denied:
			ground = fmt.Sprint("denied on line ", c.Rule.Pos.Line)
		case c.Outcome == eval.Allowed && c.ByKey:
			word, truth, ground = "by key", eval.Unknown, "each entry is decided on its own"
		case c.Outcome == eval.Allowed:
			word, truth, ground = "shown", eval.True, fmt.Sprint("allowed on line ", c.Rule.Pos.Line)
		}
		fmt.Fprintf(w, "  %s %s: %s\n", w.mark(word, truth), spell.Place(c.Place), ground)
	}
}

const markWidth = len("contested ")

func (w *writer) mark(word string, t eval.Truth) string {
	return w.paint(word, t) + strings.Repeat(" ", markWidth-len(word))
}

// rules writes each rule once, and again for each part of a read where it comes out differently.
func (w *writer) rules(checks []eval.Check) {
	var written []string
	heading := "\nRules:\n"
	for _, check := range checks {
		if check.Stored {
			heading = "\nRules for " + spell.Place(check.Place) + ":\n"
		}
		clauses := slices.SortedStableFunc(slices.Values(check.Clauses), func(a, b eval.TracedClause) int {
			return a.Rule.Pos.Line - b.Rule.Pos.Line
		})
		for _, c := range clauses {
			text := w.clause(c)
			if !slices.Contains(written, text) || check.Stored && dependsOnKey(c) {
				w.WriteString(heading + text)
				written, heading = append(written, text), ""
			}
		}
	}
}

func dependsOnKey(c eval.TracedClause) bool {
	return slices.ContainsFunc(lang.Operands(c.Cond), func(x lang.Operand) bool {
		_, isKey := x.(*lang.Key)
		return isKey
	})
}
