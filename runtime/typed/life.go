package typed

import (
	"errors"
	"fmt"
	"iter"

	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/crdt"
)

// fullTx is what a *runtime.Tx has beyond Tx, which was released without these methods.
type fullTx interface {
	Destroy(object crdt.Object) error
	Holders(object crdt.Object) ([]runtime.Holding, error)
	Require(object crdt.Object, action string) error
	May(try func() error) (bool, error)
}

var errPartialTx = errors.New("the transaction is not a *runtime.Tx")

// Require returns nil if the user may carry out an action on the object r. A refusal dooms the transaction.
func Require(r Ref, action string) error {
	if tx, ok := r.tx.(fullTx); ok {
		return tx.Require(r.at.Object, action)
	}
	return errPartialTx
}

// May reports whether the user may carry out an action on the object r. A refusal dooms nothing.
func May(r Ref, action string) (bool, error) {
	if tx, ok := r.tx.(fullTx); ok {
		return tx.May(func() error { return tx.Require(r.at.Object, action) })
	}
	return false, errPartialTx
}

// Destroy ends the life of the created object r.
func Destroy(r Ref) error {
	if tx, ok := r.tx.(fullTx); ok {
		return tx.Destroy(r.at.Object)
	}
	return errPartialTx
}

// LastID returns the last id of the object r, whose type is def, or "" if r names no object.
func LastID(r Ref, def *runtime.LayerDefinition) string {
	if ids, ok := def.IDs(r.at.Object); ok {
		return ids[len(ids)-1]
	}
	return ""
}

// List turns the ids of a listing into what refers to the objects.
func List[ID ~string, R any](ids iter.Seq2[string, error], refer func(ID) R) iter.Seq2[R, error] {
	return func(yield func(R, error) bool) {
		ids(func(id string, err error) bool { return yield(refer(ID(id)), err) })
	}
}

// Filter returns what refers to the objects that tx.Filter keeps.
func Filter[C any, ID ~string, R any](tx *runtime.Tx[C], def *runtime.LayerDefinition, scope []string, ids []ID,
	options []runtime.ListOption, refer func(ID) R) (refs []R, err error) {
	texts := make([]string, len(ids))
	for i, id := range ids {
		texts[i] = string(id)
	}
	kept, err := tx.Filter(def, scope, texts, options...)
	for _, id := range kept {
		refs = append(refs, refer(ID(id)))
	}
	return refs, err
}

// Holder is a user with roles on an object.
type Holder[R fmt.Stringer] struct {
	User string
	Roles[R]
}

// Holders returns who has any of the declared roles on the object r, as far as the user may inspect.
func Holders[R fmt.Stringer](r Ref, declared ...R) ([]Holder[R], error) {
	tx, ok := r.tx.(fullTx)
	if !ok {
		return nil, errPartialTx
	}
	found, err := tx.Holders(r.at.Object)
	var holders []Holder[R]
	for _, h := range found {
		if len(h.Held)+len(h.Contested) > 0 {
			holders = append(holders, Holder[R]{h.User, rolesIn(h.Permissions, declared)})
		}
	}
	return holders, err
}
