package relay

import (
	"strings"
	"testing"
)

func TestVerbs(t *testing.T) {
	for query, want := range map[string]string{
		"commit":                                     "COMMIT",
		"-- name: X :exec\n /* c */ End;":            "END",
		"-- one; two\nROLLBACK":                      "ROLLBACK",
		";begin":                                     " BEGIN",
		"INSERT INTO t VALUES ('it''s'); COMMIT":     "INSERT COMMIT",
		`SELECT E'\''; ABORT`:                        "SELECT ABORT",
		"SELECT 1 -- it's\n; COMMIT -- '":            "SELECT COMMIT",
		"INSERT INTO t VALUES ('a; commit');":        "INSERT",
		`SELECT "a; end" FROM t /* ; commit */`:      "SELECT",
		"-- then begin\nSELECT 1":                    "SELECT",
		"/* a */ SELECT CASE WHEN a THEN 1 /**/ END": "SELECT",
		"DO $$ BEGIN PERFORM 1; END $$":              "DO",
	} {
		if got := strings.Join(Verbs(query), " "); got != want {
			t.Errorf("%q: got %q, want %q", query, got, want)
		}
	}
}
