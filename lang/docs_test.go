package lang_test

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

func TestEveryErrorCodeIsDocumented(t *testing.T) {
	manual, err := os.ReadFile("../docs/reference.md")
	if err != nil {
		t.Fatal(err)
	}
	_, table, _ := strings.Cut(string(manual), "## Error codes")
	reports, _ := filepath.Glob("../golden/errors/*.txt")
	codes := map[string]bool{}
	for _, name := range reports {
		text, err := os.ReadFile(name)
		if err != nil {
			t.Fatal(err)
		}
		for _, match := range regexp.MustCompile(`(?m)^\S.* \[([a-z-]+)\]$`).FindAllSubmatch(text, -1) {
			codes[string(match[1])] = true
		}
	}
	if len(codes) < 20 {
		t.Errorf("found only the codes %v", codes)
	}
	for code := range codes {
		if !strings.Contains(table, "`"+code+"`") {
			t.Errorf("the manual does not list %s", code)
		}
	}
}
