package lint

import (
	"slices"

	"github.com/acgregate/acgen/analysis/eval"
	"github.com/acgregate/acgen/lang"
)

// step is a write, a grant or a revocation by which a user may turn a guard in their own favour.
type step struct {
	guard
	// read is the data of the guard that the write changes, or nil for a role.
	read  *lang.Node
	write *lang.Action
	// allow lets the writer take the step.
	allow  *lang.Clause
	writer standing
}

// checkSelfService looks for a user whom one rule lets change data or roles, and who then passes a guard that stopped them.
func (l *linter) checkSelfService() {
	for _, g := range l.guards {
		if !g.decides() {
			continue
		}
		for _, n := range dataOf(g.atom) {
			for _, write := range openingWrites(g, n) {
				l.checkWriters(g, n, write)
			}
		}
		for _, change := range openingRoleChanges(g) {
			l.checkWriters(g, nil, change)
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

// openingRoleChanges lists the grants or revocations that can turn a guard towards more access.
func openingRoleChanges(g guard) []*lang.Action {
	has, ok := g.atom.(*lang.HasRole)
	if !ok || g.ofOthers {
		return nil
	}
	verb := lang.Revoke
	if g.opens {
		verb = lang.Grant
	}
	var changes []*lang.Action
	for _, h := range has.Holdings {
		if change := h.Role.Object.Action(verb, nil, h.Role); permitted(change) {
			changes = with(changes, change)
		}
	}
	return changes
}

func (l *linter) checkWriters(g guard, read *lang.Node, write *lang.Action) {
	if slices.ContainsFunc(write.Denies, func(c *lang.Clause) bool { return c.Rule == g.clause.Rule }) {
		return // The deny protects its own guard.
	}
	for _, allow := range write.Allows {
		found := finding{selfService, allow.Rule.Pos}
		if write.Role == nil && trusted(allow) || l.sitewide(allow) {
			continue
		}
		for _, writer := range l.writers(allow, write) {
			s := step{g, read, write, allow, writer}
			if slices.Contains(l.causes[found.pos], causeOf(s)) {
				continue
			}
			switch gained := l.gain(s); {
			case gained == nil:
			case l.refused(s):
				l.excused = append(l.excused, found)
			default:
				l.causes[found.pos] = append(l.causes[found.pos], causeOf(s))
				l.warn(selfService, found.pos, s.fix()+"; if it is meant, "+howToAccept(selfService),
					"users whom this rule lets %s can open other access to themselves: %s then lets them %s",
					describe(write), g.rule(), describe(gained))
			}
		}
	}
}

// writers lists the ways to meet an allow, and then those with the further rights that the write's denies demand.
func (l *linter) writers(allow *lang.Clause, write *lang.Action) []standing {
	plain := l.standings.of(allow.Cond, true)
	all := slices.Clone(plain)
	for _, writer := range plain {
		rights, spared, changed := newEstimate(writer.says), []standing{writer}, false
		for _, deny := range write.Denies {
			if rights.of(deny.Cond) == eval.True {
				spared, changed = product(spared, l.standings.of(deny.Cond, false)), true
				spared = spared[:min(len(spared), maxStandings)]
			}
		}
		if changed && len(all) < 2*maxStandings {
			all = append(all, spared...)
		}
	}
	return all
}

func (s step) fix() string {
	switch {
	case s.write.Role == nil:
		return "narrow this rule, or guard that access with a role"
	case s.writer.has(namesSelf):
		return "narrow this rule, and let someone else decide who has the role"
	}
	return "narrow this rule, for example with `subject != user`"
}

// gain returns an action that the writer can come to by the step, or nil.
func (l *linter) gain(s step) *lang.Action {
	if !s.canTurn() {
		return nil
	}
	personal := !s.ofOthers && l.questionsOf(s.atom).personal()
	// A step that anyone may take, or that lifts a ban, also serves users who have other rights than the writer's.
	servesOthers := !s.writer.special() || personal && !s.opens
	users := []standing{s.writer}
	if servesOthers && s.clause.Rule.Kind == lang.Allow {
		for _, rest := range l.standings.of(s.clause.Cond, true) {
			users = append(users, slices.Concat(s.writer, slices.DeleteFunc(slices.Clone(rest), s.turns)))
		}
	}
	for _, user := range users {
		before, after := s.estimate(user, false), s.estimate(user, true)
		if before.of(s.clause.Cond) == after.of(s.clause.Cond) {
			continue
		}
		for _, a := range s.actions {
			gains := after.mayAllow(a)
			if s.clause.Rule.Kind == lang.Allow {
				gains = gains && before.best(a.Allows) != eval.True
			} else if servesOthers {
				gains = gains || after.best(a.Denies) != eval.True && len(l.ordinary(a)) > 0
			}
			if gains && !s.sameTarget(a) && !l.entitled(s, personal, a, after) {
				return a
			}
		}
	}
	return nil
}

// turns reports whether a literal is about what the step changes.
func (s step) turns(lit literal) bool {
	if has, ok := lit.atom.(*lang.HasRole); ok {
		own, _ := s.atom.(*lang.HasRole)
		return own != nil && asksFor(own, has.Holdings[0].Role)
	}
	return sameShape(lit.atom, s.atom)
}

func (s step) sameTarget(a *lang.Action) bool {
	if s.write.Role != nil {
		return a.Role == s.write.Role
	}
	return a.Node != nil && (a.Node.Contains(s.write.Node) || s.write.Node.Contains(a.Node))
}

// estimate describes a user before or after the step.
func (s step) estimate(user standing, taken bool) estimate {
	holds := s.opens == taken
	if role := s.write.Role; role != nil {
		if user = user.lacking(role); holds {
			user = user.holding(role)
		}
		e := newEstimate(user.says)
		e.filled = s.around
		return e
	}
	e := newEstimate(func(atom lang.Cond) eval.Truth {
		if _, isRole := atom.(*lang.HasRole); !isRole && sameShape(atom, s.atom) {
			return truthOf(holds)
		}
		return user.says(atom)
	})
	e.pinned, e.pinnedTo, e.filled = s.atom, truthOf(holds), s.around
	return e
}

// canTurn reports whether the writer has yet to pass the guard, and can write what it takes.
func (s step) canTurn() bool {
	_, isRole := s.atom.(*lang.HasRole)
	switch {
	case s.writer.has(func(atom lang.Cond) bool { return atom == s.atom }),
		s.opens && s.writer.says(s.atom) == eval.True,
		s.opens && newEstimate(s.writer.says).of(s.atom) == eval.True:
		return false
	case s.write.Role != nil:
		return s.writer.says(subjectIsUser) != eval.False && !s.writer.has(namesOthers)
	}
	return isRole || !s.opens || canWriteWanted(s.writer, s.write, s.atom)
}

var subjectIsUser = &lang.Compare{
	Op: lang.Equal, X: &lang.Subject{Source: lang.Source{Text: "subject"}}, Y: &lang.User{Source: lang.Source{Text: "user"}},
}

// namesOthers reports whether an atom confines the subject to names that the spec spells out.
func namesOthers(atom lang.Cond) bool {
	return candidates(atom, is[*lang.Subject]) != nil && !aboutUser(atom)
}

// refused reports whether the rules keep the step from just those users whom the guard stops.
func (l *linter) refused(s step) bool {
	user := s.writer
	if s.write.Role != nil {
		user = slices.Concat(standing{{subjectIsUser, true}}, user)
	} else if !s.opens && !s.ofOthers {
		user = user.holding(l.questionsOf(s.atom).roles...)
	}
	before := s.estimate(user, false)
	return before.of(s.allow.Cond) == eval.False || before.best(s.write.Denies) == eval.True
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
