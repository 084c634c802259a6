// Package engines puts the same STATS requests to generated code, to hand-written Go and to other policy engines.
package engines

import (
	"errors"
	"fmt"

	"github.com/acgregate/acgen/generated/stats"
	"github.com/acgregate/acgen/runtime"
)

// Decider answers one request, whose input is already in the form that its engine likes best.
type Decider func() (allowed bool, err error)

// Engine is a way to decide, with a Decider for each request.
type Engine struct {
	Name     string
	Deciders []Decider
}

// DecideAll answers each request once.
func (e Engine) DecideAll() error {
	for _, decide := range e.Deciders {
		if _, err := decide(); err != nil {
			return fmt.Errorf("%s: %w", e.Name, err)
		}
	}
	return nil
}

// A compiler prepares a condition once, and returns what binds it to the facts of a request.
type compiler func(condition) (bind func(facts) (Decider, error), err error)

// All returns the engines, generated code first, once it has seen them agree on every request.
func All(requests []*Request) ([]Engine, error) {
	all := []Engine{Procedure("acgen", stats.DecisionProcedure{}, requests), Procedure("hand-written Go", byHand{}, requests)}
	for _, peer := range []struct {
		name    string
		compile compiler
	}{
		{"cel-go", compileCEL},
		{"cedar-go, one policy", compileCedar},
		{"cedar-go, a policy for each rule", compileCedarByRule},
		{"Casbin", compileCasbin},
		{"OPA", compileRego},
	} {
		deciders, err := peer.compile.deciders(requests)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", peer.name, err)
		}
		all = append(all, Engine{peer.name, deciders})
	}
	return all, agree(all, requests)
}

// Procedure returns the engine that calls a decision procedure as the monitor did.
func Procedure(name string, procedure runtime.DecisionProcedure[stats.Context], requests []*Request) Engine {
	e := Engine{Name: name}
	for _, r := range requests {
		e.Deciders = append(e.Deciders, func() (bool, error) { return r.call.on(procedure).Allowed(), nil })
	}
	return e
}

// Monitor returns the engine that makes each request's whole operation through the generated client, inside Tx.May.
func Monitor(requests []*Request) Engine {
	e := Engine{Name: "acgen, whole operation"}
	for _, r := range requests {
		e.Deciders = append(e.Deciders, r.whole)
	}
	return e
}

func (compile compiler) deciders(requests []*Request) (deciders []Decider, err error) {
	compiled := map[condition]func(facts) (Decider, error){}
	for _, r := range requests {
		if compiled[r.condition] == nil {
			if compiled[r.condition], err = compile(r.condition); err != nil {
				return nil, fmt.Errorf("compiling %s: %w", r.condition, err)
			}
		}
		decide, err := compiled[r.condition](r.facts)
		if err != nil {
			return nil, err
		}
		deciders = append(deciders, decide)
	}
	return deciders, nil
}

var errDisagree = errors.New("the engines disagree")

func agree(engines []Engine, requests []*Request) error {
	for _, e := range engines {
		for i, r := range requests {
			allowed, err := e.Deciders[i]()
			if err != nil {
				return fmt.Errorf("%s, on %s: %w", e.Name, r, err)
			}
			if allowed != r.Allowed {
				return fmt.Errorf("%w: %s says %t on %s", errDisagree, e.Name, allowed, r)
			}
		}
	}
	return nil
}
