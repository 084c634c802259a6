package report

import (
	"slices"

	"github.com/acgregate/acgen/analysis/lint"
	"github.com/acgregate/acgen/internal/plan"
	"github.com/acgregate/acgen/lang"
)

// roleView answers "what can a tutor do?" with the rules that ask for the role.
type roleView struct {
	Name phrase
	Doc  string
	Rows []roleRow
}

type roleRow struct {
	On           []phrase
	Effect       string
	When, Unless []way
}

// roleViews gives the view of a user without any role, and then one for each role. A policy without roles needs none.
func roleViews(policy *lang.Policy) []*roleView {
	anyone := &roleView{Name: say("Without any role")}
	views, viewOf := []*roleView{anyone}, map[*lang.Role]*roleView{nil: anyone}
	for _, o := range policy.Objects {
		for _, role := range o.Roles {
			viewOf[role] = &roleView{Name: say("% of "+o.Name, code(role.Name)), Doc: lint.WithoutAccepts(role.Doc)}
			views = append(views, viewOf[role])
		}
	}
	if len(views) == 1 {
		return nil
	}
	needs := roleNeedsOf(policy)
	for _, o := range policy.Objects {
		for _, c := range o.Clauses {
			if c.Rule.Kind == lang.Allow || c.Rule.Kind == lang.Deny {
				addClause(viewOf, needs, o, c)
			}
		}
	}
	return views
}

func addClause(viewOf map[*lang.Role]*roleView, needs roleNeeds, o *lang.Object, c *lang.Clause) {
	allows := c.Rule.Kind == lang.Allow
	var uses []roleUse
	when := map[roleUse][]way{}
	for _, alternative := range plan.Alternatives(c.Cond) {
		asked := rolesAskedFor(alternative)
		if allows && !needs.role(alternative, true) {
			asked = append(asked, roleUse{held: true})
		}
		for _, use := range asked {
			if when[use] == nil {
				uses = append(uses, use)
			}
			when[use] = withWay(when[use], wayOf(o, c, alternative))
		}
	}
	var unless []way
	if allows {
		unless = exceptions(o, c)
	}
	verbs := verbWords(o, c, lang.Verb.String, ", ")
	effect := either(allows, "may ", "may not ") + either(verbs == anything, "do anything", verbs)
	for _, use := range uses {
		on := []phrase{clauseTarget(c, say(o.Name))}
		viewOf[use.role].add(roleRow{on, either(use.held, "", "without the role, ") + effect, when[use], unless})
	}
}

// add joins rows that differ only in what they are about.
func (v *roleView) add(next roleRow) {
	for i, r := range v.Rows {
		if r.Effect == next.Effect && slices.EqualFunc(r.When, next.When, way.same) && slices.EqualFunc(r.Unless, next.Unless, way.same) {
			v.Rows[i].On = slices.Concat(r.On, next.On)
			return
		}
	}
	v.Rows = append(v.Rows, next)
}

// HasDenies reports whether the view's table needs a column for them.
func (v *roleView) HasDenies() bool {
	return slices.ContainsFunc(v.Rows, func(r roleRow) bool { return r.Unless != nil })
}
