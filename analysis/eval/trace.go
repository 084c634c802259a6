package eval

import (
	"cmp"
	"slices"

	"github.com/acgregate/acgen/lang"
)

// The bounds that keep the trace of one clause readable on a large graph.
const (
	// maxDescent is how many recursive lets are spelled out within one another.
	maxDescent = 100
	// maxBranches is how many elements, and recursive lets that are not true, are spelled out in all.
	maxBranches = 50
)

type tracer struct {
	Explanation
	noted map[factKey]bool
	// contested is set whenever something contested is read.
	contested bool
	// spelled holds the lets that the current clause has spelled out, with nil for those that it is still in.
	spelled           map[letIn]*Trace
	descent, branches int
}

func (e *evaluation) trace(a *lang.Action, check Check) {
	if e.tracer == nil {
		return
	}
	check.Place = e.request.Place
	for _, clause := range slices.Concat(a.Allows, a.Denies) {
		e.tracer.spelled, e.tracer.branches = map[letIn]*Trace{}, 0
		check.Clauses = append(check.Clauses, TracedClause{clause, e.traceCond(e.self, clause.Cond)})
	}
	e.tracer.Checks = append(e.tracer.Checks, check)
}

func (e *evaluation) traceCond(in scope, c lang.Cond) Trace {
	plain := in
	plain.proving, e.tracer.contested = nil, false
	t := Trace{Cond: c, Truth: e.truth(plain, c, Unknown)}
	t.Contested = e.tracer.contested
	switch c := c.(type) {
	case *lang.UseLet:
		e.traceLet(&t, in, c)
	case *lang.Quantifier:
		e.traceQuantifier(&t, in, c)
	case *lang.Has:
		e.traceHas(&t, in, c)
	case *lang.HasRole:
		t.At = e.heldOn(in, c)
	default:
		for _, part := range lang.Parts(c) {
			t.Parts = append(t.Parts, e.traceCond(in, part))
		}
	}
	if len(t.Parts) > 0 {
		t.Open = slices.ContainsFunc(t.Parts, func(part Trace) bool { return part.Open })
		t.Contested = slices.ContainsFunc(t.Parts, func(part Trace) bool { return part.Contested })
	} else if t.Truth == Unknown {
		t.Open = e.usesFreeKey(c) || e.usesWipedValue(c)
	}
	t.Open, t.Contested = t.Open && t.Truth == Unknown, t.Contested && t.Truth == Unknown
	return t
}

func (e *evaluation) traceLet(t *Trace, in scope, use *lang.UseLet) {
	to, key := e.enter(in, use)
	recursive, tracer := use.Let.Group != nil, e.tracer
	if to.presence == unknown || to.presence == unset && recursive {
		return
	}
	t.At = to.place()
	if earlier, spelled := tracer.spelled[key]; spelled {
		t.Loop = earlier == nil && t.Truth == Unknown
		t.Contested = earlier != nil && earlier.Contested
		return
	}
	if recursive {
		if in.proving != nil && e.useLet(in, use) != True {
			return
		}
		if t.Cut = tracer.descent == maxDescent || t.Truth != True && !tracer.branch(); t.Cut {
			return
		}
		if t.Truth == True {
			to.proving = e.circuitOf(use.Let).solve(to, key)
		}
		tracer.descent++
		defer func() { tracer.descent-- }()
	}
	tracer.spelled[key] = nil
	t.Parts = []Trace{e.traceCond(to, use.Let.Cond)}
	tracer.spelled[key] = &t.Parts[0]
}

// branch reports whether there is room for one more branch, and takes it.
func (t *tracer) branch() bool {
	t.branches++
	return t.branches <= maxBranches
}

func (e *evaluation) traceQuantifier(t *Trace, in scope, q *lang.Quantifier) {
	elements, _ := e.elements(in, q)
	settler := slices.IndexFunc(elements, func(inner scope) bool { return e.truth(inner, q.Body, Unknown) == settling(q) })
	if settler >= 0 {
		elements = elements[settler : settler+1]
	} else if t.Truth == Unknown { // so that a cut leaves the reason in
		elements = slices.DeleteFunc(elements, func(inner scope) bool { return e.truth(inner, q.Body, Unknown) != Unknown })
	}
	for _, inner := range elements {
		if t.Cut = settler < 0 && !e.tracer.branch(); t.Cut {
			return
		}
		part := e.traceCond(inner, q.Body)
		part.Element = inner.bound.text
		t.Parts = append(t.Parts, part)
	}
}

// traceHas spells out the role if it is asked of one user.
func (e *evaluation) traceHas(t *Trace, in scope, c *lang.Has) {
	if users := slices.Compact(e.values(in, c.User)); len(users) == 1 && users[0].text != "" {
		in.holder = users[0].text
		t.Parts = []Trace{e.traceCond(in, c.Role)}
	}
}

// heldOn returns the first object on which the role is held, if there is one.
func (e *evaluation) heldOn(in scope, c *lang.HasRole) lang.Place {
	for _, h := range c.Holdings {
		if on := e.resolve(in, h.On); on.presence == present && e.holds(cmp.Or(in.holder, e.request.User), h.Role, on) == True {
			return on.place()
		}
	}
	return lang.Place{}
}

func (e *evaluation) usesWipedValue(c lang.Cond) bool {
	return e.request.Verb == lang.Delete && slices.ContainsFunc(lang.Operands(c), func(x lang.Operand) bool {
		_, isValue := x.(*lang.Value)
		return isValue
	})
}
