// Package symbolic turns the rules of one object into formulas about every request and every state at once,
// and turns solutions back into requests and states. It mirrors package eval, which it is tested against.
//
// A state is described by functions and predicates of ids and keys, so two look-ups, layers or map entries
// are the same data exactly when their arguments are equal. Nothing about a state is bounded, except for the
// number of a register's concurrent values, where spread argues that the bound loses nothing.
package symbolic

import (
	"github.com/acgregate/acgen/analysis/internal/logic"
	"github.com/acgregate/acgen/analysis/internal/sat"
	"github.com/acgregate/acgen/lang"
)

// Truth says when a condition is true and when it is false. Elsewhere it is unknown.
type Truth struct{ True, False sat.Formula }

func certain(f sat.Formula) Truth { return Truth{f, f.Not()} }

func (t Truth) not() Truth { return Truth{t.False, t.True} }

// Twins pairs what two versions of a policy share. Each pair is listed both ways round.
// Twin nodes have types of one kind, and take as many ids and keys.
type Twins struct {
	Nodes   map[*lang.Node]*lang.Node
	Roles   map[*lang.Role]*lang.Role
	Context map[*lang.ContextField]*lang.ContextField
}

// Encoder speaks of one request to an object, or to two versions of it. It serves one goroutine.
type Encoder struct {
	*logic.Theory
	twins Twins

	user, subject, value logic.Term
	ids, keys            []logic.Term

	leaves   map[*lang.Node]*leaf
	roles    map[*lang.Role]*role
	context  map[*lang.ContextField]*logic.Symbol
	meanings map[*logic.Symbol]meaning
	// contextFields lists those in context, one of each pair of twins.
	contextFields []*lang.ContextField

	clauses  map[clauseIn]Truth
	lets     map[letIn]Truth
	letUses  map[*lang.Let]int
	spreads  map[spreadKey]*spread
	spreadOf map[sat.Formula]*spread
	probes   [2]logic.Term
	answers  map[question]*logic.Query
}

// New returns an Encoder for requests to an object. For a single policy, twins is empty.
func New(o *lang.Object, twins Twins) *Encoder {
	e := &Encoder{
		Theory: logic.New(), twins: twins,
		leaves: map[*lang.Node]*leaf{}, roles: map[*lang.Role]*role{},
		context: map[*lang.ContextField]*logic.Symbol{}, meanings: map[*logic.Symbol]meaning{},
		clauses: map[clauseIn]Truth{}, lets: map[letIn]Truth{}, letUses: map[*lang.Let]int{},
		spreads: map[spreadKey]*spread{}, spreadOf: map[sat.Formula]*spread{}, answers: map[question]*logic.Query{},
	}
	e.user, e.subject = e.variable("user", true), e.variable("user", true)
	for _, name := range o.IDs {
		e.ids = append(e.ids, e.variable(name, true))
	}
	e.value = e.variable("value", false)
	e.probes = [2]logic.Term{e.variable("", false), e.variable("", false)}
	return e
}

func (e *Encoder) variable(hint string, nonEmpty bool) logic.Term {
	return e.Apply(&logic.Symbol{Hint: hint, NonZero: nonEmpty})
}

// requestKeys returns the first n map keys on the request's path.
func (e *Encoder) requestKeys(n int) []logic.Term {
	for len(e.keys) < n {
		e.keys = append(e.keys, e.variable("key", false))
	}
	return e.keys[:n]
}

// request is all that a condition can tell about which action is asked for.
type request struct {
	keys     int
	hasValue bool
}

type clauseIn struct {
	clause *lang.Clause
	request
}

// Clause returns the value of a clause's condition when a is asked for. A read names all its keys.
func (e *Encoder) Clause(a *lang.Action, c *lang.Clause) Truth {
	key := clauseIn{c, request{a.Node.KeyCount(), a.Verb != lang.Delete}}
	truth, ok := e.clauses[key]
	if !ok {
		truth = e.cond(scope{ids: e.ids, request: key.request}, c.Cond)
		e.clauses[key] = truth
	}
	return truth
}

// Applies says when a clause takes effect: an allow or always needs true, and a deny or never all but false.
func (e *Encoder) Applies(a *lang.Action, c *lang.Clause) sat.Formula {
	if kind := c.Rule.Kind; kind == lang.Deny || kind == lang.Never {
		return e.Clause(a, c).False.Not()
	}
	return e.Clause(a, c).True
}

// Some says when at least one of the clauses Applies.
func (e *Encoder) Some(a *lang.Action, clauses []*lang.Clause) sat.Formula {
	all := make([]sat.Formula, len(clauses))
	for i, c := range clauses {
		all[i] = e.Applies(a, c)
	}
	return e.Or(all...)
}

// WellFormed says when the value of a request for a fits it. Users and ids are never empty.
func (e *Encoder) WellFormed(a *lang.Action) sat.Formula {
	switch {
	case a.Verb == lang.Increment:
		return e.And(e.Numeric(e.value), e.Equal(e.Number(e.value), e.Int(0)).Not())
	case a.Verb == lang.Assign && a.Node.OfInt:
		return e.Numeric(e.value)
	}
	return sat.True
}

// Possible says when a request for a is left to the rules: it is well formed, and does not grant
// an exclusive role that the subject has elsewhere.
func (e *Encoder) Possible(a *lang.Action) sat.Formula {
	if a.Verb == lang.Grant {
		return e.elsewhere(a.Role, e.ids, e.subject).Not()
	}
	return e.WellFormed(a)
}

// Allowed says when a request for a goes through.
func (e *Encoder) Allowed(a *lang.Action) sat.Formula {
	return e.And(e.Possible(a), e.Some(a, a.Allows), e.Some(a, a.Denies).Not())
}
