package version

import (
	"runtime/debug"
	"testing"
)

func TestBuiltFrom(t *testing.T) {
	for _, c := range []struct {
		info *debug.BuildInfo
		want string
	}{
		{nil, "(devel)"},
		{&debug.BuildInfo{}, "(devel)"},
		{&debug.BuildInfo{Main: debug.Module{Version: "v1.2.3"}}, "v1.2.3"},
		{&debug.BuildInfo{Main: debug.Module{Version: "v1.2.3", Replace: &debug.Module{Path: "../acgen"}}}, "(devel)"},
		{&debug.BuildInfo{Main: debug.Module{Version: "v1.2.3", Replace: &debug.Module{Version: "v1.3.0"}}}, "v1.3.0"},
	} {
		if got := builtFrom(c.info); got != c.want {
			t.Errorf("builtFrom(%v) = %q, want %q", c.info, got, c.want)
		}
	}
}
