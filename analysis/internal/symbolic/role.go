package symbolic

import (
	"github.com/acgregate/acgen/analysis/internal/logic"
	"github.com/acgregate/acgen/analysis/internal/sat"
	"github.com/acgregate/acgen/lang"
)

// role describes who has a role. Its predicates take an object's ids and then a user, except where noted.
type role struct {
	role *lang.Role
	// has says that the role is in some of the concurrent permission sets, and disputed that it is not in all.
	has, disputed *logic.Symbol
	// elsewhere says that the user has it on another object.
	elsewhere *logic.Symbol
	// stray says, of a user alone, that they have it on an object that nothing names.
	stray *logic.Symbol
}

func (e *Encoder) role(r *lang.Role) *role {
	return shared(e.roles, e.twins.Roles, r, func() *role {
		created := &role{role: r}
		m := meaning{role: created}
		created.has, created.disputed = e.predicate(m), e.predicate(m)
		created.elsewhere, created.stray = e.predicate(m), e.predicate(m)
		return created
	})
}

// holds says whether the acting user holds a role on exactly one object.
func (e *Encoder) holds(on scope, r *lang.Role) Truth {
	symbols, args := e.role(r), extend(on.ids, e.user)
	has := e.And(on.unset.Not(), e.Holds(symbols.has, args...))
	contested := e.Or(e.Holds(symbols.disputed, args...), e.elsewhere(r, on.ids, e.user))
	return e.unless(on.unknown, Truth{e.And(has, contested.Not()), has.Not()})
}

// elsewhere says when r is exclusive, and a user has it on another object than the one with these ids.
func (e *Encoder) elsewhere(r *lang.Role, ids []logic.Term, user logic.Term) sat.Formula {
	if !r.Exclusive || len(ids) == 0 {
		return sat.False
	}
	return e.Holds(e.role(r).elsewhere, extend(ids, user)...)
}

// defineElsewhere says that another object is one that the query names, or a stray one.
func (e *Encoder) defineElsewhere(q *logic.Query) {
	atoms := e.atomsAbout(q, func(m meaning) bool { return m.role != nil })
	for _, atom := range atoms {
		r := e.meanings[atom.Symbol].role
		if atom.Symbol != r.elsewhere || q.GaveUp() {
			continue
		}
		last := len(atom.Args) - 1
		here, user := atom.Args[:last], atom.Args[last]
		some := []sat.Formula{e.Holds(r.stray, user)}
		for _, other := range atoms {
			if other.Symbol == r.has || other.Symbol == r.elsewhere {
				there := other.Args[:last]
				some = append(some, e.And(e.Holds(r.has, extend(there, user)...), e.AllEqual(here, there).Not(), e.areIDs(there)))
			}
		}
		q.Require(e.Iff(atom.Formula, e.Or(some...)))
	}
}

func (e *Encoder) areIDs(terms []logic.Term) sat.Formula {
	all := sat.True
	for _, id := range terms {
		all = e.And(all, e.Equal(id, e.Text("")).Not())
	}
	return all
}
