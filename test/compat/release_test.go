package compat

import (
	"errors"
	"os/exec"
	"slices"
	"testing"

	"github.com/acgregate/acgen/golden/code/office"
	"github.com/acgregate/acgen/internal/testkit/long"
	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/test/internal/release"
)

func TestReleaseRunsBesideThisVersion(t *testing.T) {
	long.Only(t)
	program := release.Program{Commit: release.First, Folders: []string{"test/compat/testdata/oldserver"}}
	defer program.Remove()
	server, addr := program.Path(t), storetest.Addrs(t, 1)[0]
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
