package cli

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// eachSpec is eachFile with folders standing for their specs. A folder with none must not pass for one that is fine.
func (e *env) eachSpec(paths []string, run func(name string) error) error {
	return eachFile(paths, func(path string) error {
		names, err := e.specsAt(path)
		if err != nil {
			return err
		}
		if len(names) == 0 {
			return fmt.Errorf("there is no .acp file in %s", visible(path))
		}
		return eachFile(names, run)
	})
}

// eachFile goes on to the last file whatever happens. Trouble with one outranks a finding in another.
func eachFile(names []string, run func(name string) error) error {
	var finding, trouble error
	for _, name := range names {
		if err := run(name); errors.Is(err, errFinding) {
			finding = errFinding
		} else {
			trouble = errors.Join(trouble, err)
		}
	}
	if trouble != nil {
		return trouble
	}
	return finding
}

// specsAt lists the .acp files beneath a folder, hidden ones aside. Any other path stands for itself.
func (e *env) specsAt(path string) ([]string, error) {
	if path == "-" || !isFolder(path) {
		return []string{path}, nil
	}
	var names []string
	err := fs.WalkDir(os.DirFS(path), ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return fmt.Errorf("in %s: %w", path, err)
		case name != "." && strings.HasPrefix(entry.Name(), "."):
			if entry.IsDir() {
				return fs.SkipDir
			}
		case !entry.IsDir() && isFolder(filepath.Join(path, name)):
			// A link can lead out of the tree, or round in a circle.
			fmt.Fprintf(e.stderr, "acgen: skipped %s, which is a link to a folder: name it to include it\n", visible(filepath.Join(path, name)))
		case !entry.IsDir() && filepath.Ext(name) == ".acp":
			names = append(names, filepath.Join(path, name))
		}
		return nil
	})
	return names, err
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

func isFolder(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

func sameFile(a, b string) bool {
	first, firstErr := os.Stat(a)
	second, secondErr := os.Stat(b)
	return firstErr == nil && secondErr == nil && os.SameFile(first, second)
}
