package cli

import (
	"os"
	"path/filepath"
	"slices"

	"golang.org/x/mod/modfile"
)

const (
	modulePath = "github.com/acgregate/acgen"
	toolPath   = modulePath + "/cmd/acgen"
)

// moduleSteps returns the commands that it still takes for `go tool acgen` to work in a folder.
func moduleSteps(dir string) (steps []string) {
	mod := enclosingModule(dir)
	if mod == nil {
		mod, steps = &modfile.File{}, []string{"go mod init example.com/app"}
	}
	required := mod.Module != nil && mod.Module.Mod.Path == modulePath ||
		slices.ContainsFunc(mod.Require, func(r *modfile.Require) bool { return r.Mod.Path == modulePath })
	replaced := slices.ContainsFunc(mod.Replace, func(r *modfile.Replace) bool { return r.Old.Path == modulePath })
	hasTool := slices.ContainsFunc(mod.Tool, func(t *modfile.Tool) bool { return t.Path == toolPath })
	if !required && !replaced {
		steps = append(steps, "go mod edit -replace "+modulePath+"=PATH/TO/YOUR/CLONE")
	}
	if !hasTool {
		steps = append(steps, "go mod edit -tool "+toolPath)
	}
	if !required || !hasTool {
		steps = append(steps, "go mod tidy")
	}
	return steps
}

// enclosingModule returns the nearest go.mod at or above a folder, or nil. One that does not parse counts as empty.
func enclosingModule(dir string) *modfile.File {
	dir, err := filepath.Abs(dir)
	for below := ""; err == nil && dir != below; below, dir = dir, filepath.Dir(dir) {
		content, err := os.ReadFile(filepath.Join(dir, "go.mod"))
		if err != nil {
			continue
		}
		if mod, err := modfile.Parse("go.mod", content, nil); err == nil {
			return mod
		}
		return &modfile.File{}
	}
	return nil
}
