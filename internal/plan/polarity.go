package plan

import (
	"iter"

	"github.com/acgregate/acgen/lang"
)

// holder says whose roles a condition asks about.
type holder uint8

const (
	actor holder = iota
	// target is the subject or the value of the request.
	target
	bystander
)

func holderOf(x lang.Operand) holder {
	switch x.(type) {
	case *lang.User:
		return actor
	case *lang.Subject, *lang.Value:
		return target
	}
	return bystander
}

// test is a part of a rule's condition. If it closes, its being true works against the request.
type test struct {
	cond   lang.Cond
	closes bool
	whose  holder
}

func (t test) roles() (roles []*lang.Role) {
	if has, ok := t.cond.(*lang.HasRole); ok {
		for _, h := range has.Holdings {
			roles = append(roles, h.Role)
		}
	}
	return roles
}

// decidingClauses yields the clauses of all allows and denies, and whether each is a deny.
func decidingClauses(policy *lang.Policy) iter.Seq2[*lang.Clause, bool] {
	return func(yield func(*lang.Clause, bool) bool) {
		for _, o := range policy.Objects {
			for _, clause := range o.Clauses {
				if kind := clause.Rule.Kind; (kind == lang.Allow || kind == lang.Deny) && !yield(clause, kind == lang.Deny) {
					return
				}
			}
		}
	}
}

// walkTests visits the smallest parts of a test, through lets. It passes over the lets that are in seen.
func walkTests(t test, seen map[test]bool, visit func(test)) {
	switch cond := t.cond.(type) {
	case *lang.Not:
		walkTests(test{cond.X, !t.closes, t.whose}, seen, visit)
	case *lang.And, *lang.Or:
		for _, t.cond = range lang.Parts(cond) {
			walkTests(t, seen, visit)
		}
	case *lang.Quantifier:
		walkTests(test{cond.Body, t.closes, t.whose}, seen, visit)
	case *lang.Has:
		if t.whose = holderOf(cond.User); t.whose == target {
			seen = map[test]bool{} // What such a test does depends on its rule.
		}
		walkTests(test{cond.Role, t.closes, t.whose}, seen, visit)
	case *lang.UseLet:
		if t.cond = cond.Let.Cond; !seen[t] {
			seen[t] = true
			walkTests(t, seen, visit)
		}
	default:
		visit(t)
	}
}
