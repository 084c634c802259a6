package runtime

import "errors"

// May reports whether all that try does with this transaction would be allowed, and writes none of it.
// A refusal dooms nothing. Within try each step sees the earlier ones, as it would in earnest, except that
// a pretended write opens nothing for reading: only what the user may also see without it is shown.
func (t *Tx[C]) May(try func() error) (bool, error) {
	asked, err := t.openQuestion()
	if err != nil {
		return false, err
	}
	defer t.closeQuestion(asked)
	if err = pretend(try); errors.Is(err, ErrDenied) {
		asked.refused, err = true, nil
	}
	if t.shared.Load() {
		return false, ErrTxShared
	}
	if err == nil {
		err = asked.failure
	}
	return err == nil && !asked.refused, err
}

// question is how the calls inside one May went, whether or not try passes their errors on.
type question struct {
	refused bool
	failure error

	outer *question
	// depth counts this question and those around it, and earlier the writes that those have pretended.
	depth, earlier int
}

func (t *Tx[C]) openQuestion() (*question, error) {
	if err := t.enter(); err != nil {
		return nil, err
	}
	defer t.busy.Unlock()
	q := &question{outer: t.question, depth: 1, earlier: len(t.pretence.writes)}
	if q.outer != nil {
		q.depth += q.outer.depth
	}
	t.question = q
	return q, nil
}

func (t *Tx[C]) closeQuestion(q *question) {
	t.busy.Lock()
	defer t.busy.Unlock()
	t.question = q.outer
	t.hidePretended(q.earlier)
	t.pretence.writes = t.pretence.writes[:q.earlier]
}

// withoutPretence runs check on the state that lacks the writes which May has pretended, if there are any.
// Whatever shows data must pass its check there too, or a user could pretend to join and then read.
func (s *snapshot) withoutPretence(check func() error) error {
	pretended := s.pretence.writes
	if len(pretended) == 0 {
		return nil
	}
	s.hidePretended(0)
	s.pretence.writes = nil
	defer func() {
		s.pretence.writes = pretended
		s.showPretended()
	}()
	return check()
}
