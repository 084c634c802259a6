// Package runtime enforces an access-control policy inside Antidote transactions.
//
// A [Client] runs each transaction on behalf of one user. Its [Tx] puts every read, update and change of
// roles to a [DecisionProcedure], which sees permissions and data through [SecurityLayers], in the snapshot
// that the operation itself runs in. Whatever is not allowed is refused with a [Denial].
//
// Applications mostly use the procedure and typed client that `acgen generate` writes; a procedure can also
// be written by hand.
package runtime

// Generated code states its version against these two, so that it does not compile with a runtime
// that is too old or too new for it.
const (
	OldestGenerated = 1
	NewestGenerated = 2
)

// VersionGap cannot be negative, which turns a version mismatch into a compile error.
type VersionGap uint
