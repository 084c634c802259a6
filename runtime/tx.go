package runtime

import (
	"cmp"
	"context"
	"errors"
	"sync"
	"sync/atomic"

	"github.com/acgregate/acgen/runtime/internal/attempt"
	"github.com/acgregate/acgen/runtime/internal/cache"
	"github.com/acgregate/acgen/runtime/internal/goroutine"
)

var (
	// ErrTxDone reports the use of a transaction that has ended.
	ErrTxDone = errors.New("the transaction has ended")
	// ErrTxShared reports that two goroutines used a transaction at once, which dooms it.
	ErrTxShared = errors.New("the transaction was used by two goroutines at once")
)

// Tx is a transaction on behalf of one user, for one goroutine. A refused or failed write dooms it:
// every later call returns that error, and nothing is committed. A refused read does not.
// A write is judged at once but sent later, so a store's failure to make it may show only at the commit.
type Tx[C any] struct {
	evaluator
	options
	ctx       context.Context
	store     StoreTx
	link      *attempt.Link
	procedure DecisionProcedure[C]
	context   C
	id        string
	trusted   bool
	readOnly  bool
	// trial is set during May.
	trial *trial

	// busy is held during each call, and shared is set for good once a second goroutine has been noticed.
	busy   sync.Mutex
	shared atomic.Bool
}

// User returns the acting user.
func (t *Tx[C]) User() string { return t.ledger.User }

// calling wraps every call that the application makes. Calls do not nest.
func (t *Tx[C]) calling(call func() error) error {
	if err := t.enter(); err != nil {
		return err
	}
	defer t.busy.Unlock()
	return t.serve(call)
}

// writing is calling for a call that writes. If it fails outside May, it dooms the transaction.
func (t *Tx[C]) writing(call func() error) (err error) {
	if err := t.enter(); err != nil {
		return err
	}
	defer t.busy.Unlock()
	if t.trial != nil {
		if err = t.serve(call); err == nil && t.intruding() {
			return ErrTxShared
		}
		return err
	}
	err = cache.ErrInterrupted
	defer func() { t.cache.Ended = cmp.Or(t.cache.Ended, err) }()
	if err := t.serve(call); err != nil || !t.cache.Full() && !t.readOnly {
		return err
	}
	return t.cache.Flush()
}

// enter takes the transaction for one call, unless it cannot be used. The caller unlocks busy.
func (t *Tx[C]) enter() error {
	if !t.busy.TryLock() {
		t.shared.Store(true)
		return ErrTxShared
	}
	// A write that another goroutine made during a May would be taken for a pretended one, and be lost.
	if t.cache.Ended == nil && (t.shared.Load() || t.trial != nil && !goroutine.Marked()) {
		t.shared.Store(true)
		t.cache.Ended = ErrTxShared
	}
	err := t.cache.Ended
	if err != nil {
		t.busy.Unlock()
	}
	return err
}

// intruding is a slow test of the goroutine, for when the quick one in enter must not be wrong: a write has been
// pretended, or a May is to start within another.
func (t *Tx[C]) intruding() bool {
	if t.trial != nil && !goroutine.Within(t.trial.depth) {
		t.shared.Store(true)
	}
	return t.shared.Load()
}

func (t *Tx[C]) serve(call func() error) error {
	err := t.ctx.Err()
	if err == nil {
		defer t.cache.EndCall()
		t.cache.Show()
		err = call()
	}
	if t.trial != nil && errors.Is(err, ErrDenied) {
		t.trial.refused = true
	} else if t.trial != nil && err != nil {
		t.trial.failure = err
	}
	return err
}

// May reports whether all that try does with this transaction would be allowed, and writes none of it.
// A refusal dooms nothing. Within try each step sees the earlier ones, as it would in earnest, except that
// a pretended write opens nothing for reading: only what the user may also see without it is shown.
func (t *Tx[C]) May(try func() error) (bool, error) {
	if err := t.enter(); err != nil {
		return false, err
	}
	if t.intruding() {
		t.busy.Unlock()
		return false, ErrTxShared
	}
	outer, own, mark := t.trial, &trial{depth: 1}, t.cache.Pretend()
	if t.trial = own; outer != nil {
		own.depth += outer.depth
	}
	t.busy.Unlock()
	defer func() {
		t.busy.Lock()
		defer t.busy.Unlock()
		t.trial = outer
		t.cache.Rewind(mark)
	}()
	err := goroutine.Mark(try)
	if errors.Is(err, ErrDenied) {
		own.refused, err = true, nil
	}
	if t.shared.Load() {
		return false, ErrTxShared
	}
	err = cmp.Or(err, own.failure)
	return err == nil && !own.refused, err
}

// trial is how the calls inside one May went, whether or not try passes their errors on.
type trial struct {
	refused bool
	failure error
	// depth counts this May and those around it.
	depth int
}
