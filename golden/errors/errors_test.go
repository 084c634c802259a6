// Package errors_test holds faulty specs, each beside the full text of its diagnostics.
//
// A spec also marks what it expects, so that -update cannot quietly accept a missing or an extra error:
// a comment `// ERROR code code` lists the codes reported on its line, in order.
package errors_test

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/acgregate/acgen/lang"
)

var update = flag.Bool("update", false, "rewrite the .txt files")

func TestDiagnostics(t *testing.T) {
	specs, _ := filepath.Glob("*.acp")
	if len(specs) == 0 {
		t.Fatal("no specs")
	}
	for _, name := range specs {
		t.Run(name, func(t *testing.T) {
			src, err := os.ReadFile(name)
			if err != nil {
				t.Fatal(err)
			}
			policy, err := lang.Load(name, src)
			found, ok := errors.AsType[lang.Diagnostics](err)
			if !ok || policy != nil {
				t.Fatalf("Load = %v, %v; want only diagnostics", policy, err)
			}
			text, _ := lang.Decode(name, src)
			lines := strings.Split(text, "\n")
			checkMarks(t, lines, found)
			checkText(t, strings.TrimSuffix(name, ".acp")+".txt", lines, found)
		})
	}
}

func checkMarks(t *testing.T, lines []string, found lang.Diagnostics) {
	t.Helper()
	codes := make([][]string, len(lines))
	for _, d := range found {
		codes[d.Pos.Line-1] = append(codes[d.Pos.Line-1], d.Code)
	}
	for i, line := range lines {
		_, mark, _ := strings.Cut(line, "// ERROR ")
		if want := strings.Fields(mark); !slices.Equal(codes[i], want) {
			t.Errorf("line %d: got %v, want %v: %s", i+1, codes[i], want, line)
		}
	}
}

func checkText(t *testing.T, golden string, lines []string, found lang.Diagnostics) {
	t.Helper()
	var got strings.Builder
	for _, d := range found {
		code, _, _ := strings.Cut(lines[d.Pos.Line-1], "// ERROR ")
		chars := []rune(code)
		marked := strings.TrimSpace(string(chars[:d.Pos.Col-1]) + "‸" + string(chars[d.Pos.Col-1:]))
		fmt.Fprintf(&got, "%s [%s]\n\t%s\n", d, d.Code, marked)
		if d.Suggestion != "" {
			fmt.Fprintf(&got, "\t%s\n", d.Suggestion)
		}
	}
	if *update {
		if err := os.WriteFile(golden, []byte(got.String()), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	if want, _ := os.ReadFile(golden); got.String() != string(want) {
		t.Errorf("the diagnostics differ from %s; run with -update and compare:\n%s", golden, &got)
	}
}
