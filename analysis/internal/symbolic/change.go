package symbolic

import (
	"slices"

	"github.com/acgregate/acgen/analysis/internal/logic"
	"github.com/acgregate/acgen/analysis/internal/sat"
	"github.com/acgregate/acgen/lang"
)

// change is what one request, or any number of requests for one action, may have done to a state.
type change struct {
	action *lang.Action
	reach
	// blank marks the first half of a create, which leaves the object live and empty.
	blank bool
}

// reach tells which facts a change touches.
type reach struct {
	// target is what the request names. It is nil if there may have been many.
	target []logic.Term
	// hit says when the change touches a fact, and what it then writes or counts.
	hit func(r *relation, tuple []logic.Term) (when sat.Formula, value logic.Term)
}

func (s *State) then(c change) *State { return &State{s.origin, append(slices.Clip(s.changes), c)} }

// After returns what a state becomes if e's request for a is carried out, which is so where when is true.
// That formula must not depend on any state. The id in a create must be one that the state does not know.
func (e *Encoder) After(s *State, a *lang.Action, when sat.Formula) *State {
	return s.then(change{action: a, reach: e.hits(e.Target(a), when)})
}

func (e *Encoder) hits(target []logic.Term, when sat.Formula) reach {
	return reach{append([]logic.Term{}, target...), func(r *relation, tuple []logic.Term) (sat.Formula, logic.Term) {
		if r.leaf != nil && r.contested {
			tuple = tuple[:len(tuple)-1]
		}
		n := min(len(target), len(tuple))
		return e.And(when, e.AllEqual(target[:n], tuple[:n])), e.asked.Value
	}}
}

// AfterAny returns what a state can become through any number of requests for a whose Target is within bounds.
// A fact is as it was, or as the last request that touched it left it. So if this is done for several actions,
// in any order, the result covers every order of their requests.
func (e *Encoder) AfterAny(s *State, a *lang.Action, within func(target []logic.Term) sat.Formula) *State {
	length, touched := len(e.Target(a)), map[*relation]*logic.Symbol{}
	values := &logic.Symbol{}
	c := change{action: a}
	c.hit = func(r *relation, tuple []logic.Term) (sat.Formula, logic.Term) {
		if r.leaf != nil && r.contested {
			r, tuple = r.leaf.filled, tuple[:len(tuple)-1]
		} else if r.contested {
			r = r.role.has
		}
		if touched[r] == nil {
			touched[r] = &logic.Symbol{}
			e.relations[touched[r]] = r
		}
		value := e.Apply(values, tuple[:min(length, len(tuple))]...)
		return e.And(within(extend(tuple, value)[:length]), e.Holds(touched[r], tuple...)), value
	}
	return s.then(c)
}

// effect is what a change does to the facts that it touches.
type effect uint8

const (
	leaves effect = iota
	adds
	removes
)

func (v *Vocabulary) effect(c change, r *relation) effect {
	a := c.action
	if r.object != a.Object && r.object != v.twins.Objects[a.Object] {
		return leaves
	}
	var touches, positive bool
	switch {
	case c.blank:
		touches = true
	case r.leaf != nil:
		touches = a.Node != nil && a.Verb != lang.Read && (a.Node.Contains(r.leaf.node) || a.Node.Contains(v.twins.Nodes[r.leaf.node]))
		positive = a.Verb != lang.Remove && a.Verb != lang.Disable && a.Verb != lang.Delete
	case r.role != nil:
		// A destroy leaves data and roles alone here, since nothing looks at those of an object that is not live.
		touches = a.Role == r.role.role || a.Verb == lang.Create && r.role.role.Creator
		positive = a.Verb != lang.Revoke
	default:
		touches, positive = a.Verb == lang.Destroy, true
	}
	switch {
	case !touches:
		return leaves
	case positive && !r.contested:
		return adds
	}
	return removes
}

// fact says when a tuple is in a relation.
func (e *Encoder) fact(r *relation, tuple []logic.Term) sat.Formula {
	holds := e.original(r, tuple)
	for _, c := range e.state.changes {
		effect := e.effect(c, r)
		if effect == leaves {
			continue
		}
		switch when, value := c.hit(r, tuple); {
		case effect == removes:
			holds = e.And(holds, when.Not())
		case c.action.Verb == lang.Increment:
			return e.Equal(e.count(r.leaf, tuple), e.Int(0)).Not()
		case c.action.Verb == lang.Assign && isBare(c.action.Node):
			holds = e.If(when, e.Equal(value, e.Text("")).Not(), holds)
		default:
			holds = e.Or(holds, when)
		}
	}
	return holds
}

// text returns the first value of a register that is filled.
func (e *Encoder) text(l *leaf, place []logic.Term) logic.Term {
	text := e.originalValue(l, place)
	for _, c := range e.state.changes {
		if e.effect(c, l.filled) == adds {
			when, value := c.hit(l.filled, place)
			text = e.Choose(when, value, text)
		}
	}
	return text
}

func (e *Encoder) count(l *leaf, place []logic.Term) logic.Term {
	count := e.Choose(e.original(l.filled, place), e.originalValue(l, place), e.Int(0))
	for _, c := range e.state.changes {
		effect := e.effect(c, l.filled)
		if effect == leaves {
			continue
		}
		switch when, value := c.hit(l.filled, place); {
		case effect == removes:
			count = e.Choose(when, e.Int(0), count)
		case c.target == nil:
			count = e.Choose(when, e.Apply(l.anyCount, place...), count)
		default:
			count = e.Choose(when, e.Sum(count, e.Number(value)), count)
		}
	}
	return count
}

// Overflows says when a is an increment that would take a counter of a state beyond int64.
func (e *Encoder) Overflows(s *State, a *lang.Action) sat.Formula {
	if a.Verb != lang.Increment {
		return sat.False
	}
	target := e.Target(a)
	count, amount := e.Ask(e.asked, s).count(e.leaf(a.Node), target[:len(target)-1]), e.Number(e.asked.Value)
	return e.Iff(e.Less(amount, e.Int(0)), e.Less(e.Sum(count, amount), count)).Not()
}
