package symbolic

import (
	"github.com/acgregate/acgen/analysis/internal/logic"
	"github.com/acgregate/acgen/analysis/internal/sat"
	"github.com/acgregate/acgen/lang"
)

// role describes who has a role. Its relations take an object's ids and then a user.
type role struct {
	role *lang.Role
	// has says that the role is in some of the concurrent permission sets, and disputed that it is not in all.
	has, disputed *relation
}

func (v *Vocabulary) role(r *lang.Role) *role {
	return shared(v.roles, v.twins.Roles, r, func() *role {
		created := &role{role: r}
		about := relation{object: r.Object, arity: len(r.Object.IDs) + 1, role: created}
		created.has = v.relation(about)
		about.contested = true
		created.disputed = v.relation(about)
		return created
	})
}

// holds says whether the scope's holder has a role on exactly one object.
func (e *Encoder) holds(on scope, r *lang.Role) Truth {
	facts, args := e.role(r), extend(on.ids, on.holder)
	has := e.And(on.unset.Not(), e.fact(facts.has, args))
	contested := e.Or(e.fact(facts.disputed, args), e.elsewhere(r, on.ids, on.holder))
	return e.unless(on.unknown, Truth{e.And(has, contested.Not()), has.Not()})
}

// elsewhere says when r is exclusive, and a user has it on another object than the one with these ids.
// One that refuses every request does not count.
func (e *Encoder) elsewhere(r *lang.Role, ids []logic.Term, user logic.Term) sat.Formula {
	if !r.Exclusive || len(ids) == 0 {
		return sat.False
	}
	return e.exists(among{relation: e.role(r).has, suffix: []logic.Term{user}, named: len(ids)}, func(there []logic.Term) Truth {
		return certain(e.And(e.AllEqual(ids, there).Not(), e.areIDs(there), e.ended(r.Object, there).Not()))
	}).True
}

func (e *Encoder) areIDs(terms []logic.Term) sat.Formula {
	all := sat.True
	for _, id := range terms {
		all = e.And(all, e.Equal(id, e.Text("")).Not())
	}
	return all
}

// has asks about the roles of any user.
func (e *Encoder) has(in scope, c *lang.Has) Truth {
	user := e.operand(in, c.User)
	return e.unless(user.unknown, e.forAll(func(v ...scalar) Truth {
		asked := in
		asked.holder = v[0].term
		nobody := e.Or(v[0].set.Not(), e.Equal(v[0].term, e.Text("")))
		return e.falseWhere(nobody, e.cond(asked, c.Role))
	}, user))
}
