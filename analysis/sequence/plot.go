package sequence

import (
	"cmp"
	"context"
	"slices"

	"github.com/acgregate/acgen/analysis/internal/logic"
	"github.com/acgregate/acgen/analysis/internal/sat"
	"github.com/acgregate/acgen/analysis/internal/symbolic"
	"github.com/acgregate/acgen/lang"
)

// plot is a problem's sequences of one shape, as a formula.
type plot struct {
	*symbolic.Vocabulary
	problem *problem
	users   []logic.Term
	// last is the request that is to be allowed in the end.
	last symbolic.Request
	// states holds the start, and the state after each step.
	states []*symbolic.State
	steps  [][]*attempt
	ending attempt
	// rules says that every request is allowed.
	rules []sat.Formula
	// known holds the texts that were named so far. The id of a new object is none of them.
	known []logic.Term
}

// attempt is a request that may have one of several actions, or may not be made.
type attempt struct {
	user    logic.Term
	options []option
}

type option struct {
	*symbolic.Encoder
	action *lang.Action
	chosen sat.Formula
}

func (p *problem) plot() *plot {
	pl := &plot{Vocabulary: symbolic.NewVocabulary(), problem: p}
	if p.line == nil {
		pl.users, pl.states = []logic.Term{pl.Variable("user", true)}, []*symbolic.State{symbolic.CalmState()}
		pl.last = pl.blank(pl.users[0], symbolic.NewContext(), p.ends).on(p.ends[0].Object)
		return pl
	}
	pl.users, pl.states = pl.Texts(p.line.Users), []*symbolic.State{pl.GivenState(p.start)}
	pl.last = pl.blank(pl.oneOf(pl.Texts(p.askers)), symbolic.NewContext(), p.ends).Request
	pl.last.IDs, pl.last.Subject, pl.last.Value = pl.Texts(p.goal.IDs), pl.Text(p.line.Value), pl.Text(p.line.Value)
	copy(pl.last.Keys, pl.Texts(p.goal.Keys))
	if last := len(p.goal.IDs) - 1; p.createsAnew() {
		pl.last.IDs[last] = pl.Unborn(pl.now(), p.goal.Object.IDs[last])
	}
	pl.known = nil // The last request is made up of givens, or is chosen last.
	return pl
}

// form is a request that is still to be told its object. Objects share the ids that have one name.
type form struct {
	symbolic.Request
	ids map[string]logic.Term
}

// blank returns a form for any request that has one of the actions.
func (pl *plot) blank(user logic.Term, c *symbolic.Context, actions []*lang.Action) form {
	f := form{symbolic.Request{User: user, Context: c}, map[string]logic.Term{}}
	variable := func(hint string, nonEmpty bool) logic.Term {
		pl.known = append(pl.known, pl.Variable(hint, nonEmpty))
		return pl.known[len(pl.known)-1]
	}
	value := "value"
	if len(actions) == 1 && actions[0].Verb == lang.Assign {
		value = cmp.Or(actions[0].Node.Name, value)
	}
	f.Subject, f.Value = variable("user", true), variable(value, false)
	for _, a := range actions {
		for _, name := range a.Object.IDs {
			if _, ok := f.ids[name]; !ok {
				f.ids[name] = variable(name, true)
			}
		}
		for len(f.Keys) < a.Node.KeyCount() {
			f.Keys = append(f.Keys, variable("key", false))
		}
	}
	pl.knowSender(f.Request)
	return f
}

// knowSender adds a request's user and the texts of its context to those that are known.
func (pl *plot) knowSender(r symbolic.Request) {
	pl.known = append(pl.known, r.User)
	for _, field := range pl.problem.policy.Context {
		if field.Type == lang.Text {
			pl.known = append(pl.known, pl.Ask(r, nil).ContextValue(field))
		}
	}
}

func (f form) on(o *lang.Object) symbolic.Request {
	r := f.Request
	for _, name := range o.IDs {
		r.IDs = append(r.IDs, f.ids[name])
	}
	return r
}

// anyone returns a form for a request of any of the users. Under a claim, the context stays as it is.
func (pl *plot) anyone(actions []*lang.Action) form {
	user, c := pl.oneOf(pl.users), pl.last.Context
	if pl.problem.line != nil && len(pl.problem.policy.Context) > 0 {
		c = symbolic.NewContext()
	}
	return pl.blank(user, c, actions)
}

func (pl *plot) oneOf(users []logic.Term) logic.Term {
	user := users[0]
	for _, other := range users[1:] {
		user = pl.Choose(pl.Var(), other, user)
	}
	return user
}

// held says when a request's context is one that the line's `if` admits.
func (pl *plot) held(e *symbolic.Encoder) sat.Formula {
	if l := pl.problem.line; l != nil && l.Held != nil {
		return e.ContextMeets(l.Held)
	}
	return sat.True
}

func (pl *plot) now() *symbolic.State { return pl.states[len(pl.states)-1] }

// step adds a request and perhaps a second, which are judged on one state and take effect one after the other.
// Where two replicas would settle them otherwise, the result is that of one of them alone, or is contested.
func (pl *plot) step(actions [2][]*lang.Action) {
	forms := []form{pl.anyone(actions[0])}
	if actions[1] != nil {
		forms = append(forms, pl.anyone(actions[1]))
	}
	var step []*attempt
	next := pl.now()
	for i, f := range forms {
		a, made := pl.attempt(f, actions[i])
		for _, o := range a.options {
			pl.rules = append(pl.rules, pl.Implies(o.chosen, pl.And(pl.allowed(o), o.Overflows(next, o.action).Not())))
			next = o.After(next, o.action, o.chosen)
		}
		if step = append(step, a); i == 0 {
			pl.rules = append(pl.rules, made)
		}
	}
	if len(step) == 2 {
		pl.keepRolesTogether(step[0], step[1])
	}
	pl.steps, pl.states = append(pl.steps, step), append(pl.states, next)
}

func (pl *plot) attempt(f form, actions []*lang.Action) (_ *attempt, made sat.Formula) {
	at, encoders := &attempt{user: f.User}, map[*lang.Object]*symbolic.Encoder{}
	for _, a := range actions {
		o := a.Object
		if encoders[o] == nil {
			encoders[o] = pl.Ask(f.on(o), pl.now())
		}
		e, wished := encoders[o], pl.Var()
		if a.Verb == lang.Create {
			r, last := f.on(o), len(o.IDs)-1
			r.IDs[last] = pl.Unborn(pl.now(), o.IDs[last])
			e, pl.rules = pl.Ask(r, pl.now()), append(pl.rules, pl.Apart(pl.known, r.IDs[last:]))
		}
		at.options, made = append(at.options, option{e, a, pl.And(wished, made.Not())}), pl.Or(made, wished)
	}
	return at, made
}

func (pl *plot) allowed(o option) sat.Formula {
	unblamed := slices.DeleteFunc(slices.Clone(o.action.Allows), func(c *lang.Clause) bool {
		return pl.problem.blamed[permission{c.Rule, o.action}]
	})
	return pl.And(o.Allowed(o.action), o.Some(o.action, unblamed), pl.held(o.Encoder))
}

// keepRolesTogether has one user make two changes to the same person's roles on an object, as a single update.
// Made on two replicas, both roles would be contested.
func (pl *plot) keepRolesTogether(first, second *attempt) {
	for _, x := range first.options {
		for _, y := range second.options {
			if x.action.Role != nil && y.action.Role != nil && x.action.Object == y.action.Object {
				both := pl.And(x.chosen, y.chosen, pl.AllEqual(x.Target(x.action), y.Target(y.action)))
				pl.rules = append(pl.rules, pl.Implies(both, pl.And(pl.Equal(first.user, second.user), x.SameContext(y.Encoder, pl.problem.policy.Context))))
			}
		}
	}
}

// reaches says that all steps are allowed, and then the last request with one of the actions.
func (pl *plot) reaches(ends []*lang.Action) sat.Formula {
	end := pl.Ask(pl.last, pl.now())
	lifted, some := pl.lifted(), sat.False
	for _, a := range ends {
		reached := pl.And(end.Allowed(a), lifted(a))
		pl.ending.options, some = append(pl.ending.options, option{end, a, reached}), pl.Or(some, reached)
	}
	if pl.problem.createsAnew() {
		pl.knowSender(pl.last)
		pl.rules = append(pl.rules, pl.Apart(pl.known, pl.last.IDs[len(pl.last.IDs)-1:]))
	}
	return pl.And(append(pl.rules, some, pl.held(end))...)
}

// lifted says of an action that the claim binds it at the start, and no longer after the first step.
// A story in which it still did could start a step later, since the start can be any state.
func (pl *plot) lifted() func(*lang.Action) sat.Formula {
	claim := pl.problem.claim
	if claim == nil {
		return func(*lang.Action) sat.Formula { return sat.True }
	}
	before, after := pl.Ask(pl.last, pl.states[0]), pl.Ask(pl.last, pl.states[1])
	return func(a *lang.Action) sat.Formula {
		return pl.And(binds(before, claim, a), binds(after, claim, a).Not())
	}
}

// binds says when a claim's condition is plainly true of a request.
func binds(e *symbolic.Encoder, claim *lang.Rule, a *lang.Action) sat.Formula {
	some := sat.False
	for _, c := range a.Nevers {
		if c.Rule == claim {
			some = e.Or(some, e.Clause(a, c).True)
		}
	}
	return some
}

func (pl *plot) find(ctx context.Context, goal sat.Formula) (*symbolic.Witness, error) {
	start := pl.Ask(pl.last, pl.states[0])
	if pl.problem.claim != nil {
		return start.FindShallow(ctx, goal, shallow)
	}
	return start.Find(ctx, goal)
}

// read spells out a solution.
func (pl *plot) read(w *symbolic.Witness) *story {
	s := &story{policy: pl.problem.policy, start: pl.problem.start}
	s.end, _ = pl.ending.read(w)
	for _, step := range pl.steps {
		var requests []request
		for _, a := range step {
			if r, made := a.read(w); made {
				requests = append(requests, r)
			}
		}
		s.steps = append(s.steps, requests)
	}
	if pl.problem.line == nil {
		s.start = w.Givens()
	}
	return s
}

func (a *attempt) read(w *symbolic.Witness) (_ request, made bool) {
	for _, o := range a.options {
		if w.Holds(o.chosen) {
			return request{w.Request(o.Encoder, o.action), w.Context(o.Encoder)}, true
		}
	}
	return request{}, false
}
