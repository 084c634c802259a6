package cli

import (
	"strings"
	"testing"
)

func TestEverySpecPassesReview(t *testing.T) {
	for _, args := range [][]string{
		{"check", "--strict", "../../../specs", "../../../examples", "starter.acp"},
		{"test", "../../../specs", "../../../examples", "starter.acp"},
		{"test", "--min-cover", "100", "../../../specs/stats.acp"},
	} {
		var out strings.Builder
		if code := Main(args, nil, &out, &out); code != exitOK {
			t.Errorf("acgen %s exits with %d:\n%s", strings.Join(args, " "), code, &out)
		}
	}
}
