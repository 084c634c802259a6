package lint

import (
	"slices"

	"github.com/acgregate/acgen/analysis/eval"
	"github.com/acgregate/acgen/internal/spell"
	"github.com/acgregate/acgen/lang"
)

// checkSelfService looks for a user whom one rule lets write data, and who then passes a guard that stopped them.
func (l *linter) checkSelfService() {
	for _, g := range l.guards {
		if _, isLet := g.atom.(*lang.UseLet); isLet || !g.decides() {
			continue
		}
		for _, n := range dataOf(g.atom) {
			for _, write := range openingWrites(g, n) {
				l.checkWriters(g, write)
			}
		}
	}
}

// openingWrites lists the writes at or beneath n that can turn a guard towards more access.
func openingWrites(g guard, n *lang.Node) []*lang.Action {
	verbs := []lang.Verb{lang.Assign, lang.Increment, lang.Add, lang.Enable}
	if !g.fullOpens() {
		verbs = []lang.Verb{lang.Assign, lang.Increment, lang.Remove, lang.Disable, lang.Delete}
		if _, asksEmpty := g.atom.(*lang.IsEmpty); asksEmpty || n.Type.IsMap() {
			verbs = verbs[2:]
		}
	}
	return slices.DeleteFunc(slices.Clone(n.Object.Actions), func(a *lang.Action) bool {
		return !slices.Contains(verbs, a.Verb) || !permitted(a) ||
			!n.Contains(a.Node) && (a.Verb != lang.Delete || !a.Node.Contains(n))
	})
}

func (l *linter) checkWriters(g guard, write *lang.Action) {
	if slices.ContainsFunc(write.Denies, func(c *lang.Clause) bool { return c.Rule == g.clause.Rule }) {
		return // The deny protects its own guard.
	}
	for _, allow := range write.Allows {
		if allow.Node == nil && slices.Contains(allow.Verbs, lang.Grant) && allow.Rule.Object == nil {
			continue // Whoever may do all everywhere is trusted with everything.
		}
		for _, writer := range l.standings.of(allow.Cond, true) {
			if gained := gain(writer, write, g); gained != nil {
				l.warn(selfService, allow.Rule.Pos,
					"narrow this rule, or guard that access with a role; if it is meant, "+howToAccept(selfService),
					"users whom this rule lets %s can open other access to themselves: %s then lets them %s",
					describe(write), g.rule(), describe(gained))
			}
		}
	}
}

// gain returns an action that a writer can come to by turning a guard with a write, or nil.
func gain(writer standing, write *lang.Action, g guard) *lang.Action {
	if !canTurn(writer, write, g) {
		return nil
	}
	turned := shapeOf(g.atom)
	assuming := func(guardIs bool) estimate {
		return newEstimate(func(atom lang.Cond) eval.Truth {
			if _, isRole := atom.(*lang.HasRole); atom == g.atom || !isRole && shapeOf(atom) == turned {
				return truthOf(guardIs)
			}
			return writer.says(atom)
		})
	}
	before, after := assuming(!g.opens), assuming(g.opens)
	if before.of(g.clause.Cond) == after.of(g.clause.Cond) {
		return nil
	}
	for _, a := range g.actions {
		sameData := a.Node != nil && (a.Node.Contains(write.Node) || write.Node.Contains(a.Node))
		had := before.best(a.Allows) == eval.True && g.clause.Rule.Kind == lang.Allow
		if !sameData && !had && after.best(a.Allows) != eval.False && after.best(a.Denies) != eval.True {
			return a
		}
	}
	return nil
}

// canTurn reports whether it is both possible and remarkable for a writer to turn a guard in their own favour.
func canTurn(writer standing, write *lang.Action, g guard) bool {
	_, isRole := g.atom.(*lang.HasRole)
	privileged := writer.hasRole(func(*lang.Role) bool { return true })
	switch {
	case writer.has(func(atom lang.Cond) bool { return atom == g.atom }),
		g.opens && writer.says(g.atom) == eval.True:
		return false // The writer passes the guard already.
	case isRole:
		// Moving an object helps only someone who has the role somewhere.
		return !privileged && g.opens
	case !aboutUser(g.atom) && (privileged || g.clause.Rule.Kind == lang.Deny):
		return false // A switch that is the same for everyone is there to be thrown.
	}
	return !g.opens || canWriteWanted(writer, write, g.atom)
}

// canWriteWanted is false where the writer's rule rules out every value that the atom looks for.
func canWriteWanted(writer standing, write *lang.Action, atom lang.Cond) bool {
	wanted := candidates(atom, func(x lang.Operand) bool {
		field, ok := x.(*lang.Field)
		return ok && field.Node == write.Node
	})
	for _, lit := range writer {
		listed := candidates(lit.atom, is[*lang.Value])
		if wanted != nil && listed != nil &&
			!slices.ContainsFunc(wanted, func(w string) bool { return slices.Contains(listed, w) == lit.holds }) {
			return false
		}
	}
	return true
}

// candidates spells the values that an atom tests an operand for, if all are literals or the user.
func candidates(atom lang.Cond, tested func(lang.Operand) bool) []string {
	var others []lang.Operand
	switch c := atom.(type) {
	case *lang.Compare:
		if c.Op == lang.Equal && tested(c.X) {
			others = []lang.Operand{c.Y}
		} else if c.Op == lang.Equal && tested(c.Y) {
			others = []lang.Operand{c.X}
		}
	case *lang.InList:
		if tested(c.X) {
			others = c.Items
		}
	case *lang.In:
		if tested(c.Of) && c.Of.Node.Type.IsSet() {
			others = []lang.Operand{c.X}
		}
	}
	var spelled []string
	for _, x := range others {
		if !is[*lang.TextLit](x) && !is[*lang.IntLit](x) && !is[*lang.User](x) {
			return nil
		}
		spelled = append(spelled, x.Src().Text)
	}
	return spelled
}

func describe(a *lang.Action) string {
	switch {
	case a.Node != nil:
		return spell.Doing(a.Verb) + " " + spell.Node(a.Node)
	case a.Role != nil:
		return spell.Doing(a.Verb) + " " + a.Object.Name + "." + a.Role.Name
	}
	return spell.Doing(a.Verb) + " " + a.Object.Name
}
