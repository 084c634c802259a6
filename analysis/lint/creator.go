package lint

import (
	"context"
	"slices"

	"github.com/acgregate/acgen/analysis/internal/sat"
	"github.com/acgregate/acgen/analysis/internal/symbolic"
	"github.com/acgregate/acgen/lang"
)

// checkCreatorRoles looks for a user who gets a role by creating an object, although a deny or a never keeps its grant from them.
func (l *linter) checkCreatorRoles(ctx context.Context) {
	type withheld struct {
		grant  *lang.Action
		clause *lang.Clause
	}
	var all []withheld
	for _, o := range l.policy.Objects {
		for _, a := range o.Actions {
			if a.Verb != lang.Grant || !a.Role.Creator || !permitted(o.Action(lang.Create, nil, nil)) {
				continue
			}
			for _, c := range slices.Concat(a.Denies, a.Nevers) {
				// One that names `create` too is about that request already.
				if !slices.Contains(c.Verbs, lang.Create) {
					all = append(all, withheld{a, c})
				}
			}
		}
	}
	symbolic.InTurn(ctx, len(all), func(ctx context.Context, i int) {
		role, rule := all[i].grant.Role, all[i].clause.Rule
		gets, err := getsByCreating(ctx, all[i].grant, all[i].clause)
		if !gets && err == nil {
			return
		}
		effect := "a user from whom it withholds " + role.Object.Name + "." + role.Name + " gets that role by creating a new " + role.Object.Name
		if err != nil {
			effect = "whether " + effect + " is unknown: " + symbolic.Reason(err)
		}
		l.warn(creatorRole, rule.Pos,
			"also deny `create` to those users, with `user` in place of any `subject`; if it is meant, "+howToAccept(creatorRole),
			"this %s does not cover a `creator role`: %s", noun(rule), effect)
	})
}

// getsByCreating reports whether a user may create an object on which the clause would refuse them the grant to themselves.
func getsByCreating(ctx context.Context, grant *lang.Action, c *lang.Clause) (bool, error) {
	o, v, start := grant.Object, symbolic.NewVocabulary(), symbolic.CalmState()
	user := v.Variable("user", true)
	r := symbolic.Request{User: user, Subject: user, Value: v.Variable("value", false), Context: symbolic.NewContext()}
	for _, id := range o.IDs {
		r.IDs = append(r.IDs, v.Variable(id, true))
	}
	e := v.Ask(r, start)
	// A line that lets nobody be granted the role, or nobody grant it to themselves, leaves it to the creator on purpose.
	if picks, err := e.Satisfiable(ctx, e.Clause(grant, c).True.Not()); !picks {
		return false, err
	}
	r.IDs = append(slices.Clone(r.IDs[:len(r.IDs)-1]), v.Unborn(start, o.IDs[len(o.IDs)-1]))
	e = v.Ask(r, start)
	create := o.Action(lang.Create, nil, nil)
	// It is judged on the new object, so that `if not owner` does not count against its first owner.
	binds := v.Ask(r, e.After(start, create, sat.True)).Clause(grant, c).True
	if !slices.ContainsFunc(o.Roles, func(other *lang.Role) bool { return other.Creator && other != grant.Role }) {
		// Nor does a line that binds only because the creator now has this very role.
		binds = e.And(binds, e.Clause(create, c).True)
	}
	return e.Satisfiable(ctx, e.And(e.Allowed(create), binds))
}
