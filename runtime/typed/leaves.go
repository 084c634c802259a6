package typed

import (
	"fmt"

	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/crdt"
)

type (
	// Register holds one value; of concurrent ones, the last written. It cannot be deleted.
	Register[T Scalar] Ref
	// MVRegister holds one value, or several that were assigned concurrently.
	MVRegister[T Scalar] Ref
	// Set is a set of strings.
	Set Ref
	// Flag is on or off.
	Flag Ref
	// Counter is a sum of increments. It cannot be deleted.
	Counter Ref
	// FatCounter is a sum of increments that can be deleted.
	FatCounter Ref
)

// Read returns the value, or the zero value if there is none.
func (r Register[T]) Read() (T, error) { return Read(Ref(r), Value[T]) }

// Assign replaces the value.
func (r Register[T]) Assign(value T) error { return Ref(r).update(crdt.Assign(fmt.Sprint(value))) }

// Locate implements Located.
func (r Register[T]) Locate() runtime.Location { return r.at }

// Read returns the distinct values in order: none if the register is unset, several after concurrent writes.
func (r MVRegister[T]) Read() ([]T, error) { return Read(Ref(r), Values[T]) }

// Assign replaces all the values that this transaction sees.
func (r MVRegister[T]) Assign(value T) error { return Register[T](r).Assign(value) }

// Delete unsets the register.
func (r MVRegister[T]) Delete() error { return Ref(r).Delete() }

// Locate implements Located.
func (r MVRegister[T]) Locate() runtime.Location { return r.at }

// Read returns the elements in order.
func (s Set) Read() ([]string, error) { return Read(Ref(s), Elements) }

// Add puts elements in. With none it is malformed.
func (s Set) Add(elements ...string) error { return Ref(s).update(crdt.Add(elements)) }

// Remove takes elements out. With none it is malformed.
func (s Set) Remove(elements ...string) error { return Ref(s).update(crdt.Remove(elements)) }

// Delete empties the set.
func (s Set) Delete() error { return Ref(s).Delete() }

// Locate implements Located.
func (s Set) Locate() runtime.Location { return s.at }

// Read reports whether the flag is on.
func (f Flag) Read() (bool, error) { return Read(Ref(f), Enabled) }

// Enable turns the flag on.
func (f Flag) Enable() error { return Ref(f).update(crdt.SetFlag(true)) }

// Disable turns the flag off.
func (f Flag) Disable() error { return Ref(f).update(crdt.SetFlag(false)) }

// Delete resets the flag to off. Unlike Disable, it never wins over a concurrent Enable.
func (f Flag) Delete() error { return Ref(f).Delete() }

// Locate implements Located.
func (f Flag) Locate() runtime.Location { return f.at }

// Read returns the count.
func (c Counter) Read() (int64, error) { return Read(Ref(c), Count) }

// Increment adds a signed amount. By 0 it is malformed.
func (c Counter) Increment(amount int64) error { return Ref(c).update(crdt.Increment(amount)) }

// Locate implements Located.
func (c Counter) Locate() runtime.Location { return c.at }

// Read returns the count.
func (c FatCounter) Read() (int64, error) { return Counter(c).Read() }

// Increment adds a signed amount. By 0 it is malformed.
func (c FatCounter) Increment(amount int64) error { return Counter(c).Increment(amount) }

// Delete takes back the increments that this transaction sees.
func (c FatCounter) Delete() error { return Ref(c).Delete() }

// Locate implements Located.
func (c FatCounter) Locate() runtime.Location { return c.at }
