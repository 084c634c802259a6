package storetest

import (
	"context"
	"errors"

	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/antidotetest"
)

// ErrWouldWait is what a store made by NoWait answers instead of waiting for a clock.
var ErrWouldWait = errors.New("the replica has not yet received all that the clock names")

// NoWait returns a view of a replica for tests that make the deliveries themselves, where waiting would hang.
func NoWait(replica *antidotetest.Replica) runtime.Store { return noWait{replica} }

type noWait struct{ replica *antidotetest.Replica }

func (s noWait) Begin(ctx context.Context, after runtime.Clock) (runtime.StoreTx, error) {
	probe, err := s.replica.Begin(ctx, nil)
	if err != nil {
		return nil, err
	}
	now, err := probe.Commit(ctx)
	if err != nil {
		return nil, err
	}
	if !Covers(now, after) {
		return nil, ErrWouldWait
	}
	return s.replica.Begin(ctx, after)
}

// Covers reports whether clock includes all that other names.
func Covers(clock, other runtime.Clock) bool {
	for centre, at := range other {
		if clock[centre] < at {
			return false
		}
	}
	return true
}
