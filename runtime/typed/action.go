package typed

import (
	"errors"

	"github.com/acgregate/acgen/runtime/crdt"
)

// actor is the part of a *runtime.Tx that judges an application's own actions.
type actor interface {
	Require(object crdt.Object, action string) error
	May(try func() error) (bool, error)
}

var errNoActions = errors.New("the transaction cannot judge actions")

// Require returns nil if the user may carry out an action on the object r. A refusal dooms the transaction.
func Require(r Ref, action string) error {
	if tx, ok := r.tx.(actor); ok {
		return tx.Require(r.at.Object, action)
	}
	return errNoActions
}

// May reports whether the user may carry out an action on the object r. A refusal dooms nothing.
func May(r Ref, action string) (bool, error) {
	if tx, ok := r.tx.(actor); ok {
		return tx.May(func() error { return tx.Require(r.at.Object, action) })
	}
	return false, errNoActions
}
