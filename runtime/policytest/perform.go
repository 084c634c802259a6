package policytest

import (
	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/typed"
)

// Perform carries out one of the application's own actions.
func Perform(object crdt.Object, action string) Action {
	return writing(func(tx typed.Tx) error { return typed.Require(typed.Object(tx, object), action) })
}
