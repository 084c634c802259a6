package cli

import (
	"path/filepath"
	"strings"
	"testing"
)

func TestEverySpecPassesReview(t *testing.T) {
	specs, _ := filepath.Glob("../../specs/*.acp")
	for _, args := range [][]string{
		append([]string{"check", "--strict"}, specs...),
		append([]string{"test"}, specs...),
		{"test", "--min-cover", "100", "../../specs/stats.acp"},
	} {
		var out strings.Builder
		if code := Main(args, nil, &out, &out); code != exitOK {
			t.Errorf("acgen %s exits with %d:\n%s", strings.Join(args, " "), code, &out)
		}
	}
}
