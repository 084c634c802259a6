package explain

import (
	"flag"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/acgregate/acgen/analysis/eval"
	"github.com/acgregate/acgen/lang"
)

var update = flag.Bool("update", false, "rewrite testdata/drive.txt")

func drive(t *testing.T) *lang.Policy {
	t.Helper()
	src, err := os.ReadFile("testdata/drive.acp")
	if err != nil {
		t.Fatal(err)
	}
	policy, err := lang.Load("drive.acp", src)
	if err != nil {
		t.Fatal(err)
	}
	return policy
}

func TestGroupsTreesAndLife(t *testing.T) {
	var got strings.Builder
	for _, test := range drive(t).Tests {
		var state eval.State
		for _, step := range test.Steps {
			state.Apply(step)
			if e, ok := step.(*lang.Expect); ok {
				x := state.Explain(e.Request)
				if x.Can() != e.Can {
					t.Errorf("%s does not hold", e.Text)
				}
				fmt.Fprintf(&got, "==== %s\n%s\n", test.Name, Text(e.Request, x, false))
			}
		}
	}
	if *update {
		if err := os.WriteFile("testdata/drive.txt", []byte(got.String()), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	if want, _ := os.ReadFile("testdata/drive.txt"); got.String() != string(want) {
		t.Errorf("the text differs from testdata/drive.txt; run with -update and compare:\n%s", &got)
	}
}

func TestALargeGraphIsCutShort(t *testing.T) {
	policy := drive(t)
	var state eval.State
	givens := []string{`context.now = 1`, `Folder("f").teams = ["0"]`, `Team("2000").member = ["ann"]`}
	for i := range 2000 {
		givens = append(givens, fmt.Sprintf(`Team("%d").subteams = ["%d", "x%[1]d"]`, i, i+1))
	}
	for _, line := range givens {
		given, err := policy.ParseGiven("given", line)
		if err != nil {
			t.Fatal(err)
		}
		state.Apply(given)
	}
	for user, verdict := range map[string]string{"ann": "allowed", "eve": "refused"} {
		e, err := policy.ParseRequest("request", `"`+user+`" view Folder("f")`)
		if err != nil {
			t.Fatal(err)
		}
		text := Text(e.Request, state.Explain(e.Request), false)
		if lines := strings.Count(text, "\n"); lines > 1000 || !strings.HasPrefix(text, verdict) || !strings.Contains(text, "the rest is left out") {
			t.Errorf("%s: got %d lines, starting %.100q", user, lines, text)
		}
	}
}
