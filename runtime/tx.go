package runtime

import (
	"errors"

	"github.com/acgregate/acgen/runtime/crdt"
)

// ErrTxDone reports the use of a transaction that has ended.
var ErrTxDone = errors.New("the transaction has ended")

// Tx is a transaction on behalf of one user, for one goroutine. A refused or failed write dooms it:
// every later call returns that error, and nothing is committed. A refused read does not.
type Tx[C any] struct {
	snapshot
	procedure DecisionProcedure[C]
	context   C
	hook      Hook

	// ended is why nothing more can be done: what doomed the transaction, or ErrTxDone.
	ended   error
	trusted bool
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
	rule, err := t.judge(r, func() Decision {
		return t.procedure.DecideUpdate(t.user, u.Object, u.Op, effects, t.context, &l.security)
	})
	if t.report(r, rule, err) == nil {
		t.write(&l.data, u.Op)
	}
	return err
}

// calling wraps every call that the application makes.
func (t *Tx[C]) calling(call func() error) error {
	err := t.ended
	if err == nil {
		err = t.ctx.Err()
	}
	if err == nil {
		defer t.dropWanted()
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

// writing wraps a call that writes: it sends what the call queued, or dooms the transaction.
func (t *Tx[C]) writing(call func() error) (err error) {
	if t.question != nil {
		return t.calling(call)
	}
	err = errInterrupted
	defer func() {
		if t.ended == nil {
			t.ended = err
		}
	}()
	return t.calling(func() error {
		if err := call(); err != nil {
			return err
		}
		return t.flush()
	})
}
