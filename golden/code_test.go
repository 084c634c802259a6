package golden

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"testing"

	"github.com/acgregate/acgen/codegen"
	"github.com/acgregate/acgen/lang"
)

// TestCode compares what each spec under code/ compiles to with the files beside it. Those are packages
// of this module, so the go command also builds and vets them, and runs the spec's tests on them.
func TestCode(t *testing.T) {
	specs, _ := filepath.Glob("code/*/*.acp")
	if len(specs) == 0 {
		t.Fatal("no specs")
	}
	for _, spec := range specs {
		t.Run(filepath.Base(spec), func(t *testing.T) {
			for _, file := range compile(t, spec) {
				path := filepath.Join(filepath.Dir(spec), file.Name)
				if *update {
					if err := os.WriteFile(path, file.Content, 0o644); err != nil {
						t.Fatal(err)
					}
				}
				if want, err := os.ReadFile(path); err != nil || !bytes.Equal(file.Content, want) {
					t.Errorf("%s differs (%v): run `go test ./golden -update` and review the change", path, err)
				}
			}
		})
	}
}

func compile(t *testing.T, spec string) []codegen.File {
	t.Helper()
	source, err := os.ReadFile(spec)
	if err != nil {
		t.Fatal(err)
	}
	policy, err := lang.Load(filepath.Base(spec), source)
	if err != nil {
		t.Fatal(err)
	}
	files, err := codegen.Generate(policy, codegen.Options{Tests: true})
	if clashes := (lang.Diagnostics{}); errors.As(err, &clashes) {
		return []codegen.File{{Name: "errors.txt", Content: []byte(clashes.Error() + "\n")}}
	}
	if err != nil {
		t.Fatal(err)
	}
	return files
}
