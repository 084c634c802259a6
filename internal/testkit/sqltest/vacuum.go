package sqltest

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"

	"github.com/acgregate/acgen/internal/testkit/storetest"
)

// Vacuumed reports whether a word is among the bytes that VACUUM INTO makes of an SQLite file.
func Vacuumed(t testing.TB, source, word string) bool {
	t.Helper()
	copied := filepath.Join(t.TempDir(), "copy.db")
	_, err := SQLite.Connect(t, source).ExecContext(t.Context(), `VACUUM INTO ?`, copied)
	storetest.Must(t, err)
	content, err := os.ReadFile(copied)
	storetest.Must(t, err)
	return bytes.Contains(content, []byte(word))
}
