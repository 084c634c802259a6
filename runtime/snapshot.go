package runtime

import (
	"context"
	"errors"
	"fmt"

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
	if len(s.wanted) == 0 {
		return nil
	}
	defer s.dropWanted()
	if s.ended != nil {
		return s.ended
	}
	objects := make([]crdt.Object, len(s.wanted))
	for i, object := range s.wanted {
		if objects[i] = object.object; s.outbox.objects[object.object] {
			if err := s.flush(); err != nil {
				return err
			}
		}
	}
	values, err := s.store.Read(s.ctx, objects)
	if err != nil {
		return fmt.Errorf("reading: %w", err)
	}
	if len(values) != len(objects) {
		return fmt.Errorf("reading: the store gave %d values for %d objects", len(values), len(objects))
	}
	for i, object := range s.wanted {
		if values[i].Type != object.object.Type {
			return fmt.Errorf("reading %q: the store gave a %s for a %s", object.object.Key, values[i].Type, object.object.Type)
		}
		object.value, object.loaded = values[i], true
		if object.shape != nil {
			object.shape.prune(&object.value)
		}
		s.pretence.replay(object)
	}
	return nil
}

// write holds an allowed operation for sending, or during May pretends to, and lets later decisions see it.
func (s *snapshot) write(object *slot, op crdt.Op) {
	op, size := detach(op)
	if s.question != nil {
		s.pretendWrite(object, op)
		return
	}
	s.outbox.hold(crdt.Update{Object: object.object, Op: op}, size)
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
