// Package release compiles test programs against the project as it was released.
package release

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
)

// The released commits.
const (
	First  = "ae2c063"
	Second = "d60db5d"
)

var errNoCommit = errors.New("this copy of the project lacks the release's commit")

// Program is a command of today's tree that is built with a release's code, once for all tests that ask for it.
type Program struct {
	Commit string
	// Folders are copied from today's tree into the release's. The first holds the command.
	Folders []string

	once sync.Once
	dir  string
	err  error
}

// Path returns the program's file. It skips the test in a copy of the project that has no history.
func (p *Program) Path(t testing.TB) string {
	t.Helper()
	p.once.Do(func() { p.err = p.build() })
	if errors.Is(p.err, errNoCommit) {
		t.Skip(p.err)
	} else if p.err != nil {
		t.Fatal(p.err)
	}
	return filepath.Join(p.dir, "program")
}

// Remove deletes what Path built. A TestMain calls it.
func (p *Program) Remove() { _ = os.RemoveAll(p.dir) }

func (p *Program) build() (err error) {
	top, err := run(".", "git", "rev-parse", "--show-toplevel")
	if err != nil {
		return errNoCommit
	}
	if p.dir, err = os.MkdirTemp("", "acgen-release"); err != nil {
		return err
	}
	if _, err := run(top, "git", "archive", "-o", filepath.Join(p.dir, "release.tar"), p.Commit); err != nil {
		return errNoCommit
	}
	if _, err := run(p.dir, "tar", "-xf", "release.tar"); err != nil {
		return err
	}
	for _, folder := range p.Folders {
		copied := filepath.Join(p.dir, folder)
		if err := errors.Join(os.RemoveAll(copied), os.CopyFS(copied, os.DirFS(filepath.Join(top, folder)))); err != nil {
			return err
		}
	}
	// Without the temporary folder in the paths, Go's cache serves the next run.
	_, err = run(p.dir, "go", "build", "-trimpath", "-o", "program", "./"+p.Folders[0])
	return err
}

func run(dir, name string, args ...string) (string, error) {
	command := exec.Command(name, args...)
	command.Dir = dir
	output, err := command.CombinedOutput()
	if err != nil {
		return "", fmt.Errorf("%s %s: %w\n%s", name, strings.Join(args, " "), err, output)
	}
	return strings.TrimSpace(string(output)), nil
}
