// Package layout holds the direction of imports. docs/maintainers/architecture.md shows the same floors.
package layout

import (
	"os/exec"
	"slices"
	"strings"
	"testing"
)

const module = "github.com/acgregate/acgen/"

// mayImport lists, for each part of the tree, the other parts that its code may import. Tests may import more.
// A package belongs to the part with the longest name that leads to it.
var mayImport = map[string][]string{
	"runtime/crdt":  nil,
	"runtime/route": nil,
	"runtime":       vocabulary,

	"internal/syntax":  nil,
	"lang":             {"internal/syntax", "runtime/crdt"},
	"internal/spell":   model,
	"internal/plan":    model,
	"internal/listing": model,
	"codegen":          backEnd,
	"analysis":         backEnd,
	"internal/stored":  application,
	"bulk":             slices.Concat(application, []string{"internal/syntax", "internal/stored"}),
	"cmd":              slices.Concat(backEnd, []string{"internal/syntax", "codegen", "analysis", "runtime", "bulk", "internal/stored"}),

	"generated": application,
	"golden":    application,
	"examples":  slices.Concat(application, []string{"generated", "bulk"}),

	"internal/testkit": slices.Concat(backEnd, []string{"analysis", "runtime"}),
	"test":             nil,
	"test/sqlstores":   slices.Concat(application, []string{"golden"}),
	"tools":            nil,
}

var (
	vocabulary  = []string{"runtime/crdt", "runtime/route"}
	model       = slices.Concat(vocabulary, []string{"lang"})
	backEnd     = slices.Concat(model, []string{"internal/spell", "internal/plan", "internal/listing"})
	application = slices.Concat(vocabulary, []string{"runtime"})
)

func partOf(path string) (part string) {
	for name := range mayImport {
		if strings.HasPrefix(path+"/", name+"/") && len(name) > len(part) {
			part = name
		}
	}
	return part
}

func TestImportsRunOneWay(t *testing.T) {
	out, err := exec.CommandContext(t.Context(), "go", "list", "-f", `{{.ImportPath}} {{join .Imports " "}}`, module+"...").Output()
	if err != nil || len(out) == 0 {
		t.Fatalf("go list: %v", err)
	}
	for line := range strings.Lines(string(out)) {
		paths := strings.Fields(line)
		importer := strings.TrimPrefix(paths[0], module)
		from := partOf(importer)
		if from == "" {
			t.Errorf("%s is in no part of the tree: put it beneath the package that it helps", importer)
			continue
		}
		for _, path := range paths[1:] {
			imported, ours := strings.CutPrefix(path, module)
			if to := partOf(imported); ours && to != from && !slices.Contains(mayImport[from], to) {
				t.Errorf("%s imports %s, but %s may not import %s", importer, imported, from, to)
			}
		}
	}
}
