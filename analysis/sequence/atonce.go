package sequence

import (
	"context"
	"fmt"
	"slices"

	"github.com/acgregate/acgen/analysis/internal/atonce"
	"github.com/acgregate/acgen/analysis/internal/sat"
	"github.com/acgregate/acgen/analysis/internal/symbolic"
	"github.com/acgregate/acgen/lang"
)

// findTwoAtOnce reports pairs of requests that one user may make on the same state, although neither order is allowed:
// the claim forbids the first after the second, and the rules refuse the second after the first.
func (r *review) findTwoAtOnce(ctx context.Context, p *problem) error {
	for _, second := range p.provoking() {
		for _, first := range p.ends {
			if !writes(first) || !writes(second) {
				continue
			}
			known := cause{first: second, second: first}
			if r.byCause[known] == nil {
				known = cause{first: first, second: second}
			}
			found, err := r.twoAtOnce(ctx, p, first, second)
			if err != nil {
				return err
			}
			if found != nil {
				r.report(known, p.claim, atOnce(p.claim, found))
			}
		}
	}
	return nil
}

// provoking lists the moves after which the claim may bind, other than by the user's losing their standing.
func (p *problem) provoking() []*lang.Action {
	all, impersonal, seen := newNeeds(), newNeeds(), map[want]bool{}
	for _, c := range p.conditions() {
		all.cond(c, true)
		impersonal.impersonal(c, true, seen)
	}
	return slices.DeleteFunc(all.moves(), func(a *lang.Action) bool {
		return a.Verb != lang.Add && a.Verb != lang.Grant && !impersonal.metBy(a)
	})
}

// writes reports whether an action changes data or roles, and leaves its object there to be judged afterwards.
func writes(a *lang.Action) bool {
	return a.Role != nil || a.Node != nil && a.Verb != lang.Read && (a.Verb != lang.Delete || a.Node.Parent != nil)
}

// twoAtOnce returns a story of one step with both requests, or nil if there is none.
func (r *review) twoAtOnce(ctx context.Context, p *problem, first, second *lang.Action) (*story, error) {
	pl := p.plot()
	start, other := pl.now(), pl.anyone([]*lang.Action{second}).on(second.Object)
	x, y := option{pl.Ask(pl.last, start), first, sat.True}, option{pl.Ask(other, start), second, sat.True}
	allowed := y.Allowed(second)
	blocked := pl.Ask(other, x.After(start, first, sat.True)).Allowed(second).Not()
	if blocked == allowed.Not() {
		return nil, nil
	}
	late := pl.Ask(pl.last, y.After(start, second, sat.True))
	forbidden := pl.And(binds(late, p.claim, first), late.Allowed(first).Not())
	w, err := pl.find(ctx, pl.And(
		x.Allowed(first), allowed, blocked, forbidden, binds(x.Encoder, p.claim, first).Not(),
		r.givesUp(x, pl.last).Not(), r.givesUp(y, other).Not(), collide(x, y).Not(),
		x.Overflows(start, first).Not(), y.Overflows(start, second).Not(),
	))
	if w == nil {
		return nil, err
	}
	w.Tidy(ctx)
	a, b := request{w.Request(x.Encoder, first), w.Context(x.Encoder)}, request{w.Request(y.Encoder, second), w.Context(y.Encoder)}
	found := &story{policy: p.policy, start: w.Givens(), steps: [][]request{{a, b}}, end: a}
	confirms := func(s *story) bool {
		afterA, _ := s.start.after([]request{a})
		afterB, _ := s.start.after([]request{b})
		return s.start.allows(a) && s.start.allows(b) && !afterA.allows(b) && afterB.binds(p.claim, a)
	}
	if !confirms(found) {
		return nil, errUnconfirmed
	}
	found.shrink(confirms)
	return found, nil
}

// givesUp says when a request takes a role from the user or takes them off a list, or gives them a role that opens nothing,
// such as a ban. Whoever steps down cannot do much afterwards, which is no fault of the rules.
func (r *review) givesUp(o option, asked symbolic.Request) sat.Formula {
	switch a := o.action; {
	case a.Verb == lang.Revoke || a.Verb == lang.Grant && !r.opening().metBy(a):
		return o.Equal(asked.Subject, asked.User)
	case a.Verb == lang.Remove:
		return o.Equal(asked.Value, asked.User)
	}
	return sat.False
}

// opening returns all that can help to get any request allowed.
func (r *review) opening() *needs {
	if r.opens == nil {
		r.opens = newNeeds()
		for _, o := range r.policy.Objects {
			for _, a := range o.Actions {
				r.opens.allowed(a)
			}
		}
	}
	return r.opens
}

// collide says when two requests write the same thing, so that the result is that of one of them, or is contested.
func collide(x, y option) sat.Formula {
	a, b := x.action, y.action
	sameThing := a.Role != nil && a.Role == b.Role || a.Node != nil && b.Node != nil && (a.Node.Contains(b.Node) || b.Node.Contains(a.Node))
	if !sameThing || a.Verb == lang.Increment && b.Verb == lang.Increment {
		return sat.False
	}
	first, second := x.Target(a), y.Target(b)
	n := min(len(first), len(second))
	if a.Verb == lang.Assign && b.Verb == lang.Assign {
		n--
	}
	return x.AllEqual(first[:n], second[:n])
}

func atOnce(claim *lang.Rule, s *story) Warning {
	a, b := s.steps[0][0], s.steps[0][1]
	t := newTelling(s.policy, s.start)
	how, where := "with two requests at once", "in one update or on two replicas"
	// One update changes the data of one object, or its roles, as SetRoles does. Where the types match, some such pair may be on the same one.
	if (a.Role == nil) != (b.Role == nil) || a.Object != b.Object {
		how, where = atonce.OnTwoReplicas, "on two replicas"
	}
	t.comment("Both requests are judged on the same state, %s.", where)
	t.step(s.steps[0])
	refused := slices.DeleteFunc([]request{a, b}, t.now.allows)
	if len(refused) > 0 {
		t.comment("One after the other, the later one would have been refused.")
	}
	for _, r := range refused {
		t.expect(r, false)
	}
	return Warning{
		lang.Diagnostic{
			Code: "two-at-once",
			Message: fmt.Sprintf("a user can get round this claim %s, although neither order is allowed: %s, and %s",
				how, spellAction(a.Action()), spellAction(b.Action())),
			Suggestion: "keep both facts in one register, or have those who read them check both; if it is meant, write `// accept two-at-once: why it is safe` above the claim",
		},
		t.test("two requests at once get round " + claimName(claim)),
	}
}
