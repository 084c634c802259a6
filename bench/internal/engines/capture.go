package engines

import (
	"context"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"

	"github.com/acgregate/acgen/bench/internal/replay"
	"github.com/acgregate/acgen/bench/internal/workload"
	"github.com/acgregate/acgen/generated/stats"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/antidotetest"
	"github.com/acgregate/acgen/runtime/crdt"
)

// Request is one question that the monitor put to the policy, in a transaction that stays open with its reads done.
type Request struct {
	// Allowed is the answer that the monitor got.
	Allowed bool

	call      call
	whole     Decider
	condition condition
	facts     facts
}

func (r *Request) String() string {
	return fmt.Sprintf("%s: %s on %s", r.call.user, r.call.effects[0], r.call.object.Key)
}

// call is the arguments of a call of a DecisionProcedure.
type call struct {
	user    string
	object  crdt.Object
	effects runtime.Effects
	op      crdt.Op
	change  *runtime.Assignment
	layers  *runtime.SecurityLayers
}

func (c *call) on(p runtime.DecisionProcedure[stats.Context]) runtime.Decision {
	switch {
	case c.op != nil:
		return p.DecideUpdate(c.user, c.object, c.op, c.effects, stats.Context{}, c.layers)
	case c.change != nil:
		return p.DecidePolicyAssign(c.user, c.object, c.change, stats.Context{}, c.layers)
	}
	return p.DecideRead(c.user, c.object, &c.effects[0], stats.Context{}, c.layers)
}

// recorder is the generated procedure. While into is set, it notes the next call there.
type recorder struct {
	stats.DecisionProcedure
	into *Request
}

func (r *recorder) note(c call) runtime.Decision {
	d := c.on(r.DecisionProcedure)
	c.effects = slices.Clone(c.effects)
	c.effects[0].Keys = slices.Clone(c.effects[0].Keys)
	r.into.call, r.into.Allowed = c, d.Allowed()
	r.into = nil
	return d
}

func (r *recorder) DecideRead(user string, object crdt.Object, read *runtime.Effect, with stats.Context, layers *runtime.SecurityLayers) runtime.Decision {
	if r.into == nil {
		return r.DecisionProcedure.DecideRead(user, object, read, with, layers)
	}
	return r.note(call{user: user, object: object, effects: runtime.Effects{*read}, layers: layers})
}

func (r *recorder) DecideUpdate(user string, object crdt.Object, op crdt.Op, effects runtime.Effects, with stats.Context, layers *runtime.SecurityLayers) runtime.Decision {
	if r.into == nil {
		return r.DecisionProcedure.DecideUpdate(user, object, op, effects, with, layers)
	}
	return r.note(call{user: user, object: object, effects: effects, op: op, layers: layers})
}

func (r *recorder) DecidePolicyAssign(user string, object crdt.Object, change *runtime.Assignment, with stats.Context, layers *runtime.SecurityLayers) runtime.Decision {
	if r.into == nil {
		return r.DecisionProcedure.DecidePolicyAssign(user, object, change, with, layers)
	}
	return r.note(call{user: user, object: object, effects: change.Effects, change: change, layers: layers})
}

// operation is one step of an action.
type operation struct {
	workload.Action
	step int
}

// Capture plays the workload in memory and stops n times, evenly spread, to ask about an operation.
// Half are those about to be made. A quarter are those too, but by someone else, and a quarter are from another time.
// The requests can be used until ctx ends.
func Capture(ctx context.Context, w workload.Workload, seed uint64, n int) ([]*Request, error) {
	side := replay.Unguarded(antidotetest.New())
	if err := replay.MakeAdmin(ctx, side.Client, workload.Admin); err != nil {
		return nil, err
	}
	random, actions := rand.New(rand.NewPCG(seed, 1)), slices.Concat(w...)
	operations, after := index(actions)
	someone := cast(actions, random)
	requests, loaded := make([]*Request, n), 0
	for i := range requests {
		at := (i*len(operations) + random.IntN(len(operations))) / n
		if err := replay.Load(ctx, side.Client, actions[loaded:after[at]]); err != nil {
			return nil, err
		}
		loaded = after[at]
		asked := operations[at]
		switch random.IntN(4) {
		case 0:
			asked.User = someone()
		case 1:
			asked = operations[random.IntN(len(operations))]
		}
		var err error
		if requests[i], err = capture(ctx, side, asked); err != nil {
			return nil, err
		}
	}
	random.Shuffle(n, func(i, j int) { requests[i], requests[j] = requests[j], requests[i] })
	return requests, nil
}

// index lists the operations, and how many actions come before each.
func index(actions []workload.Action) (operations []operation, after []int) {
	for i, a := range actions {
		for step := range a.Steps(&stats.Tx{}) {
			operations, after = append(operations, operation{a, step}), append(after, i)
		}
	}
	return operations, after
}

// cast returns a function that picks a role, and then someone who acts in it.
func cast(actions []workload.Action, random *rand.Rand) func() string {
	users := map[string][]string{}
	for _, a := range actions {
		users[a.Role] = append(users[a.Role], a.User)
	}
	roles := slices.Sorted(maps.Keys(users))
	return func() string {
		those := users[roles[random.IntN(len(roles))]]
		return those[random.IntN(len(those))]
	}
}

// Ask returns the first question that an operation raises. It can be used until ctx ends.
func Ask(ctx context.Context, side *replay.Side, user string, operation func(*stats.Tx) error) (*Request, error) {
	return ask(ctx, side, user, func(tx *stats.Tx) func() error { return func() error { return operation(tx) } })
}

func ask(ctx context.Context, side *replay.Side, user string, bind func(*stats.Tx) func() error) (*Request, error) {
	r, procedure := &Request{}, &recorder{}
	tx, err := replay.Hold(ctx, side.ClientWith(procedure), user)
	if err != nil {
		return nil, err
	}
	try := bind(tx)
	r.whole = func() (bool, error) { return tx.May(try) }
	// The first time does the reads, so that the second is a decision and no more.
	for _, procedure.into = range []*Request{nil, r} {
		if _, err := r.whole(); err != nil {
			return nil, err
		}
	}
	return r, nil
}

// capture is Ask, with what the peers need as well.
func capture(ctx context.Context, side *replay.Side, o operation) (*Request, error) {
	r, err := ask(ctx, side, o.User, func(tx *stats.Tx) func() error { return o.Steps(tx)[o.step].Try })
	if err != nil {
		return nil, err
	}
	if r.condition, err = conditionOf(&r.call); err != nil {
		return nil, err
	}
	return r, side.Client.Transact(ctx, workload.Admin, func(tx *stats.Tx) (err error) {
		r.facts, err = gather(tx, &r.call)
		return err
	})
}
