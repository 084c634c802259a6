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

	layers layerCache
	// policies holds the permission sets and holdings; a layer holds its own data.
	policies map[crdt.Object]*slot
	wanted   []*slot
	unsent   []crdt.Update
	memos    map[memo]bool

	// question is set during May, and pretence holds the writes that it has tried.
	question *question
	pretence pretence

	// failure is why the decision under way is void. A procedure goes on with unknowns, and its answer is dropped.
	failure error
	// probing makes the first missing object void the decision, after noting it as wanted.
	probing bool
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

func (s *snapshot) dropWanted() {
	for _, object := range s.wanted {
		object.wanted = false
	}
	s.wanted = s.wanted[:0]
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
func (s *snapshot) void(err error) bool {
	if s.failure == nil {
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
	if err := s.flush(); err != nil {
		return err
	}
	objects := make([]crdt.Object, len(s.wanted))
	for i, object := range s.wanted {
		objects[i] = object.object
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

// write queues an allowed operation, or during May pretends to, and lets later decisions see it.
func (s *snapshot) write(object *slot, op crdt.Op) {
	clear(s.memos)
	if s.question != nil {
		s.pretence.write(object, op)
		return
	}
	s.unsent = append(s.unsent, crdt.Update{Object: object.object, Op: op})
	object.loaded = object.loaded && apply(&object.value, op)
}

func (s *snapshot) flush() error {
	if len(s.unsent) == 0 {
		return nil
	}
	updates := s.unsent
	s.unsent = nil
	if err := s.store.Update(s.ctx, updates); err != nil {
		return fmt.Errorf("writing: %w", err)
	}
	return nil
}
