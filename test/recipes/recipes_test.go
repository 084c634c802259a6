package recipes

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/acgregate/acgen/codegen"
	"github.com/acgregate/acgen/lang"
	"github.com/acgregate/acgen/test/internal/doctest"
)

// recipe is a spec, and the blocks that follow it on its page.
type recipe struct {
	// name is that of the policy, with a number from its second version on.
	name   string
	spec   string
	policy *lang.Policy
	blocks []doctest.Block
}

func readRecipes(t *testing.T) (recipes []recipe) {
	t.Helper()
	pages, err := filepath.Glob("../../docs/recipes/*.md")
	if err != nil || len(pages) == 0 {
		t.Fatalf("no recipes were found: %v", err)
	}
	versions := map[string]int{}
	for _, page := range pages {
		for _, block := range doctest.Parse(read(t, page)).Blocks {
			if block.Language != "acp" {
				last := &recipes[len(recipes)-1]
				last.blocks = append(last.blocks, block)
				continue
			}
			policy, err := lang.Load("recipe.acp", []byte(block.Text))
			if err != nil {
				t.Fatalf("%s:%d: %v", page, block.Line, err)
			}
			name := policy.Name
			if versions[name]++; versions[name] > 1 {
				name += fmt.Sprint(versions[name])
			}
			recipes = append(recipes, recipe{name: name, spec: block.Text, policy: policy})
		}
	}
	return recipes
}

func TestSpecsAreFitToCopy(t *testing.T) {
	dir := t.TempDir()
	for _, r := range readRecipes(t) {
		write(t, filepath.Join(dir, r.name+".acp"), []byte(r.spec))
	}
	run(t, "go", "tool", "acgen", "check", "--strict", dir, "../../examples/desk/policy") // The desk's lists rest on its claims.
	run(t, "go", "tool", "acgen", "test", dir)
	if files := run(t, "go", "tool", "acgen", "fmt", "-l", dir); files != "" {
		t.Errorf("these are not in the standard layout:\n%s", files)
	}
}

func TestGoBelongsToTheSpecAboveIt(t *testing.T) {
	for _, r := range readRecipes(t) {
		for _, block := range r.blocks {
			file := filepath.Join("testdata", r.name, "recipe.go")
			if block.Language == "go" && !strings.Contains(string(read(t, file)), block.Text) {
				t.Errorf("the Go in #%s, line %d, is no excerpt of %s", block.Section, block.Line, file)
			}
		}
	}
}

func TestStories(t *testing.T) {
	dir, overlay := t.TempDir(), map[string]string{}
	for _, r := range readRecipes(t) {
		files, err := codegen.Generate(r.policy, codegen.Options{Package: r.name})
		if err != nil {
			t.Fatal(err)
		}
		for _, file := range files {
			overlay[filepath.Join("testdata", r.name, file.Name)] = write(t, filepath.Join(dir, r.name+file.Name), file.Content)
		}
	}
	config, err := json.Marshal(struct{ Replace map[string]string }{overlay})
	if err != nil {
		t.Fatal(err)
	}
	// Vet cannot enter a folder that exists only in the overlay. Nearly all the time goes into compiling, so nothing is optimised.
	output := run(t, "go", "test", "-overlay", write(t, filepath.Join(dir, "overlay.json"), config),
		"-gcflags=github.com/acgregate/acgen/test/recipes/...=-N -l -dwarf=false", "-ldflags=-w", "-vet=off", "-count=1", "-v", "./testdata/stories")
	if !strings.Contains(output, "--- PASS") {
		t.Errorf("no story ran:\n%s", output)
	}
}

func run(t *testing.T, command ...string) string {
	t.Helper()
	output, err := exec.CommandContext(t.Context(), command[0], command[1:]...).CombinedOutput()
	if err != nil {
		t.Fatalf("%s: %v\n%s", strings.Join(command, " "), err, output)
	}
	return string(output)
}

func read(t *testing.T, path string) []byte {
	t.Helper()
	content, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return content
}

func write(t *testing.T, path string, content []byte) string {
	t.Helper()
	if err := os.WriteFile(path, content, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}
