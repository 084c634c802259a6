// Package long keeps slow tests out of a plain `go test`. They run when ACGEN_LONG is set, as .ci/run does.
package long

import (
	"os"
	"testing"
)

// Run reports whether the slow tests are wanted.
func Run() bool { return os.Getenv("ACGEN_LONG") != "" }

// Only skips the test unless the slow tests are wanted.
func Only(t testing.TB) {
	t.Helper()
	if !Run() {
		t.Skip("slow: set ACGEN_LONG=1 to run it")
	}
}

// Count returns how many random cases to try. The quick ones should be the first of the thorough ones.
func Count[N int | uint64](quick, thorough N) N {
	if Run() {
		return thorough
	}
	return quick
}
