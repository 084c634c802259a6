//go:build ignore

// This program times one request under a spec of 10 objects and one of 200. `bench objects` runs it,
// and supplies the two generated packages through an overlay.
package main

import (
	"context"
	"flag"
	"fmt"
	"log"

	"github.com/acgregate/acgen/bench/internal/measure"
	"github.com/acgregate/acgen/bench/internal/synthetic/large"
	"github.com/acgregate/acgen/bench/internal/synthetic/small"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/antidotetest"
	"github.com/acgregate/acgen/runtime/crdt"
)

func main() {
	rounds, turn := flag.Int("rounds", 1, ""), flag.Duration("turn", 0, "")
	flag.Parse()
	few := tasks(small.DecisionProcedure{}, small.Board10RoleOwner.On("news"))
	many := tasks(large.DecisionProcedure{}, large.Board200RoleOwner.On("news"))
	for i, name := range []string{"the decision", "finding the object's type by its key"} {
		times, err := measure.InTurns(*rounds, *turn, few[i], many[i])
		check(err)
		fmt.Printf("| %s | %s | %s | %s |\n", name, times[0], times[1], times[1].Over(times[0]))
	}
}

// repeater keeps the last question that it was asked about an update.
type repeater[C any] struct {
	runtime.DecisionProcedure[C]
	again func() runtime.Decision
}

func (r *repeater[C]) DecideUpdate(user string, object crdt.Object, op crdt.Op, effects runtime.Effects, with C, layers *runtime.SecurityLayers) runtime.Decision {
	r.again = func() runtime.Decision {
		return r.DecisionProcedure.DecideUpdate(user, object, op, effects, with, layers)
	}
	return r.again()
}

// tasks has an owner add a member to a board, and returns two ways to repeat a part of that.
func tasks[C any](procedure runtime.DecisionProcedure[C], owner runtime.RoleOn) []func() error {
	ctx, asked := context.Background(), &repeater[C]{DecisionProcedure: procedure}
	client := runtime.NewClient(antidotetest.New(), asked)
	check(client.TrustedGrant(ctx, owner, "olga"))
	tx, err := client.Begin(ctx, "olga", *new(C))
	check(err)
	check(tx.Update(crdt.Update{Object: owner.Object, Op: crdt.At([]crdt.MapKey{{Key: "members", Type: crdt.RWSet}}, crdt.Add{"sam"})}))
	return []func() error{
		func() error { return unless(asked.again().Allowed()) },
		func() error { return unless(procedure.RequestedPolicies("olga", owner.Object) != nil) },
	}
}

func unless(allowed bool) error {
	if allowed {
		return nil
	}
	return runtime.ErrDenied
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
