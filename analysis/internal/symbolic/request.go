package symbolic

import (
	"github.com/acgregate/acgen/analysis/internal/logic"
	"github.com/acgregate/acgen/analysis/internal/sat"
	"github.com/acgregate/acgen/lang"
)

// Request is all that a request says but its action, which uses the parts that it has a place for.
// The users and the ids are never empty. Keys that are left out can be any.
type Request struct {
	User, Subject, Value logic.Term
	IDs, Keys            []logic.Term
	Context              *Context
}

// keys returns the first n map keys on the request's path.
func (e *Encoder) keys(n int) []logic.Term {
	for len(e.asked.Keys) < n {
		e.asked.Keys = append(e.asked.Keys, e.Variable("key", false))
	}
	return e.asked.Keys[:n]
}

// Target lists what a request for a names: the ids, the keys, and then the value or whoever gains or loses a role.
func (e *Encoder) Target(a *lang.Action) []logic.Term {
	place := extend(e.asked.IDs, e.keys(a.Node.KeyCount())...)
	switch a.Verb {
	case lang.Grant, lang.Revoke, lang.Inspect:
		return append(place, e.asked.Subject)
	case lang.Assign, lang.Add, lang.Remove, lang.Increment:
		return append(place, e.asked.Value)
	case lang.Create:
		return append(place, e.asked.User)
	default:
		return place
	}
}

// Context is the context of one or more requests. It can be any.
type Context struct {
	symbols map[*lang.ContextField]*logic.Symbol
	// fields lists those in symbols, one of each pair of twins.
	fields []*lang.ContextField
}

// NewContext returns a Context that is independent of all others.
func NewContext() *Context { return &Context{symbols: map[*lang.ContextField]*logic.Symbol{}} }

func (e *Encoder) contextSymbol(field *lang.ContextField) *logic.Symbol {
	c := e.asked.Context
	return shared(c.symbols, e.twins.Context, field, func() *logic.Symbol {
		c.fields = append(c.fields, field)
		return &logic.Symbol{Int: field.Type == lang.Int, Hint: field.Name}
	})
}

// ContextValue returns a text or an integer of the request's context.
func (e *Encoder) ContextValue(field *lang.ContextField) logic.Term {
	return e.Apply(e.contextSymbol(field))
}

// SameContext says when two requests agree on some fields of the context.
func (e *Encoder) SameContext(other *Encoder, fields []*lang.ContextField) sat.Formula {
	same := make([]sat.Formula, len(fields))
	for i, field := range fields {
		if field.Type == lang.Bool {
			same[i] = e.Iff(e.Holds(e.contextSymbol(field)), e.Holds(other.contextSymbol(field)))
		} else {
			same[i] = e.Equal(e.ContextValue(field), other.ContextValue(field))
		}
	}
	return e.And(same...)
}

// ContextMeets says when a condition that reads only the context is true.
func (e *Encoder) ContextMeets(c lang.Cond) sat.Formula { return e.cond(e.own(), c).True }

// WellFormed says when a request for a is one that claims speak of: its value and its context fit,
// its object is live, and it closes no loop of layers.
func (e *Encoder) WellFormed(a *lang.Action) sat.Formula {
	return e.And(e.valueFits(a), e.ContextFits(a.Object), e.judging(a).ended(a.Object, e.asked.IDs).Not(), e.closesLoop(a).Not())
}

// Possible says when a request for a is left to the rules: it is well formed, and gives nobody
// an exclusive role that they have elsewhere.
func (e *Encoder) Possible(a *lang.Action) sat.Formula {
	all := []sat.Formula{e.WellFormed(a)}
	for _, r := range a.Object.Roles {
		if a.Verb == lang.Grant && a.Role == r || a.Verb == lang.Create && r.Creator {
			all = append(all, e.elsewhere(r, e.asked.IDs, e.Target(a)[len(e.asked.IDs)]).Not())
		}
	}
	return e.And(all...)
}

func (e *Encoder) valueFits(a *lang.Action) sat.Formula {
	switch value := e.asked.Value; {
	case a.Verb == lang.Increment:
		return e.And(e.Numeric(value), e.Equal(e.Number(value), e.Int(0)).Not())
	case a.Verb == lang.Assign && a.Node.OfInt:
		return e.Numeric(value)
	}
	return sat.True
}

// ContextFits says when the context has every value that a request on an object requires.
func (e *Encoder) ContextFits(o *lang.Object) sat.Formula {
	fits := sat.True
	for _, field := range o.RequiredContext {
		zero := e.Text("")
		if field.Type == lang.Int {
			zero = e.Int(0)
		}
		fits = e.And(fits, e.Equal(e.ContextValue(field), zero).Not())
	}
	return fits
}
