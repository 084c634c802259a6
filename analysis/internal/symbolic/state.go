package symbolic

import (
	"slices"

	"github.com/acgregate/acgen/analysis/internal/logic"
	"github.com/acgregate/acgen/analysis/internal/sat"
	"github.com/acgregate/acgen/lang"
)

// State is stored data and roles: those that a question starts from, and the changes since.
type State struct {
	*origin
	changes []change
}

// origin is any state, unless it is calm or given.
type origin struct {
	// calm rules out concurrent values and disputed roles.
	calm bool
	// given lists all the facts that there are, if it is not nil.
	given map[*relation][]givenFact
	// unborn lists texts that are in none of its facts.
	unborn []logic.Term
	// objects lists the ids of which a given state says something.
	objects map[*lang.Object][][]logic.Term
}

// givenFact has a value if it is about a register or a counter.
type givenFact struct {
	tuple []logic.Term
	value logic.Term
}

// CalmState returns any state that has no concurrent values or disputed roles.
func CalmState() *State { return &State{origin: &origin{calm: true}} }

// Unborn returns an id that no State with the same origin knows at its start. The hint is what it is named after.
func (v *Vocabulary) Unborn(s *State, hint string) logic.Term {
	id := v.UnusedText(hint)
	s.unborn = append(s.unborn, id)
	return id
}

// GivenState returns the state that givens describe, of which no two speak of one place.
func (v *Vocabulary) GivenState(givens []lang.Step) *State {
	o := &origin{given: map[*relation][]givenFact{}, objects: map[*lang.Object][][]logic.Term{}}
	for _, step := range givens {
		switch g := step.(type) {
		case *lang.GivenData:
			v.giveData(o, g)
		case *lang.GivenRole:
			v.giveRole(o, g)
		case *lang.GivenDestroyed:
			o.add(v.end(g.Object), v.Texts(g.IDs), 0)
		}
	}
	return &State{origin: o}
}

// Texts returns constant texts.
func (v *Vocabulary) Texts(texts []string) []logic.Term {
	terms := make([]logic.Term, len(texts))
	for i, text := range texts {
		terms[i] = v.Text(text)
	}
	return terms
}

func (o *origin) add(r *relation, tuple []logic.Term, value logic.Term) {
	o.given[r] = append(o.given[r], givenFact{tuple, value})
	ids := tuple[:len(r.object.IDs)]
	if !slices.ContainsFunc(o.objects[r.object], func(known []logic.Term) bool { return slices.Equal(known, ids) }) {
		o.objects[r.object] = append(o.objects[r.object], ids)
	}
}

func (v *Vocabulary) giveData(o *origin, g *lang.GivenData) {
	l, place := v.leaf(g.Node), v.Texts(slices.Concat(g.IDs, g.Keys))
	if g.Enabled || g.Count != 0 {
		o.add(l.filled, place, v.Int(g.Count))
	}
	for i, text := range v.Texts(g.Strings) {
		switch {
		case g.Node.Type.IsSet():
			o.add(l.filled, extend(place, text), 0)
		case i > 0:
			o.add(l.others, extend(place, text), 0)
		case !isBare(g.Node) || g.Strings[0] != "":
			o.add(l.filled, place, text)
		}
	}
}

func (v *Vocabulary) giveRole(o *origin, g *lang.GivenRole) {
	r := v.role(g.Role)
	for _, user := range slices.Compact(slices.Sorted(slices.Values(slices.Concat(g.Holders...)))) {
		tuple := extend(v.Texts(g.IDs), v.Text(user))
		o.add(r.has, tuple, 0)
		if slices.ContainsFunc(g.Holders, func(users []string) bool { return !slices.Contains(users, user) }) {
			o.add(r.disputed, tuple, 0)
		}
	}
}

// original says when a tuple is in a relation before any change.
func (e *Encoder) original(r *relation, tuple []logic.Term) sat.Formula {
	switch {
	case e.state.given != nil:
		some := make([]sat.Formula, len(e.state.given[r]))
		for i, fact := range e.state.given[r] {
			some[i] = e.AllEqual(fact.tuple, tuple)
		}
		return e.Or(some...)
	case e.state.calm && r.contested:
		return sat.False
	}
	return e.Holds(r.symbol, tuple...)
}

// originalValue returns the first value of a register or counter that is filled before any change.
func (e *Encoder) originalValue(l *leaf, place []logic.Term) logic.Term {
	if e.state.given == nil {
		return e.Apply(l.first, place...)
	}
	value := e.Text("")
	if l.first.Int {
		value = e.Int(0)
	}
	for _, fact := range e.state.given[l.filled] {
		value = e.Choose(e.AllEqual(fact.tuple, place), fact.value, value)
	}
	return value
}

// written lists the tuples that givens and requests may have put in a relation.
func (v *Vocabulary) written(r *relation, s *State) [][]logic.Term {
	var all [][]logic.Term
	for _, fact := range s.given[r] {
		all = append(all, fact.tuple)
	}
	for _, c := range s.changes {
		if v.effect(c, r) == adds && c.target != nil {
			all = append(all, c.target[:r.arity])
		}
	}
	return all
}

// isListed reports whether a relation has no other tuples than those that are written.
func (v *Vocabulary) isListed(r *relation, s *State) bool {
	return s.given != nil && !slices.ContainsFunc(s.changes, func(c change) bool { return c.target == nil && v.effect(c, r) == adds })
}
