package admin

import (
	"encoding/json"
	"strconv"
	"strings"
	"testing"
	"unicode"
	"unicode/utf8"

	"github.com/acgregate/acgen/internal/testkit/sqltest"
	"github.com/acgregate/acgen/internal/testkit/storetest"
)

func TestStoredTextCannotSteerATerminal(t *testing.T) {
	const text = "x\x1b[2J\r\u009b\u202e\x7f\U000e0001\nforged"
	t.Setenv("ACADMIN_SPEC", "testdata/files.acp")
	t.Setenv("ACADMIN_STORE", sqltest.SQLite.Source(t))
	run := func(args ...string) string {
		var out strings.Builder
		code := Main(args, &out, &out)
		shown := out.String()
		if code != 0 || !strings.Contains(shown, "forged") || strings.Contains(shown, "\nforged") || !utf8.ValidString(shown) ||
			strings.ContainsFunc(shown, func(r rune) bool { return r != '\n' && !unicode.IsGraphic(r) }) {
			t.Errorf("%q exits with %d, and prints %q", args, code, shown)
		}
		return shown
	}
	quoted := strconv.Quote(text)
	folder := "Folder(" + quoted + ")"
	run("grant", "--create", folder, "owner", text)
	run("assign", folder+".labels["+quoted+"]", text)
	run("assign", `Folder("a").parent`, text)
	for _, format := range []string{"--format=text", "--format=json"} {
		run("holders", folder, format)
		run("show", folder, format)
		run("explain", quoted+` can read Folder("a")`, format)
	}
	var holdings []jsonHolding
	_, shown, _ := strings.Cut(run("roles", text, "--format=json"), "\n") // after a warning about the name
	storetest.Must(t, json.Unmarshal([]byte(shown), &holdings))
	if len(holdings) != 1 || holdings[0].User != text || holdings[0].IDs[0] != text {
		t.Errorf("JSON gives back %+v", holdings)
	}
	run("offboard", text, "--dry-run")
	run("revoke", folder, "owner", text)
}
