package operator

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/acgregate/acgen/analysis/eval"
	"github.com/acgregate/acgen/lang"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/crdt"
)

// Explain has the evaluator decide a request on one snapshot of the store. The givens set the context.
func (o *Operator) Explain(ctx context.Context, request lang.Request, givens []lang.Step) (x eval.Explanation, err error) {
	err = o.evaluate(ctx, givens, func(state *eval.State, _ *source) error {
		x = state.Explain(request)
		return nil
	})
	return x, err
}

// evaluate gives work the evaluator's view of one snapshot.
func (o *Operator) evaluate(ctx context.Context, givens []lang.Step, work func(*eval.State, *source) error) error {
	return o.Rehearse(ctx, func(o *Operator) error {
		whole, err := o.client.Begin(ctx, actingUser, none{})
		if err != nil {
			return err
		}
		alone, err := o.variant(func(d *runtime.Declaration) { d.Within = nil }).client.Begin(ctx, actingUser, none{})
		if err != nil {
			return err
		}
		from := &source{
			ctx: ctx, operator: o, whole: whole.Tx, alone: alone.Tx,
			data: map[crdt.Object]*crdt.Value{}, live: map[crdt.Object]bool{}, holders: map[crdt.Object]map[string]runtime.Permissions{},
		}
		state := eval.State{Store: from}
		state.Apply(givens...)
		err = work(&state, from)
		return cmp.Or(from.failure, err)
	})
}

// source implements eval.Store. After a failure its answers mean nothing.
type source struct {
	ctx      context.Context
	operator *Operator
	// whole refuses an object inside one that is not live, as a request would be refused. alone does not,
	// and so tells which of the two is missing.
	whole, alone *runtime.Tx[none]
	data         map[crdt.Object]*crdt.Value
	live         map[crdt.Object]bool
	// holders has all who hold a role on some objects, which spares a read for each user.
	holders map[crdt.Object]map[string]runtime.Permissions
	failure error
}

// found tells whether an object was live, and keeps any other error.
func (s *source) found(err error) bool {
	if !errors.Is(err, runtime.ErrNotFound) {
		s.failure = cmp.Or(s.failure, err)
	}
	return err == nil
}

func (s *source) object(place lang.Place) crdt.Object { return s.operator.types.object(place) }

func (s *source) Data(place lang.Place) *crdt.Value {
	object := s.object(place)
	if _, read := s.data[object]; !read {
		s.data[object] = nil
		if value, err := s.whole.Read(object); s.found(err) {
			s.data[object] = &value
		}
	}
	return s.data[object]
}

func (s *source) Live(place lang.Place) bool {
	object := s.object(place)
	if _, read := s.live[object]; !read {
		_, err := s.alone.Inspect(object, actingUser)
		s.live[object] = s.found(err)
	}
	return s.live[object]
}

func (s *source) Holds(user string, role *lang.Role, place lang.Place) eval.Truth {
	object := s.object(place)
	has := s.holders[object][user]
	if s.holders[object] == nil {
		var err error
		has, err = s.whole.Inspect(object, user)
		s.found(err)
	}
	return map[runtime.Truth]eval.Truth{runtime.False: eval.False, runtime.Unknown: eval.Unknown, runtime.True: eval.True}[has.Role(role.Name)]
}

func (s *source) HasElsewhere(user string, role *lang.Role, place lang.Place) bool {
	if !role.Exclusive {
		return false
	}
	object := s.object(place)
	var refusal error
	_, err := s.whole.May(func() error { refusal = s.whole.Grant(object, role.Name, user); return nil })
	s.found(err)
	if denial, ok := errors.AsType[*runtime.Denial](refusal); !ok || denial.Reason != runtime.NotFound {
		return ok && denial.Reason == runtime.HeldElsewhere
	}
	// The object is yet to be created, so there is no grant to ask about.
	holdings, err := s.operator.RolesOf(s.ctx, user)
	return s.found(err) && slices.ContainsFunc(holdings, func(h runtime.Holding) bool {
		return h.Type == role.Object.Name && s.has(h, role)
	})
}

func (s *source) has(h runtime.Holding, role *lang.Role) bool {
	has, err := s.whole.Inspect(h.Object, h.User)
	return s.found(err) && has.Role(role.Name) != runtime.False
}
