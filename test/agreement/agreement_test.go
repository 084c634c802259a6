package agreement

import (
	"encoding/json"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/acgregate/acgen/codegen"
	"github.com/acgregate/acgen/generated/stats"
	"github.com/acgregate/acgen/internal/testkit/long"
	"github.com/acgregate/acgen/internal/testkit/specgen"
)

var (
	specCount = flag.Uint64("specs", long.Count[uint64](4, 12), "number of random specs to compile")
	firstSeed = flag.Uint64("seed", 0, "seed of the first spec")
)

const specsInOneBuild = 50

func TestSTATS(t *testing.T) {
	compare(t, readSpec(t, "../../specs/stats.acp"), stats.DecisionProcedure{}, *firstSeed)
}

func readSpec(t *testing.T, path string) string {
	src, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(src)
}

func TestRandomSpecs(t *testing.T) {
	long.Only(t)
	onCompiled(t, "compare", *specCount, func(seed uint64) string { return specgen.Spec(seed, specgen.Large) })
}

// onCompiled calls the function named check on the generated procedures of some random specs.
func onCompiled(t *testing.T, check string, count uint64, spec func(seed uint64) string) {
	for done := uint64(0); done < count && !t.Failed(); done += specsInOneBuild {
		compileAndRun(t, check, *firstSeed+done, min(specsInOneBuild, count-done), spec)
	}
}

// compileAndRun tests this package again, with generated packages and a test of them laid over it.
func compileAndRun(t *testing.T, check string, first, count uint64, spec func(seed uint64) string) {
	files := map[string][]byte{}
	var imports, calls strings.Builder
	for seed := first; seed < first+count; seed++ {
		src, name := spec(seed), fmt.Sprint("spec", seed)
		generated, err := codegen.Generate(load(t, src), codegen.Options{Package: name})
		if err != nil {
			t.Fatalf("seed %d: %v\n%s", seed, err, src)
		}
		for _, file := range generated {
			files[filepath.Join(name, file.Name)] = file.Content
		}
		fmt.Fprintf(&imports, "import \"github.com/acgregate/acgen/test/agreement/%s\"\n", name)
		fmt.Fprintf(&calls, "t.Run(%q, func(t *testing.T) { %s(t, %q, %[1]s.DecisionProcedure{}, %[4]d) })\n", name, check, src, seed)
	}
	files["compiled_test.go"] = fmt.Appendf(nil, "package agreement\nimport \"testing\"\n%sfunc TestCompiled(t *testing.T) {\n%s}\n", &imports, &calls)

	// Nearly all the time goes into compiling, so the generated packages are not optimised.
	run := exec.CommandContext(t.Context(), "go", "test", "-overlay", overlay(t, files),
		"-gcflags=github.com/acgregate/acgen/test/agreement/...=-N -l -dwarf=false", "-ldflags=-w", "-vet=off", "-count=1", "-v", "-run", "^TestCompiled$", ".")
	output, err := run.CombinedOutput()
	if passed := strings.Count(string(output), "--- PASS: TestCompiled/"); err != nil || passed != int(count) {
		t.Errorf("%d of %d specs agree: %v\n%s", passed, count, err, output)
	}
}

// overlay stores files where the go command sees them as part of this folder, and returns the name to tell it.
func overlay(t *testing.T, files map[string][]byte) string {
	dir := t.TempDir()
	write := func(name string, content []byte) string {
		path := filepath.Join(dir, name)
		if err := os.WriteFile(path, content, 0o600); err != nil {
			t.Fatal(err)
		}
		return path
	}
	replace := map[string]string{}
	for name, content := range files {
		replace[name] = write(fmt.Sprint(len(replace), ".go"), content)
	}
	config, err := json.Marshal(struct{ Replace map[string]string }{replace})
	if err != nil {
		t.Fatal(err)
	}
	return write("overlay.json", config)
}
