package symbolic

import (
	"slices"

	"github.com/acgregate/acgen/analysis/eval"
	"github.com/acgregate/acgen/analysis/internal/logic"
	"github.com/acgregate/acgen/internal/spell"
	"github.com/acgregate/acgen/lang"
)

// Example is a request and a state, which can be put to either version of a policy.
type Example struct {
	request lang.Request
	// givens each speak of one version or the other.
	givens []lang.Step
	twins  Twins
}

// Request returns the request, as one for a or for the twin of a.
func (x *Example) Request(a *lang.Action) lang.Request {
	r := x.request
	r.Object, r.Node, r.Role, r.Custom = a.Object, a.Node, a.Role, a.Custom
	return r
}

// in returns a given in the terms of p, or nil if p has no place for it.
func (x *Example) in(p *lang.Policy, step lang.Step) lang.Step {
	switch step := step.(type) {
	case *lang.GivenData:
		given := *step
		if given.Node = own(step.Node, slices.Contains(p.Objects, step.Object), x.twins.Nodes); given.Node != nil {
			given.Object = given.Node.Object
			return &given
		}
	case *lang.GivenRole:
		given := *step
		if given.Role = own(step.Role, slices.Contains(p.Objects, step.Object), x.twins.Roles); given.Role != nil {
			given.Object = given.Role.Object
			return &given
		}
	case *lang.GivenDestroyed:
		given := *step
		if given.Object = own(step.Object, slices.Contains(p.Objects, step.Object), x.twins.Objects); given.Object != nil && given.Object.Created {
			return &given
		}
	case *lang.GivenContext:
		given := *step
		if given.Field = own(step.Field, slices.Contains(p.Context, step.Field), x.twins.Context); given.Field != nil {
			return &given
		}
	}
	return nil
}

func own[T any](thing *T, isOwn bool, twins map[*T]*T) *T {
	if isOwn {
		return thing
	}
	return twins[thing]
}

// State returns the state for the evaluator, as far as p has a place for it.
func (x *Example) State(p *lang.Policy) *eval.State {
	var state eval.State
	for _, step := range x.givens {
		if given := x.in(p, step); given != nil {
			state.Apply(given)
		}
	}
	return &state
}

func (x *Example) shrink(makesPoint func(*Example) bool) *Example {
	with := func(givens []lang.Step) *Example { return &Example{x.request, givens, x.twins} }
	return with(Shrink(x.givens, func(givens []lang.Step) bool { return makesPoint(with(givens)) }))
}

// Shrink returns givens from which no given, value or dispute can be dropped without losing their point.
func Shrink(givens []lang.Step, makePoint func([]lang.Step) bool) []lang.Step {
	for i := 0; i < len(givens); i++ {
		for _, simpler := range simplifications(givens[i]) {
			if smaller := slices.Concat(givens[:i], simpler, givens[i+1:]); makePoint(smaller) {
				givens, i = smaller, -1
				break
			}
		}
	}
	return givens
}

// simplifications lists what could stand in place of a given, starting with nothing.
func simplifications(step lang.Step) [][]lang.Step {
	all := [][]lang.Step{nil}
	switch step := step.(type) {
	case *lang.GivenData:
		for i := 0; i < len(step.Strings) && len(step.Strings) > 1; i++ {
			given := *step
			given.Strings = slices.Concat(step.Strings[:i], step.Strings[i+1:])
			all = append(all, []lang.Step{&given})
		}
	case *lang.GivenRole:
		if len(step.Holders) > 1 {
			given := *step
			given.Holders = step.Holders[:1]
			all = append(all, []lang.Step{&given})
		}
	}
	return all
}

// Lines spells the state in the terms of p, and then the request for a, as the lines of a test.
// What no test of p can give is a comment.
func (x *Example) Lines(p *lang.Policy, a *lang.Action, can bool) []string {
	var lines []string
	for _, step := range x.givens {
		given := x.in(p, step)
		switch data, isData := given.(*lang.GivenData); {
		case given == nil:
			lines = append(lines, "// before the change: "+spell.Step(step))
		case isData && data.Node.OfInt && slices.ContainsFunc(data.Strings, isNoNumber):
			lines = append(lines, "// A test cannot give text that is no number, but this needs "+spell.Place(data.Place)+" = "+spell.Quoted(data.Strings, " | "))
		default:
			lines = append(lines, spell.Step(given))
		}
	}
	return append(lines, spell.Step(&lang.Expect{Request: x.Request(a), Can: can}))
}

func isNoNumber(text string) bool {
	_, ok := logic.ParseNumber(text)
	return !ok
}
