package golden

import (
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"testing"
)

// TestMisuseDoesNotCompile builds application code in which each wrong line says what the compiler must answer.
func TestMisuseDoesNotCompile(t *testing.T) {
	source, err := os.ReadFile("testdata/misuse/misuse.go")
	if err != nil {
		t.Fatal(err)
	}
	out, err := exec.Command("go", "build", "-gcflags=-e", "./testdata/misuse").CombinedOutput()
	if err == nil {
		t.Fatal("it compiles")
	}
	for i, line := range strings.Split(string(source), "\n") {
		_, want, marked := strings.Cut(line, "// ERROR ")
		got := regexp.MustCompile(fmt.Sprintf(`misuse\.go:%d:.*`, i+1)).Find(out)
		if marked != (got != nil) || !strings.Contains(string(got), want) {
			t.Errorf("line %d: %s\ngave %q", i+1, line, got)
		}
	}
}
