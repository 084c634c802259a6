package eval

import (
	"slices"

	"github.com/acgregate/acgen/internal/plan"
	"github.com/acgregate/acgen/lang"
)

// Outcome is how a request ended.
type Outcome uint8

// The outcomes. All but Allowed are refusals.
const (
	// NotAllowed means that no allow was true.
	NotAllowed Outcome = iota
	// Denied means that a deny fired.
	Denied
	// HeldElsewhere means that the rules allow a grant, but the subject has that exclusive role on another object.
	// A create meets it when the acting user has an exclusive creator role on another object.
	HeldElsewhere
	// Malformed means that the request is refused whatever the rules say.
	Malformed
	// Allowed means that the request goes through. A read may still have parts withheld.
	Allowed
	// NotLive means that the object, or a layer that it has by its own ids, is a created object that is not live.
	NotLive
	// ClosesLoop means that the rules allow an assignment, but it would put the object beneath itself.
	ClosesLoop
)

// Decision is the answer to a request.
type Decision struct {
	Outcome Outcome
	// Rule is the allow that was true or the deny that fired. For NotAllowed it is the nearest allow, if any.
	// A read of several fields has that of the first one that may show, or else that of the first.
	Rule *lang.Rule
	// Withheld marks an allowed read whose rules could hide part of what is at its path.
	Withheld bool
	// Shown lists what a read returns. Under a key that it does not name, only what holds something is listed.
	Shown []Fact
	// Decisive lists, once each, the rules that allowed or denied the request or some part of a read.
	Decisive []*lang.Rule
}

// Can reports whether a test's `can` holds: the request is allowed, with nothing withheld.
func (d Decision) Can() bool { return d.Outcome == Allowed && !d.Withheld }

// Cannot reports whether a test's `cannot` holds: the request is refused, or it withholds all that there is.
func (d Decision) Cannot() bool { return d.Outcome != Allowed || d.Withheld && len(d.Shown) == 0 }

// Decide answers a request. It changes nothing.
func (s *State) Decide(r lang.Request) Decision { return s.evaluate(r).decide() }

func (e *evaluation) decide() Decision {
	r := e.request
	if !wellFormed(r) || e.lacksContext() {
		return Decision{Outcome: Malformed}
	}
	action := r.Action()
	switch {
	case action == nil && r.Verb != lang.Read:
		return Decision{Outcome: Malformed}
	case !e.inUse(e.self):
		return Decision{Outcome: NotLive}
	case r.Verb == lang.Read:
		return e.read()
	}
	var d Decision
	d.Outcome, d.Rule = e.judge(action, Unknown)
	d.credit(d.Outcome, d.Rule)
	e.trace(action, Check{Outcome: d.Outcome, Rule: d.Rule})
	switch {
	case d.Outcome != Allowed:
	case e.givesRoleHeldElsewhere():
		return Decision{Outcome: HeldElsewhere, Rule: d.Rule}
	case r.Verb == lang.Assign && e.closesLoop():
		return Decision{Outcome: ClosesLoop, Rule: d.Rule}
	}
	return d
}

func (e *evaluation) lacksContext() bool {
	return slices.ContainsFunc(e.request.Object.RequiredContext, func(field *lang.ContextField) bool {
		given := e.contextValue(field)
		return given.Int == 0 && given.String == ""
	})
}

func (e *evaluation) givesRoleHeldElsewhere() bool {
	r := e.request
	if r.Verb == lang.Create {
		return slices.ContainsFunc(r.Object.Roles, func(role *lang.Role) bool { return role.Creator && e.hasElsewhere(r.User, role) })
	}
	return r.Verb == lang.Grant && e.hasElsewhere(r.Value, r.Role)
}

// closesLoop reports whether the object would lie beneath itself after the request's assignment.
func (e *evaluation) closesLoop() bool {
	r := e.request
	// The assigned value is not stored yet, so it must not be noted as a fact.
	after := evaluation{state: e.state, request: r, self: e.self, assigned: true}
	var above []scope
	for _, parent := range r.Object.Parents {
		if slices.ContainsFunc(parent.Args, func(x lang.Operand) bool { f, ok := x.(*lang.Field); return ok && f.Node == r.Node }) {
			above = append(above, after.resolve(e.self, parent))
		}
	}
	for seen := map[instance]bool{}; len(above) > 0; above = above[1:] {
		switch next := above[0]; {
		case next.presence != present || seen[next.at]:
		case next.at == e.self.at:
			return true
		default:
			seen[next.at] = true
			for _, parent := range r.Object.Parents {
				above = append(above, e.resolve(next, parent))
			}
		}
	}
	return false
}

func (d *Decision) credit(outcome Outcome, rule *lang.Rule) {
	if outcome != NotAllowed && !slices.Contains(d.Decisive, rule) {
		d.Decisive = append(d.Decisive, rule)
	}
}

func wellFormed(r lang.Request) bool {
	if r.User == "" || len(r.IDs) != len(r.Object.IDs) || slices.Contains(r.IDs, "") {
		return false
	}
	if r.Verb >= lang.Grant {
		return r.Value != "" || r.Verb > lang.Inspect
	}
	if r.Node == nil || len(r.Keys) != r.Node.KeyCount() {
		return false
	}
	n, numeric := integer(r.Value)
	switch {
	case r.Verb == lang.Increment:
		return numeric && n != 0
	case r.Verb == lang.Assign && r.Node.OfInt:
		return numeric
	}
	return true
}

// judge applies an action's rules, taking free keys at their best if hope is True and at their worst if it is False.
func (e *evaluation) judge(a *lang.Action, hope Truth) (Outcome, *lang.Rule) {
	trials := e.state.trialsOf(a)
	if len(trials) == 0 {
		return NotAllowed, nil
	}
	for _, deny := range a.Denies {
		if e.truth(e.self, deny.Cond, hope.not()) != False {
			return Denied, deny.Rule
		}
	}
	for _, trial := range trials {
		if e.truth(e.self, trial.Cond, hope) == True {
			return Allowed, trial.Rule
		}
	}
	return NotAllowed, plan.Nearest(a)
}

func (s *State) trialsOf(a *lang.Action) []plan.Trial {
	trials, done := s.trials[a]
	if !done {
		trials = s.planner.Trials(a)
		if s.trials == nil {
			s.trials = map[*lang.Action][]plan.Trial{}
		}
		s.trials[a] = trials
	}
	return trials
}
