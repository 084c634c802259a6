package compat

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"testing"

	"github.com/acgregate/acgen/golden/code/office"
	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/runtime/crdt"
)

// format1Release is the commit that wrote storage format 1.
const format1Release = "ae2c063"

// buildOldServer compiles testdata/oldserver against the release's own runtime and generated code.
func buildOldServer(t *testing.T) string {
	dir := t.TempDir()
	archive := filepath.Join(dir, "release.tar")
	if exec.CommandContext(t.Context(), "git", "-C", "../..", "archive", "-o", archive, format1Release).Run() != nil {
		t.Skip("this copy of the project lacks the release's commit")
	}
	storetest.Must(t, os.CopyFS(filepath.Join(dir, "oldserver"), os.DirFS("testdata/oldserver")))
	for _, args := range [][]string{{"tar", "-xf", archive}, {"go", "build", "-trimpath", "-o", "server", "./oldserver"}} {
		command := exec.CommandContext(t.Context(), args[0], args[1:]...)
		command.Dir = dir
		if output, err := command.CombinedOutput(); err != nil {
			t.Fatalf("%v: %v\n%s", args, err, output)
		}
	}
	return filepath.Join(dir, "server")
}

func TestReleaseRunsBesideThisVersion(t *testing.T) {
	server, addr := buildOldServer(t), storetest.Addrs(t, 1)[0]
	folder, ann, bob := office.FolderID(storetest.FreshName()), "ann"+storetest.FreshName(), "bob"+storetest.FreshName()
	old := func(step, user, want string) {
		t.Helper()
		if got, err := exec.CommandContext(t.Context(), server, addr, step, string(folder), user).CombinedOutput(); string(got) != want || err != nil {
			t.Fatalf("the release's %s by %s gives %s, %v", step, user, got, err)
		}
	}
	client := office.NewClient(storetest.Dial(t, addr))
	roles := func(user string) int {
		t.Helper()
		found, err := client.TrustedRolesOf(t.Context(), user)
		storetest.Must(t, err)
		return len(found)
	}

	old("own", ann, "true")
	old("write", ann, "true")
	old("write", bob, "false")
	storetest.Must(t, client.TrustedGrant(t.Context(), office.FolderRoleOwner.On(folder), bob))
	old("write", bob, "true")
	storetest.Must(t, client.Transact(t.Context(), ann, func(tx *office.Tx) error {
		tags, err := tx.Doc(folder, "d").Tags().Read()
		if !slices.Equal(tags, []string{"by " + ann, "by " + bob}) {
			t.Errorf("the tags are %q", tags)
		}
		return err
	}))

	if roles(ann) != 0 || roles(bob) != 1 {
		t.Errorf("before indexing, ann has %d roles and bob %d", roles(ann), roles(bob))
	}
	storetest.Must(t, client.TrustedIndex(t.Context(), []crdt.Object{office.FolderRoleOwner.On(folder).Object}, []string{ann}))
	if roles(ann) != 1 {
		t.Errorf("after indexing, ann has %d roles", roles(ann))
	}
	storetest.Must(t, errors.Join(client.TrustedRevokeAll(t.Context(), ann), client.TrustedRevokeAll(t.Context(), bob)))
	old("write", ann, "false")
	old("write", bob, "false")
}
