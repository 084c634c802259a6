package eval

import (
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
	// Context lists the fields of the context that were looked at, and NotLive the objects that were found not to be live.
	Context []*lang.GivenContext
	NotLive []lang.Place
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
// which a clause spells out only the first time. The parts of a quantifier are its condition for each element,
// or for only one element if that settles it. Within a true recursive let, only what makes it true is spelled out.
type Trace struct {
	Cond  lang.Cond
	Truth Truth
	// Open is set where the value is unknown because the request does not name a key or value that it depends on.
	Open bool
	// Contested is set where the value is unknown and concurrent changes disagree on something that it reads.
	Contested bool
	// Loop marks a let that is unknown because it comes back to itself here.
	Loop bool
	// Cut is set where parts are left out to keep the trace short.
	Cut bool
	// At is the object of a let, or the one on which a role is held. It has no Object otherwise.
	At lang.Place
	// Element is what the variable is bound to, in a part of a quantifier.
	Element string
	Parts   []Trace
}

// Fact is what a place holds or, where Role is set, whether User holds that role on an object.
type Fact struct {
	lang.Place
	Value crdt.Value
	Role  *lang.Role
	User  string
	Held  Truth
}

// Explain answers a request as Decide does, and evaluates every part of every rule that bears on it.
func (s *State) Explain(r lang.Request) Explanation {
	e := s.evaluate(r)
	e.tracer = &tracer{noted: map[factKey]bool{}}
	e.tracer.Decision = e.decide()
	return e.tracer.Explanation
}
