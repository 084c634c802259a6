package runtime

import (
	"errors"
	"fmt"

	"github.com/acgregate/acgen/runtime/crdt"
)

// ErrDenied matches every *Denial under errors.Is.
var ErrDenied = errors.New("access denied")

// ErrNotFound matches the Denial of a request on a created object that is not live, or on an object within one.
var ErrNotFound = errors.New("no such object")

// ErrExists matches the Denial of a request to create an object under an id that has been used.
var ErrExists = errors.New("the id has been used")

// ErrMalformed matches a *Denial whose Reason is Malformed: no user could have made the request.
// It matches ErrDenied too, so test for this one first.
var ErrMalformed = errors.New("malformed request")

// Reason is why a request was refused.
type Reason uint8

// The reasons.
const (
	// NotAllowed means that no rule allows the request.
	NotAllowed Reason = iota
	// DeniedByRule means that a rule forbids it.
	DeniedByRule
	// Malformed means that it does not fit the declared objects, and is refused for everyone.
	Malformed
	// HeldElsewhere means that it grants an exclusive role which the user has on another object.
	HeldElsewhere
	// Undecided means that the procedure is missing or panicked.
	Undecided
	// NotFound means that the object, or one that it lies within, was never created or has been destroyed.
	NotFound
	// Exists means that the user may create such an object, but that its id has been used.
	Exists
)

// Denial is the error for a refused request. It quotes no stored data.
type Denial struct {
	User   string
	Object crdt.Object
	Effect Effect
	Reason Reason
	// Rule is the deciding or nearest rule, if there is one.
	Rule *Rule
	// Detail explains the reasons that do not come from a rule.
	Detail string
}

func (d *Denial) Error() string {
	switch {
	case d.Effect.Verb == 0:
		return fmt.Sprintf("%q may not begin a transaction: %s", d.User, d.why())
	case d.User == "":
		// A trusted call has no user, and no rule has refused it.
		return fmt.Sprintf("cannot %s on %q: %s", d.Effect, d.Object.Key, d.why())
	}
	return fmt.Sprintf("%q may not %s on %q: %s", d.User, d.Effect, d.Object.Key, d.why())
}

func (d *Denial) why() string {
	switch {
	case d.Reason == Malformed:
		return "malformed: " + d.Detail
	case d.Detail != "":
		return d.Detail
	case d.Reason == DeniedByRule && d.Rule != nil:
		return "denied by " + d.Rule.String()
	case d.Reason == DeniedByRule:
		return "denied"
	case d.Rule != nil:
		return "no rule allows it; nearest is " + d.Rule.String()
	}
	return "no rule allows it"
}

// Is makes every Denial match ErrDenied, and some a narrower error too.
func (d *Denial) Is(target error) bool {
	return target == ErrDenied || target == ErrNotFound && d.Reason == NotFound || target == ErrMalformed && d.Reason == Malformed ||
		target == ErrExists && d.Reason == Exists
}
