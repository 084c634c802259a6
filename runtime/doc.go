// Package runtime enforces an access-control policy inside the transactions of a store.
//
// An application uses it through the package that `acgen generate` writes for its spec:
//
//	client := stats.NewClient(store)
//	err := client.Transact(ctx, "sam", func(tx *stats.Tx) error {
//		return tx.Group("algo", "g1").Members().Add("sam")
//	})
//	if errors.Is(err, runtime.ErrDenied) {
//		// The rules do not let sam join, and nothing was written.
//	}
//
// Every read, write and change of roles is checked against the rules, in the same snapshot in which it runs.
// Whatever no rule allows is refused.
//
// # Names for applications
//
// An application needs only a few names from this package:
//
//   - A [Store] is what NewClient takes. Get one from package sqlstore, antidote or antidotetest.
//   - The generated client embeds a [Client], and so has its Trusted methods, [Client.Clock] and [Client.Observe].
//   - Test a refusal with [ErrDenied], or more narrowly with [ErrMalformed], [ErrNotFound] and [ErrExists]. A [Denial] has the details.
//   - [ErrConflict], [ErrCommitUnknown], [ErrLimit], [ErrTxDone] and [ErrTxShared] report failures that are not refusals.
//   - [WithHook] and [WithOutcomes] keep an audit log, with [LogHook], [LogOutcomes] and [WithoutMapKeys]. [WithScans] tells of slow listings.
//   - [WithAttempts] limits retries, and [After] resumes a listing.
//
// # Names for generated code
//
// The rest is exported so that generated code can call it, and an application can ignore it. That includes [Tx],
// [DecisionProcedure], [Decision], [Define], [Schema], [SecurityLayers], [Layer], [Data], [Text], [Int] and [Truth].
// You need them only to write a decision procedure by hand. [StoreTx] and [StaticReader] are for those who write a store.
package runtime

// Generated code states its version against these two, so that it does not compile with a runtime
// that is too old or too new for it.
const (
	OldestGenerated = 1
	NewestGenerated = 3
)

// VersionGap cannot be negative, which turns a version mismatch into a compile error.
type VersionGap uint
