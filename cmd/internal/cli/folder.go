package cli

import (
	"bytes"
	"errors"
	"fmt"
	"go/build"
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/acgregate/acgen/codegen"
)

// packageFolder is where the code for a spec goes.
type packageFolder struct{ dir, spec string }

// packageName returns the package that the application's own Go files there belong to, if there are any.
func (f packageFolder) packageName() string {
	// One platform for everyone, so that the answer does not depend on who asks.
	platform := build.Context{GOOS: "linux", GOARCH: "amd64", Compiler: "gc", ReleaseTags: build.Default.ReleaseTags}
	entries, _ := os.ReadDir(f.dir) // A folder that cannot be read is reported when it is written to.
	for _, entry := range entries {
		name := entry.Name()
		if built, _ := platform.MatchFile(f.dir, name); !built || !strings.HasSuffix(name, ".go") || strings.HasSuffix(name, "_test.go") {
			continue
		}
		content, _ := os.ReadFile(filepath.Join(f.dir, name))
		if _, ours := codegen.Origin(content); ours {
			continue
		}
		if file, err := parser.ParseFile(token.NewFileSet(), name, content, parser.PackageClauseOnly); err == nil {
			return file.Name.Name
		}
	}
	return ""
}

// changes is what it takes to bring a folder up to date.
type changes struct {
	write  []output
	remove []string
}

func (f packageFolder) changesFor(files []codegen.File) (c changes, err error) {
	for _, file := range files {
		path := filepath.Join(f.dir, file.Name)
		old, err := os.ReadFile(path)
		if err == nil {
			err = f.mayReplace(path, old)
		}
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			return c, err
		}
		// Git on Windows may have changed the line ends of a file that is up to date.
		if !bytes.Equal(bytes.ReplaceAll(old, []byte("\r\n"), []byte("\n")), file.Content) {
			c.write = append(c.write, output{path, file.Content})
		}
	}
	// Tests from an earlier run would go on testing an earlier spec.
	if !slices.ContainsFunc(files, func(file codegen.File) bool { return file.Name == codegen.TestFile }) {
		path := filepath.Join(f.dir, codegen.TestFile)
		if old, err := os.ReadFile(path); err == nil && f.mayReplace(path, old) == nil {
			c.remove = append(c.remove, path)
		}
	}
	return c, nil
}

// mayReplace refuses to lose someone's own file, or to swap one policy for another unnoticed.
func (f packageFolder) mayReplace(path string, content []byte) error {
	origin, ours := codegen.Origin(content)
	if !ours {
		return fmt.Errorf("%s was not written by acgen: move it away, or choose another folder with -o", path)
	}
	other, err := os.Stat(filepath.Join(filepath.Dir(f.spec), origin))
	if this, _ := os.Stat(f.spec); err == nil && this != nil && !os.SameFile(this, other) {
		return fmt.Errorf("%s comes from %s: give each spec a folder of its own with -o", path, origin)
	}
	return nil
}

func (c changes) paths() []string {
	paths := slices.Clone(c.remove)
	for _, o := range c.write {
		paths = append(paths, o.path)
	}
	return paths
}

func (c changes) apply() error {
	for _, o := range c.write {
		if err := os.MkdirAll(filepath.Dir(o.path), 0o755); err != nil {
			return err
		}
	}
	err := replaceFiles(c.write...)
	for _, path := range c.remove {
		if err == nil {
			err = os.Remove(path)
		}
	}
	return err
}
