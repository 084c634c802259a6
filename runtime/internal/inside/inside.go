// Package inside lets packages sqlstore, trusted and raw reach into the runtime, without a name that applications could call.
package inside

import (
	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/internal/attempt"
	"github.com/acgregate/acgen/runtime/internal/cache"
	"github.com/acgregate/acgen/runtime/internal/ledger"
)

// Tx is a transaction of the runtime, from within.
type Tx interface {
	// Link makes sure that the store's transaction has begun.
	Link() (*attempt.Link, error)
	// Run runs a statement of the application's, unless the transaction has ended, is doomed or is inside May. A failure dooms it.
	Run(statement func() error) error
	// Open has the transaction ask no rule, and fills in a *Parts.
	Open(into any) error
	// Inquire has it ask the same for one user after another. From then on only hook, a runtime.Hook, is told of it,
	// and asked is told of each role of the acting user that a rule tests.
	Inquire(hook any, asked func(on *ledger.Object, role string)) *ledger.Ledger
	// ActAs changes the acting user. What has been read stays.
	ActAs(user string)
}

// Of takes a *runtime.Tx of any type of context. Package runtime sets it.
var Of func(tx any) Tx

// Parts is what package raw works with. Package runtime imports this one, so its types are parameters here.
type Parts[Schema, Definition any] struct {
	Store       cache.Store
	Schema      Schema
	Definitions []Definition
	Types       []*ledger.Type    // in the same order
	Destroyed   func(crdt.Object) // tells the client's hook
	Above       func(of Definition, ids []string, data crdt.Value) []crdt.Object
}
