package sequence

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/acgregate/acgen/analysis/eval"
	"github.com/acgregate/acgen/internal/spell"
	"github.com/acgregate/acgen/lang"
)

// line is a `can never` line, with what its test has given so far.
type line struct {
	*lang.ExpectNever
	policy *lang.Policy
	test   *lang.Test
	start  world
	// context does not bind the search. It serves to explain a story.
	context map[*lang.ContextField]*lang.GivenContext
}

func linesOf(p *lang.Policy) []line {
	var all []line
	for _, test := range p.Tests {
		now := line{policy: p, test: test, context: map[*lang.ContextField]*lang.GivenContext{}}
		for _, step := range test.Steps {
			switch step := step.(type) {
			case *lang.ExpectNever:
				now.ExpectNever = step
				all, now.context = append(all, now), maps.Clone(now.context)
			case *lang.GivenContext:
				now.context[step.Field] = step
			default:
				now.start = now.start.with(step)
			}
		}
	}
	return all
}

// problem asks for the line's own request.
func (l line) problem() *problem {
	// A read is made if any part of its place is shown.
	ends := slices.DeleteFunc(slices.Clone(l.Object.Actions), func(a *lang.Action) bool {
		return a != l.Action() && (l.Verb != lang.Read || a.Verb != lang.Read || !l.Node.Contains(a.Node))
	})
	return &problem{policy: l.policy, line: l.ExpectNever, start: l.start, goal: l.Place, askers: l.Users[:1], ends: ends, moves: movesFor(ends)}
}

// holdsContext reports whether a request has a context that the problem admits.
func (p *problem) holdsContext(r request) bool {
	return p.line == nil || p.line.Held == nil || world(nil).stateFor(r).Truth(r.Request, p.line.Held) == eval.True
}

// vacuous reports whether it is proved that no request has a context of which the line's `if` is true.
func (p *problem) vacuous(ctx context.Context) bool {
	if p.line.Held == nil {
		return false
	}
	pl := p.plot()
	e := pl.Ask(pl.last, pl.now())
	some, err := pl.find(ctx, pl.And(pl.held(e), e.ContextFits(p.line.Object)))
	return some == nil && err == nil
}

// contextAdvice says how to hold the context, if a story would not work in the one that the test gives.
func (l line) contextAdvice(p *problem, s *story) string {
	var needed []string
	for _, field := range l.policy.Context {
		given := l.context[field]
		if given == nil || l.asksAbout(field) {
			continue
		}
		kept := func(r request) request { return request{r.Request, append(slices.Clip(r.context), given)} }
		if !p.confirms(s.mapRequests(kept)) {
			needed = append(needed, strings.Replace(strings.TrimPrefix(spell.Step(given), "given "), " = ", " == ", 1))
		}
	}
	if needed == nil {
		return ""
	}
	word := "if"
	if l.Held != nil {
		word = "and"
	}
	return fmt.Sprintf("the search chose another context than the test gives; to hold it, end the line with `%s %s`", word, strings.Join(needed, " and "))
}

func (l line) asksAbout(field *lang.ContextField) bool {
	return l.Held != nil && slices.ContainsFunc(lang.Operands(l.Held), func(x lang.Operand) bool {
		value, ok := x.(*lang.ContextValue)
		return ok && value.Field == field
	})
}
