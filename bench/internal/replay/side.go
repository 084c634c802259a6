package replay

import (
	"context"

	"github.com/acgregate/acgen/generated/stats"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/crdt"
)

// Side is one way to run the workload, on data of its own.
type Side struct {
	space *Space
	// plain sides run the timed actions on the store itself.
	plain bool
	// Client runs the timed actions, and Loader the updates of those that a sample leaves out.
	Client, Loader *stats.Client
	// BeforeRead, if set, may refuse each read.
	BeforeRead func(user string, at runtime.Location) error
}

// NewSide returns a side that decides with procedure, in a fresh part of store.
func NewSide(store runtime.Store, procedure runtime.DecisionProcedure[stats.Context]) *Side {
	s := &Side{space: NewSpace(store)}
	s.Client, s.Loader = s.ClientWith(procedure), s.ClientWith(AllowAll{})
	return s
}

// Guarded returns the side that enforces stats.acp.
func Guarded(store runtime.Store) *Side { return NewSide(store, stats.DecisionProcedure{}) }

// Unguarded returns the baseline that has the monitor and its batching, but no rules.
func Unguarded(store runtime.Store) *Side { return NewSide(store, AllowAll{}) }

// ClientWith returns a client of the side's data.
func (s *Side) ClientWith(procedure runtime.DecisionProcedure[stats.Context]) *stats.Client {
	// Dozens of clients that register for one exercise at once need more attempts than the default.
	return &stats.Client{Client: runtime.NewClient(s.space.asStore(), procedure, runtime.WithAttempts(1000))}
}

// MakeAdmin gives a user the role that the workload starts from.
func MakeAdmin(ctx context.Context, client *stats.Client, user string) error {
	return client.TrustedGrant(ctx, stats.SiteRoleAdmin.On(), user)
}

// AllowAll knows the objects of stats.acp and none of its rules, so it never reads anything.
type AllowAll struct{ stats.DecisionProcedure }

// DecideRead allows.
func (AllowAll) DecideRead(string, crdt.Object, *runtime.Effect, stats.Context, *runtime.SecurityLayers) runtime.Decision {
	return runtime.Allow(nil)
}

// DecideUpdate allows.
func (AllowAll) DecideUpdate(string, crdt.Object, crdt.Op, runtime.Effects, stats.Context, *runtime.SecurityLayers) runtime.Decision {
	return runtime.Allow(nil)
}

// DecidePolicyRead allows.
func (AllowAll) DecidePolicyRead(string, crdt.Object, string, stats.Context, *runtime.SecurityLayers) runtime.Decision {
	return runtime.Allow(nil)
}

// DecidePolicyAssign allows.
func (AllowAll) DecidePolicyAssign(string, crdt.Object, *runtime.Assignment, stats.Context, *runtime.SecurityLayers) runtime.Decision {
	return runtime.Allow(nil)
}

// Hold returns a transaction that stays open until ctx ends, and is then aborted.
func Hold(ctx context.Context, client *stats.Client, user string) (*stats.Tx, error) {
	opened, failed := make(chan *stats.Tx), make(chan error, 1)
	go func() {
		failed <- client.Transact(ctx, user, func(tx *stats.Tx) error {
			opened <- tx
			<-ctx.Done()
			return ctx.Err()
		})
	}()
	select {
	case tx := <-opened:
		return tx, nil
	case err := <-failed:
		return nil, err
	}
}
