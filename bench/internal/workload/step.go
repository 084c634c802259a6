package workload

import (
	"fmt"
	"slices"

	"github.com/acgregate/acgen/runtime/typed"
)

// Step is one operation: a single call of the generated client.
type Step struct {
	// Reads is what the step reads, or nil if it is an update.
	Reads typed.Located
	// Do makes the call and checks what it reads. Try only makes the call.
	Do, Try func() error
}

type readable[T any] interface {
	typed.Located
	Read() (T, error)
}

// check is a read that the application makes to keep its data consistent.
func check[T any](part readable[T], ok func(T) bool) Step {
	return Step{part, func() error {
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

func update(do func() error) Step { return Step{Do: do, Try: do} }

func assign[T any](register interface{ Assign(T) error }, value T) Step {
	return update(func() error { return register.Assign(value) })
}

func add(set typed.Set, element string) Step {
	return update(func() error { return set.Add(element) })
}

func grant[R any](object interface{ Grant(R, string) error }, role R, user string) Step {
	return update(func() error { return object.Grant(role, user) })
}
