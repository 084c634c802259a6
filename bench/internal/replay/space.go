package replay

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"
	"sync"

	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/crdt"
)

// Traffic is what was asked of a store.
type Traffic struct {
	// Objects counts the objects read.
	Objects int
	// Trips counts begins, reads, static reads, updates, commits and aborts. Each is one round trip to Antidote.
	Trips     int
	Conflicts int
}

func (t *Traffic) add(more Traffic) {
	t.Objects += more.Objects
	t.Trips += more.Trips
	t.Conflicts += more.Conflicts
}

// Space is a store within a store: its buckets have a random prefix, so that runs share a server but no data.
// It counts what passes through it.
type Space struct {
	store  runtime.Store
	prefix string

	mu      sync.Mutex
	traffic Traffic
	written map[crdt.Object]bool
	// clock lets the clients of one space see each other's commits.
	clock *runtime.Client[struct{}]
}

// NewSpace returns an empty part of a store.
func NewSpace(store runtime.Store) *Space {
	return &Space{
		store: store, prefix: "bench-" + rand.Text()[:8] + "/", written: map[crdt.Object]bool{},
		clock: runtime.NewClient[struct{}](nil, nil),
	}
}

// Begin implements runtime.Store.
func (s *Space) Begin(ctx context.Context, _ runtime.Clock) (runtime.StoreTx, error) {
	s.count(Traffic{Trips: 1})
	tx, err := s.store.Begin(ctx, s.clock.Clock())
	if err != nil {
		return nil, err
	}
	return spaceTx{tx, s}, nil
}

// asStore returns the space as a store that has static reads if the one beneath it does.
func (s *Space) asStore() runtime.Store {
	if static, ok := s.store.(runtime.StaticReader); ok {
		return staticSpace{s, static}
	}
	return s
}

type staticSpace struct {
	*Space
	static runtime.StaticReader
}

func (s staticSpace) ReadStatic(ctx context.Context, _ runtime.Clock, objects []crdt.Object) ([]crdt.Value, runtime.Clock, error) {
	values, clock, err := s.static.ReadStatic(ctx, s.clock.Clock(), s.reading(objects))
	s.clock.Observe(clock)
	return values, clock, err
}

// reading counts a read, and returns where its objects are in the store.
func (s *Space) reading(objects []crdt.Object) []crdt.Object {
	s.count(Traffic{Objects: len(objects), Trips: 1})
	objects = slices.Clone(objects)
	for i := range objects {
		objects[i].Bucket = s.prefix + objects[i].Bucket
	}
	return objects
}

func (s *Space) count(t Traffic) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.traffic.add(t)
}

// takeTraffic returns the traffic since it was last called.
func (s *Space) takeTraffic() (t Traffic) {
	s.mu.Lock()
	defer s.mu.Unlock()
	t, s.traffic = s.traffic, t
	return t
}

type spaceTx struct {
	tx    runtime.StoreTx
	space *Space
}

func (t spaceTx) Read(ctx context.Context, objects []crdt.Object) ([]crdt.Value, error) {
	return t.tx.Read(ctx, t.space.reading(objects))
}

func (t spaceTx) Update(ctx context.Context, updates []crdt.Update) error {
	t.space.count(Traffic{Trips: 1})
	updates = slices.Clone(updates)
	t.space.mu.Lock()
	for i := range updates {
		t.space.written[updates[i].Object] = true
		updates[i].Object.Bucket = t.space.prefix + updates[i].Object.Bucket
	}
	t.space.mu.Unlock()
	return t.tx.Update(ctx, updates)
}

func (t spaceTx) Commit(ctx context.Context) (runtime.Clock, error) {
	t.space.count(Traffic{Trips: 1})
	clock, err := t.tx.Commit(ctx)
	if errors.Is(err, runtime.ErrConflict) {
		t.space.count(Traffic{Conflicts: 1})
	}
	t.space.clock.Observe(clock)
	return clock, err
}

func (t spaceTx) Abort(ctx context.Context) error {
	t.space.count(Traffic{Trips: 1})
	return t.tx.Abort(ctx)
}

// sameData reads back every object that was written to either side, permissions included if both have them.
func sameData(ctx context.Context, one, other *Side) error {
	a, b := one.space, other.space
	written := maps.Clone(a.written)
	maps.Copy(written, b.written)
	if one.plain || other.plain {
		maps.DeleteFunc(written, func(o crdt.Object, _ bool) bool { return !strings.HasPrefix(o.Bucket, dataPrefix) })
	}
	for objects := range slices.Chunk(slices.Collect(maps.Keys(written)), 200) {
		ours, err := a.read(ctx, objects)
		if err != nil {
			return err
		}
		theirs, err := b.read(ctx, objects)
		if err != nil {
			return err
		}
		for i, object := range objects {
			if !reflect.DeepEqual(ours[i], theirs[i]) {
				return fmt.Errorf("the runs ended in different data: %s is %v in one and %v in another", object.Key, ours[i], theirs[i])
			}
		}
	}
	return nil
}

func (s *Space) read(ctx context.Context, objects []crdt.Object) ([]crdt.Value, error) {
	tx, err := s.Begin(ctx, nil)
	if err != nil {
		return nil, err
	}
	values, err := tx.Read(ctx, objects)
	return values, errors.Join(err, tx.Abort(ctx))
}
