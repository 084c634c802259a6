// Package enumerate tries every request in every state of a small world, through the evaluator.
// It shares nothing with the prover, whose tests use it as their reference.
package enumerate

import (
	"cmp"
	"slices"

	"github.com/acgregate/acgen/analysis/eval"
	"github.com/acgregate/acgen/lang"
)

// The world: specgen's literals, and something beyond them on every side.
var (
	names   = []string{"a", "b", "c"}
	texts   = []string{"a", "b", "c", ""}
	numbers = []string{"-2", "-1", "0", "1", "2"}
)

// Outcomes lists each pair of outcomes that one request in one state has under two policies.
type Outcomes map[[2]eval.Outcome]bool

// Compare tries an action of a policy and the same action of another, which has the same declarations in
// the same order. It gives up after limit decisions, and reports whether it tried everything.
//
// It varies only the data and roles that the evaluator looks at, since no other can change an outcome.
func Compare(policies [2]*lang.Policy, actions [2]*lang.Action, limit int) (seen Outcomes, complete bool) {
	s := &search{policies: policies, actions: actions, left: limit, seen: Outcomes{}, fixed: map[string][2]lang.Step{}}
	for _, s.request = range requests(actions[0]) {
		s.varyContext(0)
	}
	return s.seen, s.left >= 0
}

type search struct {
	policies [2]*lang.Policy
	actions  [2]*lang.Action
	states   [2]eval.State
	request  lang.Request
	// fixed holds the content of the cells and context fields that are being varied further up.
	fixed map[string][2]lang.Step
	left  int
	seen  Outcomes
}

func requests(a *lang.Action) []lang.Request {
	values := []string{""}
	switch {
	case a.Role != nil || a.Verb == lang.Inspect:
		values = names
	case a.Verb == lang.Increment || a.Verb == lang.Assign && a.Node.OfInt:
		values = numbers
	case a.Verb == lang.Assign || a.Verb == lang.Add || a.Verb == lang.Remove:
		values = texts
	}
	var all []lang.Request
	for _, who := range Tuples(names, 1+len(a.Object.IDs)) {
		for _, keys := range Tuples(texts, a.Node.KeyCount()) {
			for _, value := range values {
				all = append(all, lang.Request{User: who[0], Verb: a.Verb, Place: lang.Place{IDs: who[1:], Keys: keys}, Value: value})
			}
		}
	}
	return all
}

// Tuples lists all lists of n texts that are taken from some. No two share memory.
func Tuples(of []string, n int) [][]string {
	if n == 0 {
		return [][]string{nil}
	}
	var all [][]string
	for _, start := range Tuples(of, n-1) {
		for _, item := range of {
			all = append(all, append(slices.Clip(start), item))
		}
	}
	return all
}

func (s *search) varyContext(field int) {
	if field == len(s.policies[0].Context) {
		s.explore()
		return
	}
	for _, given := range contextValues(s.policies[0].Context[field].Type) {
		var both [2]lang.Step
		for i, p := range s.policies {
			both[i] = &lang.GivenContext{Field: p.Context[field], String: given.String, Int: given.Int, Bool: given.Bool}
		}
		s.fix(s.policies[0].Context[field].Name, both)
		s.varyContext(field + 1)
	}
}

func contextValues(t lang.Scalar) []lang.GivenContext {
	switch t {
	case lang.Bool:
		return []lang.GivenContext{{}, {Bool: true}}
	case lang.Int:
		return []lang.GivenContext{{Int: -2}, {Int: -1}, {}, {Int: 1}, {Int: 2}}
	default:
		return []lang.GivenContext{{}, {String: "a"}, {String: "b"}, {String: "c"}}
	}
}

// explore decides the request, and then varies the first cell that the decision looked at and that is not fixed.
func (s *search) explore() {
	if s.left--; s.left < 0 {
		return
	}
	var outcomes [2]eval.Outcome
	var cells, lives []cell
	for i, a := range s.actions {
		p, r := s.policies[i], s.request
		r.Object, r.Node, r.Role, r.Custom = a.Object, a.Node, a.Role, a.Custom
		explained := s.states[i].Explain(r)
		outcomes[i], lives = explained.Outcome, append(lives, lifeOf(p, r.IDs)...)
		for _, fact := range explained.Facts {
			cells, lives = append(cells, cellsOf(p, fact.Place, fact.Role, fact.User)...), append(lives, lifeOf(p, fact.IDs)...)
		}
		for _, role := range a.Object.Roles {
			if role.Exclusive && (a.Verb == lang.Grant && a.Role == role || a.Verb == lang.Create && role.Creator) {
				cells = append(cells, cellsOf(p, r.Place, role, cmp.Or(r.Value, r.User))...)
			}
		}
	}
	s.seen[outcomes] = true
	for _, c := range append(cells, lives...) {
		if _, fixed := s.fixed[c.name]; !fixed {
			s.vary(c)
			return
		}
	}
}

func (s *search) vary(c cell) {
	users := []string{s.request.User, cmp.Or(c.user, s.request.User)}
	if s.request.Verb == lang.Grant {
		users = append(users, s.request.Value)
	}
	users = slices.Compact(slices.Sorted(slices.Values(users)))
	contents := [2][]lang.Step{c.contents(s.policies[0], users), c.contents(s.policies[1], users)}
	// Going backwards ends on the empty content, which is how the cell was found.
	for i := len(contents[0]) - 1; i >= 0 && s.left >= 0; i-- {
		s.fix(c.name, [2]lang.Step{contents[0][i], contents[1][i]})
		s.explore()
	}
	delete(s.fixed, c.name)
}

// fix gives a cell its content. No given brings an object back to life, so for that the states are built anew.
func (s *search) fix(name string, content [2]lang.Step) {
	s.fixed[name] = content
	for i := range s.states {
		if content[i] == nil {
			s.states[i] = eval.State{}
			for _, other := range s.fixed {
				s.states[i].Apply(other[i])
			}
		}
		s.states[i].Apply(content[i])
	}
}
