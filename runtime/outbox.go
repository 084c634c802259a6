package runtime

import (
	"fmt"
	"slices"

	"github.com/acgregate/acgen/runtime/crdt"
)

// outbox holds writes that have been judged and allowed. They go to the store together, before a read
// of an object that they change or else before the commit.
type outbox struct {
	updates []crdt.Update
	objects map[crdt.Object]bool
	// size is roughly their number of bytes.
	size int
}

// maxHeld keeps a message of many calls' writes far below the size that a store would refuse.
const maxHeld = 64 << 10

func (o *outbox) hold(u crdt.Update, size int) {
	if o.objects == nil {
		o.objects = map[crdt.Object]bool{}
	}
	o.updates, o.objects[u.Object] = append(o.updates, u), true
	o.size += size + len(u.Object.Bucket) + len(u.Object.Key)
}

// flush sends the held writes. If that fails, some of them may have been made, so the transaction is doomed.
func (s *snapshot) flush() error {
	updates := s.outbox.updates
	if len(updates) == 0 {
		return nil
	}
	s.outbox, s.ended = outbox{}, errInterrupted
	if s.ended = s.store.Update(s.ctx, updates); s.ended != nil {
		s.ended = fmt.Errorf("writing: %w", s.ended)
	}
	return s.ended
}

// detach copies a well-formed operation, so that its caller cannot change it between judging and sending.
// It also estimates its size.
func detach(op crdt.Op) (copied crdt.Op, size int) {
	const overhead = 16
	weigh := func(texts ...string) {
		for _, text := range texts {
			size += overhead + len(text)
		}
	}
	switch op := op.(type) {
	case crdt.Add:
		weigh(op...)
		return slices.Clone(op), size
	case crdt.Remove:
		weigh(op...)
		return slices.Clone(op), size
	case crdt.Assign:
		weigh(string(op))
	case crdt.MapUpdate:
		op.Updates, op.Deletes = slices.Clone(op.Updates), slices.Clone(op.Deletes)
		for i, entry := range op.Updates {
			inner, more := detach(entry.Op)
			op.Updates[i].Op, size = inner, size+more
			weigh(entry.Key.Key)
		}
		for _, key := range op.Deletes {
			weigh(key.Key)
		}
		return op, size
	}
	return op, size + overhead
}
