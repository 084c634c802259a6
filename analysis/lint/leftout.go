package lint

import (
	"context"
	"slices"

	"github.com/acgregate/acgen/analysis/internal/sat"
	"github.com/acgregate/acgen/analysis/internal/symbolic"
	"github.com/acgregate/acgen/lang"
)

// gap is a destroy or an action that a deny or a never seems to cover, and does not.
type gap struct {
	clause *lang.Clause
	action *lang.Action
	// refused holds requests that the clause does cover, and that the action stands in for.
	refused []*lang.Action
	// container leads to the action's object, if that is not the clause's own but one that it lies within.
	container *lang.Ref
}

// checkLeftOutVerbs looks for a deny or a never that reads as if it covered a destroy or an action, and does not.
func (l *linter) checkLeftOutVerbs(ctx context.Context) {
	var gaps []gap
	for _, o := range l.policy.Objects {
		gaps = append(gaps, gapsIn(o)...)
	}
	encoders := encoders{}
	symbolic.InTurn(ctx, len(gaps), func(ctx context.Context, i int) {
		g := gaps[i]
		found := finding{leftOutVerb, g.clause.Rule.Pos}
		if l.warned[found] {
			return
		}
		e := encoders.of(g.refused[0].Object)
		binds, loses := g.binds(e)
		if open, err := e.Satisfiable(ctx, e.And(binds, g.allowed(e))); !open && err == nil {
			return
		}
		// The gap is harmless if the action is allowed only while there is nothing to lose.
		l.excused = append(l.excused, found)
		if open, err := e.Satisfiable(ctx, e.And(loses, g.allowed(e))); open || err != nil {
			l.warnOfLeftOutVerb(g, err)
		}
	})
}

func gapsIn(o *lang.Object) []gap {
	var gaps []gap
	if !o.Created && len(o.CustomVerbs) == 0 && len(o.LiveLayers) == 0 {
		return nil
	}
	protected := protectedBy(o)
	for _, a := range o.Actions {
		if a.Verb != lang.Destroy && a.Verb != lang.Custom || !permitted(a) {
			continue
		}
		for _, c := range o.Clauses {
			switch {
			case !forbids(c) || slices.Contains(a.Denies, c) || slices.Contains(a.Nevers, c):
			case a.Verb == lang.Destroy && protected[c] != nil:
				gaps = append(gaps, gap{clause: c, action: a, refused: protected[c]})
			case c.Node == nil && slices.Contains(c.Verbs, lang.Delete) && (a.Verb == lang.Destroy || isBan(c)):
				gaps = append(gaps, gap{clause: c, action: a, refused: []*lang.Action{a}})
			}
		}
	}
	for _, container := range o.LiveLayers {
		destroy := container.Object.Action(lang.Destroy, nil, nil)
		for _, c := range o.Clauses {
			// A ban keeps users out of an object, and does not promise that the object stays.
			if protected[c] != nil && !isBan(c) && permitted(destroy) {
				gaps = append(gaps, gap{c, destroy, protected[c], container})
			}
		}
	}
	return gaps
}

func forbids(c *lang.Clause) bool { return c.Rule.Kind == lang.Deny || c.Rule.Kind == lang.Never }

func isBan(c *lang.Clause) bool { return c.Node == nil && slices.Contains(c.Verbs, lang.Read) }

// takingVerbs can take away what is there, as a destroy does.
var takingVerbs = []lang.Verb{lang.Assign, lang.Remove, lang.Disable, lang.Increment, lang.Delete, lang.Revoke, lang.Destroy}

// protectedBy lists, for each deny and never of an object, the actions by which it keeps something from being taken away.
func protectedBy(o *lang.Object) map[*lang.Clause][]*lang.Action {
	protected := map[*lang.Clause][]*lang.Action{}
	for _, a := range o.Actions {
		for _, c := range slices.Concat(a.Denies, a.Nevers) {
			if slices.Contains(takingVerbs, a.Verb) && slices.Contains(c.Verbs, a.Verb) && (a.Verb != lang.Assign || !validates(c)) {
				protected[c] = append(protected[c], a)
			}
		}
	}
	return protected
}

// validates reports whether a clause only says which values may be written, whatever is stored.
func validates(c *lang.Clause) bool {
	operands := lang.Operands(c.Cond)
	return slices.ContainsFunc(operands, is[*lang.Value]) && !slices.ContainsFunc(operands, is[*lang.Field]) &&
		!slices.ContainsFunc(outermostAtoms(c.Cond), func(atom lang.Cond) bool { return !aboutRequest(atom) })
}

// binds says when the clause refuses the user a request that the gap's action stands in for,
// and when that request also has something to take away.
func (g gap) binds(e *symbolic.Encoder) (binds, loses sat.Formula) {
	// A wipe leaves no text in a register, so a clause against some other value does not speak of it.
	emptied := newRewriter(func(x lang.Operand, _ bool) lang.Operand {
		return either[lang.Operand](is[*lang.Value](x) && x.Scalar() == lang.Text, &lang.TextLit{}, nil)
	}).clause(g.clause)
	binds, loses = sat.False, sat.False
	for _, a := range g.refused {
		refuses := e.Clause(a, either(a.Verb == lang.Assign, emptied, g.clause)).True
		there := e.Clause(a, &lang.Clause{Rule: g.clause.Rule, Cond: isThere(a)}).True
		binds, loses = e.Or(binds, refuses), e.Or(loses, e.And(refuses, there))
	}
	return binds, loses
}

// isThere asks whether what a request would take away is stored. The object as a whole always is.
func isThere(a *lang.Action) lang.Cond {
	switch {
	case a.Role != nil:
		return &lang.Has{User: &lang.Subject{}, Role: &lang.HasRole{Holdings: []lang.Holding{{Role: a.Role}}}}
	case a.Node == nil || a.Verb == lang.Delete && a.Node.Parent == nil:
		return &lang.Const{Value: true}
	}
	field := &lang.Field{Node: a.Node}
	for i := range a.Node.KeyCount() {
		field.Keys = append(field.Keys, &lang.Key{Index: i})
	}
	if a.Verb == lang.Remove {
		return &lang.In{X: &lang.Value{Type: lang.Text}, Of: field}
	}
	return &lang.Not{X: &lang.IsEmpty{X: field}}
}

// allowed says when the same user may do the gap's action.
func (g gap) allowed(e *symbolic.Encoder) sat.Formula {
	if g.container == nil {
		return e.Allowed(g.action)
	}
	anyOf := func(clauses []*lang.Clause) lang.Cond {
		conds := each(clauses, func(c *lang.Clause) lang.Cond { return c.Cond })
		return &lang.Or{Parts: append(conds, &lang.Const{}, &lang.Const{})}
	}
	// The container's rules, asked from within like one of its lets.
	may := &lang.Let{Object: g.action.Object, Cond: &lang.And{Parts: []lang.Cond{anyOf(g.action.Allows), &lang.Not{X: anyOf(g.action.Denies)}}}}
	inspect := g.refused[0].Object.Action(lang.Inspect, nil, nil)
	asked := &lang.Clause{Rule: g.clause.Rule, Cond: &lang.UseLet{Of: g.container, Let: may}}
	return e.And(e.WellFormed(inspect), e.Clause(inspect, asked).True)
}

func (l *linter) warnOfLeftOutVerb(g gap, doubt error) {
	a, rule := g.action, g.clause.Rule
	verb, effect := "destroy", "users whom it binds can still "+describe(a)
	fix := "also deny `destroy` under this condition"
	switch {
	case a.Custom != nil:
		verb, fix = a.Custom.Name, "also deny `"+a.Custom.Name+"` under this condition"
	case g.container != nil:
		effect += ", which ends each " + g.refused[0].Object.Name + " within it"
		fix = "narrow who may " + describe(a) + ", or keep the condition in " + a.Object.Name + " and deny `destroy` there too"
	case g.refused[0].Role != nil:
		effect += ", which takes away all roles on it"
	default:
		effect += ", which wipes its data"
	}
	if slices.ContainsFunc(lang.Operands(g.clause.Cond), partOfRequest) && g.container == nil {
		fix = "also deny `destroy` while there is something that this line protects"
	}
	if doubt != nil {
		effect = "whether users whom it binds can " + describe(a) + " is unknown: " + symbolic.Reason(doubt)
	}
	l.warn(leftOutVerb, rule.Pos, fix+"; if it is meant, "+howToAccept(leftOutVerb), "this %s does not cover `%s`: %s", noun(rule), verb, effect)
}

// partOfRequest reports whether an operand is one that a destroy does not have.
func partOfRequest(x lang.Operand) bool {
	return is[*lang.Value](x) || is[*lang.Subject](x) || is[*lang.Key](x)
}

// noun names a deny or a never for a message.
func noun(rule *lang.Rule) string { return either(rule.Kind == lang.Deny, "deny", "claim") }
