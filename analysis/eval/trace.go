package eval

import (
	"slices"

	"github.com/acgregate/acgen/lang"
	"github.com/acgregate/acgen/runtime/crdt"
)

// Explanation is a decision with its grounds.
type Explanation struct {
	Decision
	// Checks has one entry for an update. A read has one for each field, and then one for each stored entry.
	Checks []Check
	// Facts lists, once each, what the conditions look at.
	Facts []Fact
}

// Check is one application of an action's rules.
type Check struct {
	// Place has fewer keys than its node needs where a read leaves them free. The outcome is then the best for any key.
	lang.Place
	Outcome Outcome
	Rule    *lang.Rule
	// ByKey marks a field that a read may show under some free keys only. Stored marks the check of a stored entry.
	ByKey, Stored bool
	// Clauses holds the allows and then the denies.
	Clauses []TracedClause
}

// TracedClause is a clause with the value of its condition.
type TracedClause struct {
	*lang.Clause
	Trace Trace
}

// Trace is the value of a condition and of its parts. The one part of a let is its definition,
// which a clause spells out only the first time.
type Trace struct {
	Cond  lang.Cond
	Truth Truth
	// Open is set where the value is unknown because the request does not name a key or value that it depends on.
	Open  bool
	Parts []Trace
}

// Fact is what a place holds or, where Role is set, whether the acting user holds that role on an object.
type Fact struct {
	lang.Place
	Value crdt.Value
	Role  *lang.Role
	Held  Truth
}

// Explain answers a request as Decide does, and evaluates every part of every rule that bears on it.
func (s *State) Explain(r lang.Request) Explanation {
	e := s.evaluate(r)
	e.tracer = &tracer{}
	decision := e.decide()
	return Explanation{Decision: decision, Checks: e.tracer.checks, Facts: e.tracer.facts}
}

type tracer struct {
	checks  []Check
	facts   []Fact
	spelled map[letIn]bool
}

func (e *evaluation) note(fact Fact) {
	if e.tracer == nil {
		return
	}
	if !slices.ContainsFunc(e.tracer.facts, func(f Fact) bool {
		return f.Node == fact.Node && f.Role == fact.Role && slices.Equal(f.IDs, fact.IDs) && slices.Equal(f.Keys, fact.Keys)
	}) {
		fact.Value = clone(fact.Value)
		e.tracer.facts = append(e.tracer.facts, fact)
	}
}

func (e *evaluation) trace(a *lang.Action, check Check) {
	if e.tracer == nil {
		return
	}
	check.Place = e.request.Place
	for _, clause := range slices.Concat(a.Allows, a.Denies) {
		e.tracer.spelled = map[letIn]bool{}
		check.Clauses = append(check.Clauses, TracedClause{clause, e.traceCond(e.self, clause.Cond)})
	}
	e.tracer.checks = append(e.tracer.checks, check)
}

func (e *evaluation) traceCond(in scope, c lang.Cond) Trace {
	t := Trace{Cond: c, Truth: e.truth(in, c, Unknown)}
	parts := lang.Parts(c)
	if c, ok := c.(*lang.UseLet); ok {
		if in = e.resolve(in, c.Of); in.presence != unknown && !e.tracer.spelled[letIn{c.Let, in.at}] {
			e.tracer.spelled[letIn{c.Let, in.at}] = true
			parts = []lang.Cond{c.Let.Cond}
		}
	}
	for _, part := range parts {
		t.Parts = append(t.Parts, e.traceCond(in, part))
	}
	if t.Truth == Unknown {
		t.Open = slices.ContainsFunc(t.Parts, func(part Trace) bool { return part.Open }) ||
			len(t.Parts) == 0 && (e.usesFreeKey(c) || e.usesWipedValue(c))
	}
	return t
}

func (e *evaluation) usesWipedValue(c lang.Cond) bool {
	return e.request.Verb == lang.Delete && slices.ContainsFunc(lang.Operands(c), func(x lang.Operand) bool {
		_, isValue := x.(*lang.Value)
		return isValue
	})
}

// clone keeps a fact true after later givens change the state.
func clone(v crdt.Value) crdt.Value {
	v.Strings, v.Entries = slices.Clone(v.Strings), slices.Clone(v.Entries)
	for i := range v.Entries {
		v.Entries[i].Value = clone(v.Entries[i].Value)
	}
	return v
}
