package cli

import (
	"bytes"
	"cmp"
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

// packageFolder is where the code for a spec goes. Spec is the path of that spec, and policy the name in it.
type packageFolder struct{ dir, spec, policy string }

// packageName returns the package that the application's own Go files there belong to, if there are any.
func (f packageFolder) packageName() string {
	entries, _ := os.ReadDir(f.dir) // A folder that cannot be read is reported when it is written to.
	ofTests := ""
	// The same platforms for everyone, so that the answer does not depend on who asks.
	for _, system := range []string{"linux", "darwin", "windows"} {
		platform := build.Context{GOOS: system, GOARCH: "amd64", Compiler: "gc", ReleaseTags: build.Default.ReleaseTags}
		for _, entry := range entries {
			switch name := f.packageOf(entry.Name(), platform); {
			case strings.HasSuffix(entry.Name(), "_test.go"):
				ofTests = cmp.Or(ofTests, strings.TrimSuffix(name, "_test"))
			case name != "":
				return name
			}
		}
	}
	return ofTests
}

// packageOf returns the package of a Go file that is built on the platform and is not acgen's, or "".
func (f packageFolder) packageOf(name string, platform build.Context) string {
	if built, _ := platform.MatchFile(f.dir, name); !built || !strings.HasSuffix(name, ".go") {
		return ""
	}
	content, _ := os.ReadFile(filepath.Join(f.dir, name))
	file, err := parser.ParseFile(token.NewFileSet(), name, content, parser.PackageClauseOnly)
	if _, ours := originOf(content); ours || err != nil {
		return ""
	}
	return file.Name.Name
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
		old = bytes.ReplaceAll(old, []byte("\r\n"), []byte("\n"))
		earlier, _ := originOf(old)
		if content := slices.Concat(earlier.preamble, file.Content); !bytes.Equal(old, content) {
			c.write = append(c.write, output{path, content})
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
	earlier, ours := originOf(content)
	if !ours {
		return fmt.Errorf("%s was not written by acgen: move it away, or choose another folder with -o", visible(path))
	}
	isRival := func(dir string) bool {
		other := filepath.Join(dir, earlier.spec)
		return exists(other) && exists(f.spec) && !sameFile(other, f.spec)
	}
	if earlier.spec != filepath.Base(f.spec) && (isRival(filepath.Dir(f.spec)) || isRival(f.dir)) {
		return fmt.Errorf("%s comes from %s: give each spec a folder of its own with -o", visible(path), visible(earlier.spec))
	}
	// The marker has no path, so a new name is known to be a renaming only if the spec lies beside its code.
	if earlier.policy != "" && earlier.policy != f.policy && !sameFile(filepath.Join(f.dir, earlier.spec), f.spec) {
		return fmt.Errorf("%s holds the policy %s, not %s: give each spec a folder of its own with -o, or delete the file if you renamed the policy",
			visible(path), visible(earlier.policy), f.policy)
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
