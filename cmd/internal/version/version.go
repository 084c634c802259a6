// Package version tells which build a command is.
package version

import (
	"fmt"
	"runtime"
	"runtime/debug"
)

// release is set by the linker in a release archive.
var release string

// String returns the release or module version, the Go version and the platform.
func String() string {
	version := release
	if version == "" {
		info, _ := debug.ReadBuildInfo()
		version = builtFrom(info)
	}
	return fmt.Sprintf("%s %s %s/%s", version, runtime.Version(), runtime.GOOS, runtime.GOARCH)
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
