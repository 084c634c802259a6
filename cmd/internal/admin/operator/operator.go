// Package operator reads and changes a store by a spec, with no generated code and no access control.
// All of it goes through the runtime, which keeps the indexes right and refuses what is malformed.
package operator

import (
	"context"
	"errors"

	"github.com/acgregate/acgen/lang"
	"github.com/acgregate/acgen/runtime"
)

// none is the context of an operator's transactions.
type none = struct{}

// actingUser is who the runtime is told is acting. No rule looks at it, and nothing stores it.
const actingUser = "acadmin"

// Operator works on one store by one spec.
type Operator struct {
	policy *lang.Policy
	store  runtime.Store
	types  *types
	client *runtime.Client[none]
	// dropped holds what FindDroppedTypes has found.
	dropped []string
}

// New returns an operator.
func New(policy *lang.Policy, store runtime.Store) *Operator {
	return newAdjusted(policy, store, asDeclared)
}

func asDeclared(*runtime.Declaration) {}

func newAdjusted(policy *lang.Policy, store runtime.Store, adjust func(*runtime.Declaration)) *Operator {
	t := define(policy, adjust)
	return &Operator{policy: policy, store: store, types: t, client: runtime.NewClient(store, t)}
}

// variant returns an operator with other declarations, which sees all that this one has done.
func (o *Operator) variant(adjust func(*runtime.Declaration)) *Operator {
	other := newAdjusted(o.policy, o.store, adjust)
	other.client.Observe(o.client.Clock())
	return other
}

func (o *Operator) transact(ctx context.Context, fn func(*runtime.Tx[none]) error) error {
	return plainly(o.client.Transact(ctx, actingUser, none{}, fn))
}

// plainly words a refusal without its acting user, since no rule made it.
func plainly(err error) error {
	if denial, ok := errors.AsType[*runtime.Denial](err); ok && denial.Detail != "" {
		return errors.New(denial.Detail)
	}
	return err
}

// Rehearse runs work on a single snapshot, where it sees its own changes, and then drops them.
func (o *Operator) Rehearse(ctx context.Context, work func(*Operator) error) error {
	tx, err := o.store.Begin(ctx, o.client.Clock())
	if err != nil {
		return err
	}
	defer func() { _ = tx.Abort(ctx) }()
	return work(o.within(tx))
}

// batchSize is about how many changes go into one transaction.
const batchSize = 1000

// batch runs work, which must be repeatable, in one transaction and so with one wait for the disk.
// If that conflicts with the application, each step gets a transaction of its own, which the runtime retries.
func (o *Operator) batch(ctx context.Context, work func(*Operator) error) error {
	tx, err := o.store.Begin(ctx, o.client.Clock())
	if err != nil {
		return err
	}
	var clock runtime.Clock
	if err = work(o.within(tx)); err == nil {
		clock, err = tx.Commit(ctx)
	}
	_ = tx.Abort(ctx)
	if o.client.Observe(clock); errors.Is(err, runtime.ErrConflict) {
		return work(o)
	}
	return err
}

func (o *Operator) within(tx runtime.StoreTx) *Operator {
	inner := *o
	inner.store = rehearsal{tx}
	inner.client = runtime.NewClient(inner.store, o.types, runtime.WithAttempts(1))
	return &inner
}

// A rehearsal is a store all of whose transactions are the same one, which they cannot end.
type rehearsal struct{ runtime.StoreTx }

func (r rehearsal) Begin(context.Context, runtime.Clock) (runtime.StoreTx, error) { return r, nil }
func (rehearsal) Commit(context.Context) (runtime.Clock, error)                   { return nil, nil }
func (rehearsal) Abort(context.Context) error                                     { return nil }
