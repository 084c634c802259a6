// Package constraint has the combinators of the ACGreGate paper, for decision procedures written by hand.
//
// A constraint says what an operation may be. One about sets holds only of set operations, and one about
// maps only of map updates, so a reset passes neither. They are meant for operations that the runtime
// has found well-formed, which is all that a procedure is given.
package constraint

import (
	"slices"

	"github.com/acgregate/acgen/runtime/crdt"
)

// Constraint is a test of an operation. A nil one applies to nothing.
type Constraint func(crdt.Op) bool

// AppliesTo reports whether op meets the constraint.
func (c Constraint) AppliesTo(op crdt.Op) bool { return c != nil && op != nil && c(op) }

// And applies if all the constraints do. With none it applies to nothing, so that an empty list opens nothing.
func And(constraints ...Constraint) Constraint {
	return func(op crdt.Op) bool {
		return len(constraints) > 0 && every(constraints, func(c Constraint) bool { return c.AppliesTo(op) })
	}
}

// Or applies if any of the constraints does.
func Or(constraints ...Constraint) Constraint {
	return func(op crdt.Op) bool {
		return slices.ContainsFunc(constraints, func(c Constraint) bool { return c.AppliesTo(op) })
	}
}

// IsSetUpdate applies to an add or a remove that meets c.
func IsSetUpdate(c Constraint) Constraint {
	return And(onSet(func(_, _ []string) bool { return true }), c)
}

// SetAddsOnly applies to a set operation that adds nothing but the given elements. It may remove any.
func SetAddsOnly(elements ...string) Constraint {
	return onSet(func(adds, _ []string) bool { return within(adds, elements) })
}

// SetRemovesOnly applies to a set operation that removes nothing but the given elements. It may add any.
func SetRemovesOnly(elements ...string) Constraint {
	return onSet(func(_, removes []string) bool { return within(removes, elements) })
}

// NoSetAdds applies to a set operation that adds nothing.
func NoSetAdds() Constraint { return SetAddsOnly() }

// NoSetRemoves applies to a set operation that removes nothing.
func NoSetRemoves() Constraint { return SetRemovesOnly() }

func onSet(test func(adds, removes []string) bool) Constraint {
	return func(op crdt.Op) bool {
		switch op := op.(type) {
		case crdt.Add:
			return test(op, nil)
		case crdt.Remove:
			return test(nil, op)
		}
		return false
	}
}

// IsMapUpdate applies to a map update that meets c.
func IsMapUpdate(c Constraint) Constraint {
	return And(onMap(func(crdt.MapUpdate) bool { return true }), c)
}

// AssignsOnly applies to a map update that changes no entries but those under the given keys. It may delete any.
func AssignsOnly(keys ...string) Constraint {
	return onMap(func(op crdt.MapUpdate) bool {
		return every(op.Updates, func(u crdt.EntryUpdate) bool { return slices.Contains(keys, u.Key.Key) })
	})
}

// MapRemovesOnly applies to a map update that deletes or resets no entries but those under the given keys.
func MapRemovesOnly(keys ...string) Constraint {
	return onMap(func(op crdt.MapUpdate) bool {
		return every(op.Deletes, func(k crdt.MapKey) bool { return slices.Contains(keys, k.Key) }) &&
			every(op.Updates, func(u crdt.EntryUpdate) bool { return u.Op != crdt.Reset{} || slices.Contains(keys, u.Key.Key) })
	})
}

// NoMapRemoves applies to a map update that deletes or resets none of its entries.
func NoMapRemoves() Constraint { return MapRemovesOnly() }

// KeyConstraint is a constraint on the entry under one key.
type KeyConstraint struct {
	key        string
	constraint Constraint
}

// KeyConstrain says that an operation on the entry under key must meet c.
func KeyConstrain(key string, c Constraint) KeyConstraint { return KeyConstraint{key, c} }

// ConstrainAssigns applies to a map update whose operations on the given keys meet their constraints.
// It says nothing of other keys: see AssignsOnly.
func ConstrainAssigns(constraints ...KeyConstraint) Constraint {
	return onMap(func(op crdt.MapUpdate) bool {
		return every(op.Updates, func(u crdt.EntryUpdate) bool {
			return every(constraints, func(c KeyConstraint) bool { return c.key != u.Key.Key || c.constraint.AppliesTo(u.Op) })
		})
	})
}

func onMap(test func(crdt.MapUpdate) bool) Constraint {
	return func(op crdt.Op) bool {
		update, ok := op.(crdt.MapUpdate)
		return ok && test(update)
	}
}

func within(items, allowed []string) bool {
	return every(items, func(item string) bool { return slices.Contains(allowed, item) })
}

func every[T any](items []T, holds func(T) bool) bool {
	return !slices.ContainsFunc(items, func(item T) bool { return !holds(item) })
}
