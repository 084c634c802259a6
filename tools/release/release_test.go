package main

import (
	"archive/zip"
	"bytes"
	"io/fs"
	"strings"
	"testing"
)

// The tests in test/e2e build, unpack and run the archive for their own platform.

func TestZipKeepsContentAndMode(t *testing.T) {
	content, err := zipped("top", []file{{"acgen.exe", 0o755, []byte("program")}})
	if err != nil {
		t.Fatal(err)
	}
	archive, err := zip.NewReader(bytes.NewReader(content), int64(len(content)))
	if err != nil {
		t.Fatal(err)
	}
	got, err := fs.ReadFile(archive, "top/acgen.exe")
	if err != nil || string(got) != "program" || archive.File[0].Mode() != 0o755 {
		t.Errorf("got %q with mode %v, %v", got, archive.File[0].Mode(), err)
	}
}

func TestBadRequestsAreRefused(t *testing.T) {
	for _, c := range []struct{ dir, version, platform, want string }{
		{"../..", "1.0", "linux/amd64", "not a version"},
		{"../..", "v1.0.0 -X a=b", "linux/amd64", "not a version"},
		{"../..", "v1.0.0", "linux", "not a platform"},
		{".", "v1.0.0", "linux/amd64", "root of the repository"},
	} {
		t.Run(c.want, func(t *testing.T) {
			t.Chdir(c.dir)
			if err := release(c.version, []string{c.platform}, t.TempDir()); err == nil || !strings.Contains(err.Error(), c.want) {
				t.Errorf("got %v", err)
			}
		})
	}
}
