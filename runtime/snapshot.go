package runtime

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/acgregate/acgen/runtime/crdt"
)

// snapshot is one transaction's view of the store. It reads each object once, with as many others as are
// known to be wanted, and keeps what it has read true after the transaction's own writes.
type snapshot struct {
	ctx   context.Context
	store StoreTx
	user  string
	// ended is why nothing more can be done: what doomed the transaction, or ErrTxDone.
	ended error

	layers layerCache
	// policies holds the permission sets and holdings; a layer holds its own data.
	policies map[crdt.Object]*slot
	wanted   []*slot
	ahead    lookahead
	outbox   outbox
	memos    map[memo]Truth

	// question is set during May, and pretence holds the writes that it has tried.
	question *question
	pretence pretence

	// failure is why the decision under way is void. A procedure goes on with unknowns, and its answer is dropped.
	failure error
	// probing makes the first missing object void the decision, after noting it as wanted.
	probing bool
	// search is set while a quantifier or a recursive condition is being worked out. It probes, and reads by itself.
	search *search
}

// slot is one stored object.
type slot struct {
	object         crdt.Object
	shape          *node
	value          crdt.Value
	loaded, wanted bool
}

var errProbed = errors.New("the decision needs an object that has not been read")

func (s *snapshot) policy(object crdt.Object) *slot {
	found := s.policies[object]
	if found == nil {
		if s.policies == nil {
			s.policies = map[crdt.Object]*slot{}
		}
		found = &slot{object: object}
		s.policies[object] = found
	}
	return found
}

// want has an object go along with the next read.
func (s *snapshot) want(object *slot) {
	if !object.loaded && !object.wanted {
		object.wanted = true
		s.wanted = append(s.wanted, object)
	}
}

func (s *snapshot) dropWanted() { s.keepWanted(0) }

// keepWanted drops all but the first few wanted objects.
func (s *snapshot) keepWanted(few int) {
	for _, object := range s.wanted[few:] {
		object.wanted = false
	}
	s.wanted = s.wanted[:few]
}

// need makes sure that an object has been read.
func (s *snapshot) need(object *slot) error {
	if object.loaded {
		return nil
	}
	if s.failure != nil {
		return s.failure
	}
	if s.fillFromForecast(object) {
		return nil
	}
	s.want(object)
	if s.probing {
		return errProbed
	}
	return s.fetch()
}

// void records the first failure in a decision, and reports whether err is one.
// In a search, an object that has not been read is no failure: it is unknown for now.
func (s *snapshot) void(err error) bool {
	if s.search != nil && errors.Is(err, errProbed) {
		s.search.missed = true
	} else if s.failure == nil {
		s.failure = err
	}
	return err != nil
}

// fetch reads all that is wanted, in one message.
func (s *snapshot) fetch() error {
	defer s.dropWanted()
	missing := make([]*slot, 0, len(s.wanted))
	objects := make([]crdt.Object, 0, len(s.wanted))
	for _, object := range s.wanted {
		if !object.loaded && !s.fillFromForecast(object) {
			missing, objects = append(missing, object), append(objects, object.object)
		}
	}
	if len(missing) == 0 {
		return nil
	}
	objects = s.ahead.extend(s.user, objects)
	values, err := s.read(objects)
	if err != nil {
		return err
	}
	for i := range values {
		if i < len(missing) {
			s.fill(missing[i], values[i])
		} else {
			s.ahead.mark(objects[i], &values[i])
		}
	}
	return nil
}

func (s *snapshot) read(objects []crdt.Object) ([]crdt.Value, error) {
	if s.ended != nil {
		return nil, s.ended
	}
	if slices.ContainsFunc(objects, func(object crdt.Object) bool { return s.outbox.objects[object] }) {
		if err := s.flush(); err != nil {
			return nil, err
		}
	}
	values, err := s.store.Read(s.ctx, objects)
	if err != nil {
		return nil, fmt.Errorf("reading: %w", err)
	}
	if len(values) != len(objects) {
		return nil, fmt.Errorf("reading: the store gave %d values for %d objects", len(values), len(objects))
	}
	for i, object := range objects {
		if values[i].Type != object.Type {
			return nil, fmt.Errorf("reading %q: the store gave a %s for a %s", object.Key, values[i].Type, object.Type)
		}
	}
	return values, nil
}

func (s *snapshot) fill(object *slot, value crdt.Value) {
	object.value, object.loaded = value, true
	if object.shape != nil {
		object.shape.prune(&object.value)
	}
	s.pretence.replay(object)
}

func (s *snapshot) fillFromForecast(object *slot) bool {
	spare := s.ahead.take(object.object)
	if spare != nil {
		s.fill(object, *spare)
	}
	return spare != nil
}

// write holds an allowed operation for sending, or during May pretends to, and lets later decisions see it.
func (s *snapshot) write(object *slot, op crdt.Op) {
	op, size := detach(op)
	if s.question != nil {
		s.pretendWrite(object, op)
		return
	}
	s.outbox.hold(crdt.Update{Object: object.object, Op: op}, size)
	s.ahead.mark(object.object, nil)
	object.loaded = object.loaded && apply(&object.value, op)
	s.forgetAnswers()
}

// forgetAnswers drops the conditions that have been remembered.
func (s *snapshot) forgetAnswers() { clear(s.memos) }

// forget drops what was worked out from an object, after May has changed what it shows.
func (s *snapshot) forget(object *slot) {
	s.forgetAnswers()
	if object.shape == nil {
		s.layers.forgetRoles()
	}
}
