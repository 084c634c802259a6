package report

import (
	"slices"

	"github.com/acgregate/acgen/internal/plan"
	"github.com/acgregate/acgen/lang"
)

// way is one way to be allowed or denied something.
type way struct {
	statement
	Line int
	// Declared is set if the line is that of a declaration, and not of a rule.
	Declared bool
}

func (w way) same(other way) bool { return w.Line == other.Line && w.equal(other.statement) }

func wayOf(o *lang.Object, c *lang.Clause, alternative lang.Cond) way {
	return way{statement: speaker{o, c.Node}.cond(alternative, true), Line: c.Rule.Pos.Line}
}

func waysOf(o *lang.Object, clauses ...*lang.Clause) []way {
	var ways []way
	for _, c := range clauses {
		if isTrue(c.Cond) {
			return []way{wayOf(o, c, c.Cond)}
		}
		for _, alternative := range plan.Alternatives(c.Cond) {
			next := wayOf(o, c, alternative)
			if !slices.ContainsFunc(ways, func(w way) bool { return w.equal(next.statement) }) {
				ways = append(ways, next)
			}
		}
	}
	return ways
}

func isTrue(c lang.Cond) bool {
	constant, ok := c.(*lang.Const)
	return ok && constant.Value
}

// denials lists what stops an action, whichever rule allows it.
func denials(a *lang.Action) []way {
	var ways []way
	for _, c := range a.Denies {
		for _, w := range waysOf(a.Object, c) {
			if a.Verb == lang.Delete && leavesOpen(a, c) {
				w.statement = w.after(say("for anything that it could wipe, "))
			}
			ways = withWay(ways, w)
		}
	}
	declared := func(pos lang.Pos, words phrase) {
		ways = withWay(ways, way{statement{Words: words}, pos.Line, true})
	}
	for _, role := range a.Object.Roles {
		if role.Exclusive && a.Verb == lang.Grant && a.Role == role {
			declared(role.Pos, say("the subject has it on another "+a.Object.Name))
		} else if role.Exclusive && a.Verb == lang.Create && role.Creator {
			declared(role.Pos, say("the user has % on another "+a.Object.Name, code(role.Name)))
		}
	}
	for _, parent := range a.Object.Parents {
		if a.Verb == lang.Assign && slices.Contains(registersOf(parent), a.Node) {
			declared(parent.Pos, say("it would put this "+a.Object.Name+" beneath itself"))
		}
	}
	return ways
}

func withWay(ways []way, w way) []way {
	if slices.ContainsFunc(ways, w.same) {
		return ways
	}
	return append(ways, w)
}

// leavesOpen reports whether a clause asks about a value or a key that a delete does not name.
func leavesOpen(a *lang.Action, c *lang.Clause) bool {
	return slices.ContainsFunc(lang.Operands(c.Cond), func(x lang.Operand) bool {
		_, isValue := x.(*lang.Value)
		key, isKey := x.(*lang.Key)
		return isValue || isKey && key.Index >= a.Node.KeyCount()
	})
}

// exceptions lists what stops an allow. A deny that stops only part of it is quoted, since its text tells which part.
func exceptions(o *lang.Object, allow *lang.Clause) []way {
	var perAction [][]way
	quotes := map[int]string{}
	for _, a := range o.Actions {
		if slices.Contains(a.Allows, allow) {
			perAction = append(perAction, denials(a))
			for _, c := range a.Denies {
				quotes[c.Rule.Pos.Line] = c.Rule.Text
			}
		}
	}
	var whole, partial []way
	for _, w := range slices.Concat(perAction...) {
		switch {
		case slices.ContainsFunc(whole, w.same):
		case !slices.ContainsFunc(perAction, func(ways []way) bool { return !slices.ContainsFunc(ways, w.same) }):
			whole = append(whole, w)
		case !w.Declared:
			partial = withWay(partial, way{statement: statement{Words: say("for part of this, % applies", code(quotes[w.Line]))}, Line: w.Line})
		}
	}
	return append(whole, partial...)
}
