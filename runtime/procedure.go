package runtime

import (
	"fmt"

	"github.com/acgregate/acgen/runtime/crdt"
)

// DecisionProcedure is a policy. C is the context that the application passes with each transaction.
//
// The methods see only requests that fit the object's LayerDefinition. They must depend on their arguments
// alone and change none of them: they are called from many goroutines, and sometimes ahead of time, to
// learn what they would read. A panic is a refusal.
type DecisionProcedure[C any] interface {
	// DecideRead decides on one field that has nothing further beneath it; nothing is shown without it.
	// Where read.Keys stops short of the field, the question is about all the entries that would
	// follow, and the answer may be Partly.
	DecideRead(user string, object crdt.Object, read *Effect, context C, layers *SecurityLayers) Decision
	// DecideUpdate decides on an operation, which comes both whole and taken apart.
	DecideUpdate(user string, object crdt.Object, op crdt.Op, effects Effects, context C, layers *SecurityLayers) Decision
	// DecidePolicyRead decides whether user may see the roles that subject has on the object.
	DecidePolicyRead(user string, object crdt.Object, subject string, context C, layers *SecurityLayers) Decision
	// DecidePolicyAssign decides on a change to someone's roles on the object.
	DecidePolicyAssign(user string, object crdt.Object, change *Assignment, context C, layers *SecurityLayers) Decision
	// RequestedPolicies returns the definition of an object, or nil to refuse everything about it.
	RequestedPolicies(user string, object crdt.Object) *LayerDefinition
}

// Assignment is a change to one user's roles on an object.
type Assignment struct {
	Subject  string
	Old, New Permissions
	// Effects holds the grants and revokes to be judged. One that was asked for by name is
	// among them even if Old and New do not differ.
	Effects Effects
}

// Rule is the reason for a decision. A procedure written by hand may give only a Text.
type Rule struct {
	File      string
	Line, Col int
	Text      string
}

func (r *Rule) String() string {
	switch {
	case r == nil:
		return "no rule"
	case r.File == "":
		return r.Text
	}
	return fmt.Sprintf("%s:%d:%d: %s", r.File, r.Line, r.Col, r.Text)
}

// Decision is a procedure's answer. The zero value refuses.
type Decision struct {
	rule    *Rule
	effect  int
	verdict verdict
}

type verdict uint8

const (
	refused verdict = iota
	denied
	partly
	allowed
)

// Allow lets a request through because of a rule.
func Allow(rule *Rule) Decision { return Decision{rule: rule, verdict: allowed} }

// Deny stops a request because of a rule.
func Deny(rule *Rule) Decision { return Decision{rule: rule, verdict: denied} }

// Refuse stops a request that no rule allows. The rule that came nearest may be nil.
func Refuse(nearest *Rule) Decision { return Decision{rule: nearest} }

// Partly says that some entries of a map may be readable, though perhaps not all. Anywhere else it refuses.
func Partly(rule *Rule) Decision { return Decision{rule: rule, verdict: partly} }

// Allowed reports whether the request may go through.
func (d Decision) Allowed() bool { return d.verdict == allowed }

// Rule returns the deciding or nearest rule, or nil.
func (d Decision) Rule() *Rule { return d.rule }
