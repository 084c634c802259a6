// Package symbolic turns rules into formulas about every request and every state at once, and turns solutions
// back into requests and states. It mirrors package eval, which it is tested against.
//
// A state is described by functions and predicates of ids and keys, so two look-ups, layers or map entries
// are the same data exactly when their arguments are equal. Nothing about a state is bounded. What speaks of all
// elements of a set, or of itself, is a variable at first, which each query defines as far as it needs: see expansion.
package symbolic

import (
	"slices"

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
	Objects map[*lang.Object]*lang.Object
	Nodes   map[*lang.Node]*lang.Node
	Roles   map[*lang.Role]*lang.Role
	Context map[*lang.ContextField]*lang.ContextField
	// Lets pairs recursive lets that mean the same. AlikeLets finds them.
	Lets map[*lang.Let]*lang.Let
}

// Encoder speaks of one request in one state. It serves one goroutine, with all that are derived from it.
type Encoder struct {
	*Vocabulary
	asked Request
	state *State

	clauses map[clauseIn]Truth
	lets    map[letIn]Truth
	// unborn is the same request in a state where its object is live and empty.
	unborn *Encoder
}

// Vocabulary is what all requests and states of one question share.
type Vocabulary struct {
	*logic.Theory
	twins Twins

	leaves    map[*lang.Node]*leaf
	roles     map[*lang.Role]*role
	ends      map[*lang.Object]*relation
	relations map[*logic.Symbol]*relation

	// definitions says how to spell out the variables of quantifiers and recursions.
	definitions map[sat.Formula]definition
	quantifiers map[quantifierKey]sat.Formula
	recursions  map[recursionKey]*recursion
	// witnesses holds the texts that quantifiers have made up.
	witnesses map[logic.Term]bool
	// probes holds, for each level of nesting, texts that stand for any. nesting counts the levels in use.
	probes  [][]logic.Term
	nesting int
	letUses map[*lang.Let]int
	induction
	answers map[question]answer
}

// NewVocabulary starts a question about one policy, of any number of requests and states.
func NewVocabulary() *Vocabulary {
	return &Vocabulary{
		Theory: logic.New(),
		leaves: map[*lang.Node]*leaf{}, roles: map[*lang.Role]*role{}, ends: map[*lang.Object]*relation{},
		relations: map[*logic.Symbol]*relation{}, definitions: map[sat.Formula]definition{},
		quantifiers: map[quantifierKey]sat.Formula{}, recursions: map[recursionKey]*recursion{},
		witnesses: map[logic.Term]bool{}, letUses: map[*lang.Let]int{}, answers: map[question]answer{},
	}
}

// New returns an Encoder for any request to an object, in any state. For a single policy, twins is empty.
func New(o *lang.Object, twins Twins) *Encoder {
	v := NewVocabulary()
	v.twins = twins
	r := Request{User: v.Variable("user", true), Subject: v.Variable("user", true), Context: NewContext()}
	for _, name := range o.IDs {
		r.IDs = append(r.IDs, v.Variable(name, true))
	}
	r.Value = v.Variable("value", false)
	return v.Ask(r, &State{origin: &origin{}})
}

// Ask returns an Encoder for another request or state. Formulas of both can be combined.
func (v *Vocabulary) Ask(r Request, s *State) *Encoder {
	clear(v.letUses)
	r.Keys = slices.Clip(r.Keys)
	return &Encoder{Vocabulary: v, asked: r, state: s, clauses: map[clauseIn]Truth{}, lets: map[letIn]Truth{}}
}

// Variable returns a text that can be any. A model names it after hint.
func (v *Vocabulary) Variable(hint string, nonEmpty bool) logic.Term {
	return v.Apply(&logic.Symbol{Hint: hint, NonZero: nonEmpty})
}

// visible is all that a condition can tell about which action is asked for.
type visible struct {
	keys     int
	hasValue bool
}

type clauseIn struct {
	clause *lang.Clause
	visible
}

// own is the scope of the request's object.
func (e *Encoder) own() scope {
	return scope{ids: e.asked.IDs, user: e.asked.User, holder: e.asked.User}
}

// Clause returns the value of a clause's condition when a is asked for. A read names all its keys.
func (e *Encoder) Clause(a *lang.Action, c *lang.Clause) Truth {
	e = e.judging(a)
	in := e.own()
	in.visible = visible{a.Node.KeyCount(), a.Verb != lang.Delete}
	key := clauseIn{c, in.visible}
	truth, ok := e.clauses[key]
	if !ok {
		truth = e.cond(in, c.Cond)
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

// Allowed says when a request for a goes through.
func (e *Encoder) Allowed(a *lang.Action) sat.Formula {
	byRules := e.And(e.Some(a, a.Allows), e.Some(a, a.Denies).Not())
	if byRules == sat.False {
		return sat.False
	}
	return e.And(e.Possible(a), byRules)
}
