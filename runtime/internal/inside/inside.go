// Package inside lets packages trusted and raw reach into the runtime, without a name that applications could call.
package inside

import (
	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/internal/cache"
	"github.com/acgregate/acgen/runtime/internal/ledger"
)

// Tx holds parts of a runtime.Tx. Package runtime imports this one, so its types are parameters here.
type Tx[Schema, Definition any] struct {
	Store       cache.Store
	Schema      Schema
	Definitions []Definition
	Types       []*ledger.Type    // in the same order
	Destroyed   func(crdt.Object) // tells the client's hook
	Above       func(of Definition, ids []string, data crdt.Value) []crdt.Object
}

// Open fills in a *Tx from a *runtime.Client and its *runtime.Tx. Package runtime sets it.
var Open func(client, tx, into any) error
