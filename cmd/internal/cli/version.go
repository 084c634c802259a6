package cli

import (
	"fmt"
	"runtime"
	"runtime/debug"
)

// release is set by the linker in a release archive.
var release string

type versionCommand struct{}

func (*versionCommand) Help() string {
	return `Prints the release or module version, the Go version and the platform.

Example:

    acgen version`
}

func (*versionCommand) Run(e *env) error {
	version := release
	if version == "" {
		info, _ := debug.ReadBuildInfo()
		version = builtFrom(info)
	}
	_, err := fmt.Fprintf(e.stdout, "acgen %s %s %s/%s\n", version, runtime.Version(), runtime.GOOS, runtime.GOARCH)
	return err
}

// builtFrom names the source of a build, as far as the go command recorded it.
func builtFrom(info *debug.BuildInfo) string {
	const unversioned = "(devel)"
	if info == nil {
		return unversioned
	}
	source := &info.Main
	if source.Replace != nil {
		// The version that was asked for says nothing about what replaced it.
		source = source.Replace
	}
	if source.Version == "" {
		return unversioned
	}
	return source.Version
}
