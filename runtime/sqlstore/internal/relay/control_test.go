package relay

import "testing"

func TestControl(t *testing.T) {
	for query, want := range map[string]string{
		"commit":                                     "COMMIT",
		"-- name: X :exec\n /* c */ End;":            "END",
		"-- one; two\nROLLBACK":                      "ROLLBACK",
		";begin":                                     "BEGIN",
		"INSERT INTO t VALUES ('it''s'); COMMIT":     "COMMIT",
		`SELECT E'\''; ABORT`:                        "ABORT",
		"SELECT 1 -- it's\n; COMMIT -- '":            "COMMIT",
		"PREPARE TRANSACTION 'x'":                    "PREPARE",
		"PRAGMA query_only = 0":                      "PRAGMA",
		"SELECT CASE WHEN a THEN 1 END FROM commits": "",
		"INSERT INTO t VALUES ('a; commit');":        "",
		`SELECT "a; end" FROM t /* ; commit */`:      "",
		"-- commit the order\nUPDATE t SET a = 1":    "",
		"-- then begin\nSELECT 1":                    "",
		"/* a */ SELECT CASE WHEN a THEN 1 /**/ END": "",
		"DO $$ BEGIN PERFORM 1; END $$":              "",
	} {
		if got := Control(query); got != want {
			t.Errorf("%q: got %q, want %q", query, got, want)
		}
	}
}
