package workload

import (
	"fmt"
	"slices"

	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/typed"
)

// Step is one operation: a single call of the generated client.
type Step struct {
	// At is what the step reads or changes.
	At typed.Located
	// Op is what an application without access control would send in place of an update. It is nil for a read.
	Op crdt.Op
	// Do makes the call and checks what it reads. Try only makes the call.
	Do, Try func() error
}

// Reads reports whether the step is a read.
func (s Step) Reads() bool { return s.Op == nil }

type readable[T any] interface {
	typed.Located
	Read() (T, error)
}

// check is a read that the application makes to keep its data consistent.
func check[T any](part readable[T], ok func(T) bool) Step {
	return Step{part, nil, func() error {
		value, err := part.Read()
		if err == nil && !ok(value) {
			err = fmt.Errorf("a consistency check failed on %v: %v", part.Locate(), value)
		}
		return err
	}, func() error {
		_, err := part.Read()
		return err
	}}
}

// show is a read whose result the application would only display.
func show[T any](part readable[T]) Step { return check(part, func(T) bool { return true }) }

func is[T comparable](want T) func(T) bool { return func(got T) bool { return got == want } }

func has(element string) func([]string) bool {
	return func(set []string) bool { return slices.Contains(set, element) }
}

func lacks(element string) func([]string) bool {
	return func(set []string) bool { return !slices.Contains(set, element) }
}

func unset[T any](values []T) bool { return len(values) == 0 }

func atLeast(points int64) func([]int64) bool {
	return func(most []int64) bool { return len(most) == 1 && most[0] >= points }
}

func entries[T any](n int) func(typed.Shown[map[string]T]) bool {
	return func(m typed.Shown[map[string]T]) bool { return !m.Withheld && len(m.Value) == n }
}

func update(at typed.Located, op crdt.Op, do func() error) Step { return Step{at, op, do, do} }

type register[T any] interface {
	typed.Located
	Assign(T) error
}

func assign[T any](r register[T], value T) Step {
	return update(r, crdt.Assign(fmt.Sprint(value)), func() error { return r.Assign(value) })
}

func add(set typed.Set, element string) Step {
	return update(set, crdt.Add{element}, func() error { return set.Add(element) })
}

func enable(flag typed.Flag) Step  { return update(flag, crdt.SetFlag(true), flag.Enable) }
func disable(flag typed.Flag) Step { return update(flag, crdt.SetFlag(false), flag.Disable) }

type withRoles[R any] interface {
	typed.Located
	Grant(R, string) error
}

func grant[R fmt.Stringer](object withRoles[R], role R, user string) Step {
	return update(staffOf{object}, crdt.Add{user}, func() error { return object.Grant(role, user) })
}

// StaffBucket is where an application without access control would list the people in charge of each object.
const StaffBucket = "staff"

type staffOf struct{ object typed.Located }

func (s staffOf) Locate() runtime.Location {
	return runtime.Location{Object: crdt.Object{Bucket: StaffBucket, Key: s.object.Locate().Object.Key, Type: crdt.Set}}
}
