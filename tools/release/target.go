package main

import (
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

const versionSymbol = "github.com/acgregate/acgen/cmd/internal/version.release"

var commands = []string{"./cmd/acgen", "./cmd/acadmin"}

// target is one platform's build of a release.
type target struct{ version, goos, goarch string }

// archive returns the name and content of the target's archive.
func (t target) archive() (name string, content []byte, err error) {
	var files []file
	for _, command := range commands {
		binary, err := t.binary(command)
		if err != nil {
			return "", nil, err
		}
		files = append(files, binary)
	}
	licences, err := t.licences()
	if err != nil {
		return "", nil, err
	}
	files = append(files, licences...)
	folder := fmt.Sprintf("acgen_%s_%s_%s", t.version, t.goos, t.goarch)
	if t.goos == "windows" {
		content, err = zipped(folder, files)
		return folder + ".zip", content, err
	}
	content, err = tarred(folder, files)
	return folder + ".tar.gz", content, err
}

func (t target) binary(command string) (file, error) {
	dir, err := os.MkdirTemp("", "acgen-release")
	if err != nil {
		return file{}, err
	}
	defer os.RemoveAll(dir)
	name := path.Base(command)
	if t.goos == "windows" {
		name += ".exe"
	}
	built := filepath.Join(dir, name)
	ldflags := fmt.Sprintf("-ldflags=-s -w -X %s=%s", versionSymbol, t.version)
	if _, err := t.goCommand("build", "-trimpath", "-buildvcs=false", ldflags, "-o", built, command); err != nil {
		return file{}, err
	}
	content, err := os.ReadFile(built)
	return file{name, 0o755, content}, err
}

var licenceName = regexp.MustCompile(`(?i)^(licen[cs]e|copying|notice)`)

// licences returns the notices of Go and of each module in the binaries, which have to travel with them.
func (t target) licences() ([]file, error) {
	const format = "{{with .Module}}{{.Path}} {{.Dir}}{{else}}go {{.Root}}{{end}}"
	listed, err := t.goCommand(append([]string{"list", "-deps", "-f", format}, commands...)...)
	if err != nil {
		return nil, err
	}
	var files []file
	for _, line := range slices.Compact(slices.Sorted(strings.Lines(listed))) {
		module, dir, _ := strings.Cut(strings.TrimSpace(line), " ")
		entries, err := os.ReadDir(dir)
		if err != nil {
			return nil, err
		}
		for _, entry := range slices.DeleteFunc(entries, func(e fs.DirEntry) bool { return e.IsDir() || !licenceName.MatchString(e.Name()) }) {
			content, err := os.ReadFile(filepath.Join(dir, entry.Name()))
			if err != nil {
				return nil, err
			}
			files = append(files, file{path.Join("licences", module, entry.Name()), 0o644, content})
		}
	}
	return files, nil
}

func (t target) goCommand(args ...string) (string, error) {
	cmd := exec.Command("go", args...)
	cmd.Env = append(os.Environ(), "CGO_ENABLED=0", "GOOS="+t.goos, "GOARCH="+t.goarch)
	cmd.Stderr = os.Stderr
	out, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("go %s: %w", args[0], err)
	}
	return string(out), nil
}
