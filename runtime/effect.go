package runtime

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/acgregate/acgen/runtime/internal/shape"
)

// Verb is a kind of effect, named as in the policy language.
type Verb uint8

// The verbs.
const (
	Read Verb = iota + 1
	Assign
	Add
	Remove
	Increment
	Enable
	Disable
	Delete
	Grant
	Revoke
	Inspect
	// Update stands for a write that could not be taken apart. Only a Denial or an Event has it.
	Update
	Create
	Destroy
	// Perform stands for an action of the application's own, whose name is the Target.
	Perform
)

var verbNames = [...]string{
	Read: "read", Assign: "assign", Add: "add", Remove: "remove", Increment: "increment", Enable: "enable",
	Disable: "disable", Delete: "delete", Grant: "grant", Revoke: "revoke", Inspect: "inspect", Update: "update",
	Create: "create", Destroy: "destroy", Perform: "perform",
}

func (v Verb) String() string {
	if v == 0 || int(v) >= len(verbNames) {
		return "verb " + strconv.Itoa(int(v))
	}
	return verbNames[v]
}

// Effect is the smallest thing that can be allowed or refused, such as adding one element to a set.
type Effect struct {
	Verb Verb
	// Target is a role, an action, or a place as a rule would name it: "members", "sheets[*].due", or "" for the object.
	Target string
	// Keys holds the map key for each [*] in Target.
	Keys []string
	// Value is what is assigned, added or removed, or the user whose roles are meant.
	Value string
	// Int is the amount of an increment, or what is assigned to a register of integers.
	Int int64
}

// String describes the effect on one line. It leaves out what is assigned, which may be a secret.
func (e Effect) String() string {
	place := shape.Spell(e.Target, e.Keys)
	switch e.Verb {
	case Add:
		return fmt.Sprintf("add %q to %s", e.Value, place)
	case Remove:
		return fmt.Sprintf("remove %q from %s", e.Value, place)
	case Increment:
		return fmt.Sprintf("increment %s by %d", place, e.Int)
	case Grant:
		return fmt.Sprintf("grant %s to %q", printable(e.Target), e.Value)
	case Revoke:
		return fmt.Sprintf("revoke %s from %q", printable(e.Target), e.Value)
	case Inspect:
		return fmt.Sprintf("inspect the roles of %q", e.Value)
	case Create, Destroy:
		return e.Verb.String() + " the object"
	case Perform:
		return printable(e.Target)
	default:
		return e.Verb.String() + " " + place
	}
}

// printable quotes a name that could pass for something else in a log.
func printable(name string) string {
	if quoted := strconv.Quote(name); name == "" || strings.Contains(name, " ") || len(quoted) != len(name)+2 {
		return quoted
	}
	return name
}

// Effects is what an update or an assignment of roles amounts to.
type Effects []Effect

// All allows the effects if decide allows each of them, and then names the rule for the last.
// Otherwise it returns the first refusal.
func (es Effects) All(decide func(*Effect) Decision) Decision {
	var d Decision
	for i := range es {
		if d = decide(&es[i]); !d.Allowed() {
			d.effect = i
			break
		}
	}
	return d
}
