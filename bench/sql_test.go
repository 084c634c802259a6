package main

import (
	"os"
	"regexp"
	"strings"
	"testing"
)

func TestSQLPrintsItsTables(t *testing.T) {
	args := strings.Fields("sql --writers 2 --siblings 2 --children 10 --rounds 1 --turn 50ms")
	wanted := []string{`\| SQLite \|.* \| 0 \|\n`}
	if server := os.Getenv("POSTGRES_URL"); server != "" {
		args = append(args, "--postgres", server)
		// The plain write is known to take four round trips, which tests the counting.
		wanted = append(wanted, `\| PostgreSQL \|.* \| 0 \|\n`, `\| plain.* \| 4\.\d+ \|\n`, `\| acgen \|`)
	}
	out, err := bench(t, args...)
	for _, want := range wanted {
		if err != nil || !regexp.MustCompile(want).MatchString(out) {
			t.Errorf("error %v, or no %q in:\n%s", err, want, out)
		}
	}
	if _, err := bench(t, "sql", "--writers", "0"); err == nil || !strings.Contains(err.Error(), "must be") {
		t.Errorf("no writers: %v", err)
	}
}
