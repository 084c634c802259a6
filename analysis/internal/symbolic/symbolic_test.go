package symbolic

import (
	"context"
	"errors"
	"flag"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/acgregate/acgen/analysis/eval"
	"github.com/acgregate/acgen/analysis/internal/logic"
	"github.com/acgregate/acgen/analysis/internal/sat"
	"github.com/acgregate/acgen/internal/spell"
	"github.com/acgregate/acgen/internal/testkit/specgen"
	"github.com/acgregate/acgen/lang"
	"github.com/acgregate/acgen/runtime/crdt"
)

var specs = flag.Uint64("specs", 45, "how many random specs to try")

// crowded specs have many conditions about little data, so that look-ups and keys often name the same.
var crowded = specgen.Size{Objects: 2, IDs: 1, Fields: 2, Roles: 1, Layers: 1, Context: 1, Lets: 3, Rules: 8, Nesting: 2, Depth: 2}

// forRandomRequests gives test requests to leaves of random specs, with the atoms of their actions' conditions.
func forRandomRequests(t *testing.T, test func(rng *rand.Rand, p *lang.Policy, r lang.Request, a *lang.Action, atoms []*lang.Clause)) {
	for seed := range *specs {
		size := []specgen.Size{crowded, crowded, specgen.Large}[seed%3]
		size.Groups, size.Life = seed%6 == 1 || seed%6 == 3, seed%4 >= 2
		text := specgen.Spec(seed, size)
		p, err := lang.Load("random.acp", []byte(text))
		if err != nil {
			t.Fatalf("%v\n%s", err, text)
		}
		rng := rand.New(rand.NewPCG(seed, 1))
		for _, r := range specgen.Requests(seed, p, 10) {
			if a := r.Action(); a != nil {
				test(rng, p, r, a, atomsOf(a))
			}
		}
		if t.Failed() {
			t.Fatalf("seed %d:\n%s", seed, text)
		}
	}
}

func atomsOf(a *lang.Action) []*lang.Clause {
	var atoms []*lang.Clause
	var split func(...lang.Cond)
	split = func(conds ...lang.Cond) {
		for _, c := range conds {
			switch c := c.(type) {
			case *lang.Not:
				split(c.X)
			case *lang.And:
				split(c.Parts...)
			case *lang.Or:
				split(c.Parts...)
			default:
				atoms = append(atoms, &lang.Clause{Cond: c})
			}
		}
	}
	for _, c := range slices.Concat(a.Allows, a.Denies) {
		split(c.Cond)
	}
	for _, let := range a.Object.Lets {
		split(let.Cond)
	}
	return atoms
}

func (e *Encoder) is(t Truth, want eval.Truth) sat.Formula {
	return e.And(e.Iff(t.True, sat.Const(want == eval.True)), e.Iff(t.False, sat.Const(want == eval.False)))
}

// wildState adds what specgen leaves out: many concurrent values, empty strings, and numbers that are none.
func wildState(rng *rand.Rand, p *lang.Policy) []lang.Step {
	steps := specgen.State(rng.Uint64(), p)
	for _, step := range steps {
		given, ok := step.(*lang.GivenData)
		for ok && (given.Node.Type.IsRegister() || given.Node.Type.IsSet()) && rng.IntN(3) == 0 {
			more := []string{"a", "b", "c", "", "x/%", "-1", "0", "1", "01", "9223372036854775807"}[rng.IntN(10)]
			if given.Node.Type == crdt.Register {
				given.Strings = nil
			}
			given.Strings = append(given.Strings, more)
		}
	}
	return steps
}

// This is soundness: if the encoding ruled out what a real state does, a proof could rest on that.
func TestEveryRealStateIsASolution(t *testing.T) {
	forRandomRequests(t, func(rng *rand.Rand, p *lang.Policy, r lang.Request, a *lang.Action, atoms []*lang.Clause) {
		var state eval.State
		steps := wildState(rng, p)
		state.Apply(steps...)
		e := New(a.Object, Twins{})
		goal := e.Iff(e.Allowed(a), sat.Const(state.Decide(r).Can()))
		for _, atom := range atoms {
			goal = e.And(goal, e.is(e.Clause(a, atom), state.Truth(r, atom.Cond)))
		}
		if found, err := satisfiable(t, e, goal); !found && !isOpenEnded(e, err) {
			t.Errorf("the encoding rules out (%v) %q %s in\n%s", err, r.User, spell.Effect(r), spell.Test(&lang.Test{Steps: steps}))
		}
	})
}

// This is exactness: a solution that is not real would make a verdict unknown.
func TestEverySolutionIsARealState(t *testing.T) {
	forRandomRequests(t, func(rng *rand.Rand, p *lang.Policy, _ lang.Request, a *lang.Action, atoms []*lang.Clause) {
		e := New(a.Object, Twins{})
		goal, wanted := e.WellFormed(a), map[*lang.Clause]eval.Truth{}
		for _, atom := range atoms[max(0, len(atoms)-12):] {
			want := eval.Truth(rng.IntN(3))
			more := e.And(goal, e.is(e.Clause(a, atom), want))
			if found, err := satisfiable(t, e, more); found {
				goal, wanted[atom] = more, want
			} else if err != nil && !isOpenEnded(e, err) {
				t.Fatal(err)
			}
		}
		if len(wanted) == 0 {
			return
		}
		var last *Example
		c := Case{e, a, goal, func(x *Example) bool {
			last = x
			state := x.State(p)
			for atom, want := range wanted {
				if state.Truth(x.Request(a), atom.Cond) != want {
					return false
				}
			}
			return state.Decide(x.Request(a)).Outcome != eval.Malformed
		}}
		_, err := c.Example(t.Context())
		if err == nil && rng.IntN(4) == 0 && !leadsOn(e) {
			_, _, err = Plainest(t.Context(), []Case{c})
		}
		if err != nil {
			t.Errorf("%v:\n%s", err, strings.Join(last.Lines(p, a, true), "\n"))
			for atom, want := range wanted {
				t.Logf("%s: got %v, want %v", atom.Cond.Src().Text, last.State(p).Truth(last.Request(a), atom.Cond), want)
			}
		}
	})
}

// satisfiable gives up early on a question that leads on, which random atoms can make very hard.
func satisfiable(t *testing.T, e *Encoder, goal sat.Formula) (bool, error) {
	if !leadsOn(e) {
		return e.Satisfiable(t.Context(), goal)
	}
	ctx, cancel := context.WithTimeout(t.Context(), time.Second)
	defer cancel()
	return e.Satisfiable(ctx, goal)
}

// leadsOn reports whether an Encoder has met recursion, or a quantifier of the spec.
func leadsOn(e *Encoder) bool {
	for _, d := range e.definitions {
		if q, ok := d.(*quantifier); !ok || q.declared {
			return true
		}
	}
	return false
}

// isOpenEnded reports whether an error is one that no encoding of recursion and quantifiers can rule out.
func isOpenEnded(e *Encoder, err error) bool {
	return leadsOn(e) && (errors.Is(err, ErrTooDeep) || errors.Is(err, logic.ErrTooLarge) || errors.Is(err, context.DeadlineExceeded))
}
