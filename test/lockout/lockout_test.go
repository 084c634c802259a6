// Package lockout shows on generated code and the runtime that what group-lockout warns of happens, and that its advice ends it.
package lockout

import (
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/acgregate/acgen/analysis/lint"
	"github.com/acgregate/acgen/codegen"
	"github.com/acgregate/acgen/lang"
)

func TestTheAdviceEndsTheLockout(t *testing.T) {
	for spec, want := range map[string]string{
		"warned": "done true, bob reads false, eve reads false",
		"mended": "done false, bob reads true, eve reads false",
	} {
		t.Run(spec, func(t *testing.T) {
			dir := filepath.Join("testdata", spec)
			source, err := os.ReadFile(filepath.Join(dir, "blocked.acp"))
			must(t, err)
			policy, err := lang.Load("blocked.acp", source)
			must(t, err)
			advised := slices.ContainsFunc(lint.Check(policy), func(d lang.Diagnostic) bool { return d.Code == "group-lockout" })
			if advised != (spec == "warned") {
				t.Errorf("warned of: %t", advised)
			}
			output := runStory(t, dir, policy)
			for _, attack := range []string{"loop", "destroy", "missing"} {
				if !strings.Contains(output, attack+": "+want) {
					t.Errorf("want %s: %s, got:\n%s", attack, want, output)
				}
			}
		})
	}
}

// runStory runs testdata/story_test.go as if it stood in dir, beside the policy's generated code.
func runStory(t *testing.T, dir string, policy *lang.Policy) string {
	t.Helper()
	files, err := codegen.Generate(policy, codegen.Options{})
	must(t, err)
	scratch := t.TempDir()
	overlay := map[string]string{filepath.Join(dir, "story_test.go"): filepath.Join("testdata", "story_test.go")}
	for _, file := range files {
		overlay[filepath.Join(dir, file.Name)] = filepath.Join(scratch, file.Name)
		must(t, os.WriteFile(filepath.Join(scratch, file.Name), file.Content, 0o600))
	}
	config, err := json.Marshal(struct{ Replace map[string]string }{overlay})
	must(t, err)
	configFile := filepath.Join(scratch, "overlay.json")
	must(t, os.WriteFile(configFile, config, 0o600))
	output, err := exec.CommandContext(t.Context(), "go", "test", "-overlay", configFile, "-vet=off", "-count=1", "-v", "./"+dir).CombinedOutput()
	if err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	return string(output)
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
