package runtime

import (
	"errors"
	"sync"
	"sync/atomic"

	"github.com/acgregate/acgen/runtime/crdt"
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
	snapshot
	procedure DecisionProcedure[C]
	context   C
	hook      Hook
	id        string
	trusted   bool
	readOnly  bool

	// busy is held during each call, and shared is set for good once a second goroutine has been noticed.
	busy   sync.Mutex
	shared atomic.Bool
}

// User returns the acting user.
func (t *Tx[C]) User() string { return t.user }

// Update runs operations in order, if all of them are allowed. Each is judged on what the earlier ones leave.
func (t *Tx[C]) Update(updates ...crdt.Update) error {
	return t.writing(func() error {
		for _, u := range updates {
			if err := t.update(u); err != nil {
				return err
			}
		}
		return nil
	})
}

func (t *Tx[C]) update(u crdt.Update) error {
	r := request{object: u.Object, effects: Effects{{Verb: Update}}}
	l, err := t.locate(r)
	if err != nil {
		return t.report(r, nil, err)
	}
	effects, err := place{node: l.def.root}.split(u.Op, nil)
	if err != nil {
		return t.report(r, nil, t.malformed(r, err.Error()))
	}
	r.effects = effects
	t.wantStamp(l.def)
	rule, err := t.judge(r, func() Decision {
		return t.procedure.DecideUpdate(t.user, u.Object, u.Op, effects, t.context, &l.security)
	})
	if err == nil {
		err = t.refuseLoop(r, l, u.Op)
	}
	if t.report(r, rule, err) != nil {
		return err
	}
	return l.writeData(u.Op, effects)
}

// enter takes the transaction for one call, unless it cannot be used. The caller unlocks busy.
func (t *Tx[C]) enter() error {
	if !t.busy.TryLock() {
		t.shared.Store(true)
		return ErrTxShared
	}
	// A write that another goroutine made during a May would be taken for a pretended one, and be lost.
	if t.ended == nil && (t.shared.Load() || t.question != nil && !insideMay(t.question.depth)) {
		t.shared.Store(true)
		t.ended = ErrTxShared
	}
	err := t.ended
	if err != nil {
		t.busy.Unlock()
	}
	return err
}

// calling wraps every call that the application makes. Calls do not nest.
func (t *Tx[C]) calling(call func() error) error {
	if err := t.enter(); err != nil {
		return err
	}
	defer t.busy.Unlock()
	return t.serve(call)
}

func (t *Tx[C]) serve(call func() error) error {
	err := t.ctx.Err()
	if err == nil {
		defer t.dropWanted()
		defer t.ahead.endCall()
		t.showPretended()
		err = call()
	}
	if q := t.question; q != nil && errors.Is(err, ErrDenied) {
		q.refused = true
	} else if q != nil && err != nil {
		q.failure = err
	}
	return err
}

var errInterrupted = errors.New("a write was interrupted by a panic")

// writing is calling for a call that writes. If it fails outside May, it dooms the transaction.
func (t *Tx[C]) writing(call func() error) (err error) {
	if err := t.enter(); err != nil {
		return err
	}
	defer t.busy.Unlock()
	if t.question != nil {
		return t.serve(call)
	}
	err = errInterrupted
	defer func() {
		if t.ended == nil {
			t.ended = err
		}
	}()
	if err := t.serve(call); err != nil || t.outbox.size < maxHeld && !t.readOnly {
		return err
	}
	return t.flush()
}
