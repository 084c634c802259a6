package files

import (
	"errors"
	"slices"
	"testing"

	"github.com/acgregate/acgen/internal/testkit/sqltest"
	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/antidotetest"
)

// The files whose names start with acgen are what the second release generated from files.acp.
// Never regenerate them: they show that such code goes on compiling and working with the runtime.
func TestReleasedClient(t *testing.T) {
	t.Run("memory", func(t *testing.T) { useClient(t, antidotetest.New()) })
	sqltest.Each(t, func(t *testing.T, kind sqltest.Kind) { useClient(t, kind.Open(t)) })
}

func useClient(t *testing.T, store runtime.Store) {
	client := NewClient(store)
	as := func(user string, fn func(*Tx) error) error { return client.Transact(t.Context(), user, fn) }
	lists := func(user string, want []FolderID, options ...runtime.ListOption) {
		t.Helper()
		var got []FolderID
		storetest.Must(t, client.View(t.Context(), user, func(tx *Tx) error {
			got = nil
			for folder, err := range tx.ListFolder(options...) {
				if err != nil {
					return err
				}
				got = append(got, folder.ID())
			}
			return nil
		}))
		if want = slices.Sorted(slices.Values(want)); !slices.Equal(got, want) {
			t.Errorf("%s lists %q, want %q", user, got, want)
		}
	}
	storetest.Must(t, errors.Join(client.TrustedGrant(t.Context(), SiteRoleAdmin.On(), "root"), client.TrustedBuildIndexes(t.Context())))
	storetest.Must(t, as("root", func(tx *Tx) error {
		return errors.Join(tx.Team("staff").Subteams().Add("design"), tx.Team("design").Grant(TeamRoleMember, "ada"))
	}))
	var chain []FolderID // each lies under the one before
	storetest.Must(t, as("ann", func(tx *Tx) error {
		for i := range 3 {
			folder, err := tx.CreateFolder()
			if err == nil && i > 0 {
				err = folder.Parent().Assign(string(chain[i-1]))
			}
			if err != nil {
				return err
			}
			chain = append(chain, folder.ID())
		}
		return errors.Join(tx.Folder(chain[0]).Teams().Add("staff"), tx.Folder(chain[1]).Grant(FolderRoleViewer, "vic"))
	}))
	lists("ann", chain)
	lists("ann", slices.Sorted(slices.Values(chain))[1:], runtime.After(slices.Min(chain)))
	lists("ada", chain[:1])
	lists("vic", chain[1:], FolderActionDownload)
	lists("eve", nil)

	if err := as("ann", func(tx *Tx) error { return tx.Folder(chain[0]).Parent().Assign(string(chain[2])) }); !errors.Is(err, runtime.ErrMalformed) {
		t.Errorf("closing a loop: %v", err)
	}
	storetest.Must(t, as("ann", func(tx *Tx) error { return tx.Folder(chain[2]).Grant(FolderRoleBanned, "vic") }))
	lists("vic", chain[1:2])

	storetest.Must(t, as("ann", func(tx *Tx) error { return tx.Folder(chain[1]).Destroy() }))
	lists("ann", chain[:1])
	lists("vic", nil)
	if err := as("root", func(tx *Tx) error { return tx.Folder(chain[1]).Name().Assign("back") }); !errors.Is(err, runtime.ErrNotFound) {
		t.Errorf("naming a destroyed folder: %v", err)
	}
}
