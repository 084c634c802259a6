package inside

import "github.com/acgregate/acgen/runtime/internal/ledger"

// Inquiry is an open transaction that asks the same for one user after another.
type Inquiry struct {
	Ledger *ledger.Ledger
	// ActAs changes the acting user. What has been read stays.
	ActAs func(user string)
}

// Inquire turns a *runtime.OpenTx into an Inquiry. From then on only hook, a runtime.Hook, is told of it, and asked
// is told of each role of the acting user that a rule tests. Package runtime sets it.
var Inquire func(tx, hook any, asked func(on *ledger.Object, role string)) Inquiry
