//go:build unix

package cli

import (
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

func TestFmtKeepsTheOwnerAndTheOtherNamesOfAFile(t *testing.T) {
	dir := t.TempDir()
	name, other := filepath.Join(dir, "a.acp"), filepath.Join(dir, "other")
	if err := os.WriteFile(name, []byte("policy   p"), 0o600); err != nil {
		t.Fatal(err)
	}
	if err := os.Link(name, other); err != nil {
		t.Fatal(err)
	}
	owner := os.Getuid()
	if os.Chown(name, 1234, -1) == nil { // Only root can give a file away.
		owner = 1234
	}
	var out strings.Builder
	if code := Main([]string{"fmt", "-w", name}, nil, &out, &out); code != exitOK {
		t.Fatalf("exit code %d: %s", code, &out)
	}
	info, err := os.Stat(name)
	if err != nil {
		t.Fatal(err)
	}
	if got := int(info.Sys().(*syscall.Stat_t).Uid); got != owner || info.Mode().Perm() != 0o600 {
		t.Errorf("the owner is %d and the mode %v", got, info.Mode())
	}
	if content, _ := os.ReadFile(other); string(content) != "policy p\n" {
		t.Errorf("under its other name the file holds %q", content)
	}
	if left, _ := os.ReadDir(dir); len(left) != 2 {
		t.Errorf("the folder holds %v", left)
	}
}
