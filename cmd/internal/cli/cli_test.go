package cli

import (
	"errors"
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/alecthomas/kong"
	"github.com/rogpeppe/go-internal/testscript"
)

var update = flag.Bool("update", false, "rewrite the expected output in the scripts")

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){
		"acgen": func() { os.Exit(Main(os.Args[1:], os.Stdin, os.Stdout, os.Stderr)) },
	})
}

// TestScripts runs each scenario in testdata/script, where $REPO is the root of the repository.
func TestScripts(t *testing.T) {
	repo, err := filepath.Abs("../../..")
	if err != nil {
		t.Fatal(err)
	}
	testscript.Run(t, testscript.Params{
		Dir:           "testdata/script",
		UpdateScripts: *update,
		Setup:         func(e *testscript.Env) error { e.Setenv("REPO", repo); return nil },
		Cmds:          map[string]func(*testscript.TestScript, bool, []string){"exits": exits},
	})
}

// exits runs a program and checks its exit code: `exits 2 acgen generate`.
func exits(ts *testscript.TestScript, negated bool, args []string) {
	if negated || len(args) < 2 {
		ts.Fatalf("usage: exits CODE PROGRAM ARG...")
	}
	code := 0
	var exit *exec.ExitError
	if err := ts.Exec(args[1], args[2:]...); errors.As(err, &exit) {
		code = exit.ExitCode()
	} else {
		ts.Check(err)
	}
	if strconv.Itoa(code) != args[0] {
		ts.Fatalf("exit code %d, want %s", code, args[0])
	}
}

func TestEveryCommandHasHelpWithAnExample(t *testing.T) {
	for _, c := range kong.Must(&commands{}).Model.Children {
		var out strings.Builder
		if code := Main([]string{c.Name, "--help"}, nil, &out, &out); code != exitOK {
			t.Errorf("%s --help exits with %d", c.Name, code)
		}
		if _, example, _ := strings.Cut(out.String(), "Example"); !strings.Contains(example, "acgen "+c.Name) {
			t.Errorf("%s --help has no example:\n%s", c.Name, &out)
		}
	}
}
