package admin

import (
	"errors"
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/alecthomas/kong"
	"github.com/rogpeppe/go-internal/testscript"

	"github.com/acgregate/acgen/internal/testkit/sqltest"
	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/runtime/antidotetest"
)

var update = flag.Bool("update", false, "rewrite the expected output in the scripts")

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){
		"acadmin": func() { os.Exit(Main(os.Args[1:], os.Stdout, os.Stderr)) },
	})
}

type scriptCommands = map[string]func(*testscript.TestScript, bool, []string)

// runScripts runs the scenarios in a folder of testdata. Each starts with testdata/files.acp as its spec,
// in a bucket of its own, and with the store that newStore names.
func runScripts(t *testing.T, folder string, newStore func() string) {
	spec, err := os.ReadFile("testdata/files.acp")
	storetest.Must(t, err)
	testscript.Run(t, testscript.Params{
		Dir:           filepath.Join("testdata", folder),
		UpdateScripts: *update,
		Cmds:          scriptCommands{"exits": exits, "replace": replace, "cluster": cluster},
		Setup: func(e *testscript.Env) error {
			e.Setenv("ACADMIN_SPEC", "files.acp")
			e.Setenv("ACADMIN_STORE", newStore())
			e.Values["cluster"] = new(*antidotetest.Cluster)
			own := strings.Replace(string(spec), "BUCKET", storetest.FreshName(), 1)
			return os.WriteFile(filepath.Join(e.WorkDir, "files.acp"), []byte(own), 0o600)
		},
	})
}

func TestScriptsOnEachStore(t *testing.T) {
	sqltest.Each(t, func(t *testing.T, kind sqltest.Kind) {
		runScripts(t, "each-store", func() string { return kind.Source(t) })
	})
	t.Run("antidote", func(t *testing.T) {
		runScripts(t, "each-store", func() string { return storetest.Addrs(t, 1)[0] })
	})
}

func TestScripts(t *testing.T) { runScripts(t, "script", func() string { return "app.db" }) }

// exits runs acadmin and checks its exit code: `exits 2 grant`.
func exits(ts *testscript.TestScript, _ bool, args []string) {
	err := ts.Exec("acadmin", args[1:]...)
	if exit, ok := errors.AsType[*exec.ExitError](err); !ok || strconv.Itoa(exit.ExitCode()) != args[0] {
		ts.Fatalf("got %v, want exit code %s", err, args[0])
	}
}

// replace edits a file: `replace FILE OLD NEW`.
func replace(ts *testscript.TestScript, _ bool, args []string) {
	before, after, found := strings.Cut(ts.ReadFile(args[0]), args[1])
	if !found {
		ts.Fatalf("%s lacks %q", args[0], args[1])
	}
	ts.Check(os.WriteFile(ts.MkAbs(args[0]), []byte(before+args[2]+after), 0o600))
}

// cluster runs two in-memory data centres at $A and $B: `cluster start`, and then cut, heal, restart or load.
func cluster(ts *testscript.TestScript, _ bool, args []string) {
	c := ts.Value("cluster").(**antidotetest.Cluster)
	switch args[0] {
	case "start":
		if *c = antidotetest.NewCluster(2); len(args) > 1 && args[1] == "with-log" {
			(*c).KeepLog()
		}
		for i, name := range []string{"A", "B"} {
			server, err := (*c).Replica(i).Listen("127.0.0.1:0")
			ts.Check(err)
			ts.Defer(func() { server.Close() })
			ts.Setenv(name, server.Addr())
		}
	case "cut":
		(*c).Cut(0, 1)
	case "heal":
		(*c).HealAll()
	case "restart":
		(*c).Replica(0).Restart()
	case "load":
		(*c).Replica(0).Load(antidotetest.Replay{InOrder: len(args) > 1 && args[1] == "in-order"})
	default:
		ts.Fatalf("cluster cannot %s", args[0])
	}
}

func TestEveryCommandHasAnExampleAndIsInTheManual(t *testing.T) {
	page, err := os.ReadFile("../../../docs/acadmin.md")
	storetest.Must(t, err)
	for _, c := range kong.Must(&commands{}).Model.Children {
		if _, example, _ := strings.Cut(c.Detail, "Example"); !strings.Contains(example, "acadmin "+c.Name) {
			t.Errorf("%s --help has no example", c.Name)
		}
		row := regexp.MustCompile("(?m)^\\| `" + c.Name + "\\b.*").Find(page)
		if row == nil {
			t.Errorf("acadmin.md has no row for %s", c.Name)
		}
		for _, f := range c.Flags {
			if !strings.Contains(string(row), "--"+f.Name) {
				t.Errorf("acadmin.md does not give %s the flag --%s", c.Name, f.Name)
			}
		}
	}
}
