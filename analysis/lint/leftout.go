package lint

import (
	"context"
	"slices"

	"github.com/acgregate/acgen/analysis/internal/symbolic"
	"github.com/acgregate/acgen/lang"
)

// checkLeftOutVerbs looks for a deny or a never that reads as if it covered a destroy or an action, and does not.
func (l *linter) checkLeftOutVerbs(ctx context.Context) {
	type gap struct {
		clause *lang.Clause
		action *lang.Action
	}
	var gaps []gap
	for _, o := range l.policy.Objects {
		for _, a := range o.Actions {
			if a.Verb != lang.Destroy && a.Verb != lang.Custom || !permitted(a) {
				continue
			}
			for _, c := range o.Clauses {
				if seemsToCover(c, a) && !slices.Contains(a.Denies, c) && !slices.Contains(a.Nevers, c) {
					gaps = append(gaps, gap{c, a})
				}
			}
		}
	}
	encoders := map[*lang.Object]*symbolic.Encoder{}
	symbolic.InTurn(ctx, len(gaps), func(ctx context.Context, i int) {
		c, a := gaps[i].clause, gaps[i].action
		if encoders[a.Object] == nil {
			encoders[a.Object] = symbolic.New(a.Object, symbolic.Twins{})
		}
		e := encoders[a.Object]
		if open, err := e.Satisfiable(ctx, e.And(e.Clause(a, c).True, e.Allowed(a))); open || err != nil {
			l.warnOfLeftOutVerb(c.Rule, a, err)
		}
	})
}

// seemsToCover reports whether a clause protects data that the action wipes, or shuts users out of all the object's data.
func seemsToCover(c *lang.Clause, a *lang.Action) bool {
	if c.Rule.Kind != lang.Deny && c.Rule.Kind != lang.Never || c.Role != nil || !slices.Contains(c.Verbs, lang.Delete) {
		return false
	}
	// A destroy or an action has no keys, so a clause about certain entries says nothing of it.
	return !slices.ContainsFunc(lang.Operands(c.Cond), is[*lang.Key]) &&
		(a.Verb == lang.Destroy || c.Node == nil && slices.Contains(c.Verbs, lang.Read))
}

func (l *linter) warnOfLeftOutVerb(rule *lang.Rule, a *lang.Action, doubt error) {
	verb, effect := "destroy", "users whom it binds can still "+describe(a)
	if a.Custom != nil {
		verb = a.Custom.Name
	} else {
		effect += ", which wipes its data"
	}
	if doubt != nil {
		effect = "whether users whom it binds can " + describe(a) + " is unknown: " + symbolic.Reason(doubt)
	}
	l.warn(leftOutVerb, rule.Pos, "also deny `"+verb+"` under this condition; if it is meant, "+howToAccept(leftOutVerb),
		"this %s does not cover `%s`: %s", either(rule.Kind == lang.Deny, "deny", "claim"), verb, effect)
}
