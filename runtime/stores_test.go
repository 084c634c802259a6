package runtime_test

import (
	"flag"
	"fmt"
	"os"
	"testing"

	"github.com/acgregate/acgen/internal/testkit/sqltest"
	"github.com/acgregate/acgen/internal/testkit/storetest"
)

// TestMain runs the tests on storetest's own store, and then again on each SQL database at hand.
func TestMain(m *testing.M) {
	status := m.Run()
	if status != 0 || flag.Lookup("test.bench").Value.String() != "" || flag.Lookup("test.fuzz").Value.String() != "" {
		os.Exit(status)
	}
	for _, kind := range sqltest.Kinds() {
		fmt.Println("again on", kind)
		storetest.Substitute = kind.Open
		status = max(status, m.Run())
	}
	os.Exit(status)
}
