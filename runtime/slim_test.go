package runtime_test

import (
	"os/exec"
	"strings"
	"testing"
)

func TestRuntimeImportsOnlyProtobuf(t *testing.T) {
	out, err := exec.Command("go", "list", "-deps", "-f", "{{if not .Standard}}{{.ImportPath}}/{{end}}", "./...").Output()
	if err != nil || len(out) == 0 {
		t.Fatalf("go list: %v", err)
	}
	for _, path := range strings.Fields(string(out)) {
		if !strings.HasPrefix(path, "github.com/acgregate/acgen/runtime/") && !strings.HasPrefix(path, "google.golang.org/protobuf/") {
			t.Errorf("the runtime depends on %s", path)
		}
	}
}
