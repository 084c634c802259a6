package compat

import (
	"fmt"
	"os/exec"
	"regexp"
	"strings"
	"testing"

	"github.com/acgregate/acgen/bulk"
	"github.com/acgregate/acgen/bulk/testdata/vault"
	"github.com/acgregate/acgen/internal/stored"
	"github.com/acgregate/acgen/internal/testkit/long"
	"github.com/acgregate/acgen/internal/testkit/sqltest"
	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/test/internal/release"
)

func TestPurgeErasesWhatTheReleaseLeft(t *testing.T) {
	long.Only(t)
	program := &release.Program{Commit: release.Second, Folders: []string{"test/compat/testdata/stranded", "bulk/testdata/vault"}}
	defer program.Remove()
	bucket := storetest.FreshName()
	policy := vault.New(bucket, false)
	strand := func(kind, source string) (ids []string) {
		output, err := exec.CommandContext(t.Context(), program.Path(t), kind, source, bucket).CombinedOutput()
		if err != nil {
			t.Fatalf("%v\n%s", err, output)
		}
		return strings.Fields(string(output))
	}
	// The keys of a `map of register` and of a gmap are what Antidote cannot remove.
	unforgettable := regexp.MustCompile(`SECRET (key|tag)`)
	purge := func(store runtime.Store, ids []string) {
		client := runtime.NewClient(store, policy)
		if _, err := bulk.Purge(t.Context(), client, bulk.PurgeOptions{}); err != nil {
			t.Fatal(err)
		}
		storetest.Must(t, stored.View(t.Context(), client, func(tx *stored.Tx) error {
			found, err := tx.Read([]crdt.Object{policy.Space.Object(ids[2]), policy.Space.Object(ids[0]), policy.Page.Object(ids[0], ids[1]), policy.Settings.Object(ids[0])})
			storetest.Must(t, err)
			if left := unforgettable.ReplaceAllString(fmt.Sprint(found), ""); strings.Contains(left, "SECRET") || !found[0].Roles["PUBLIC banned"]["banned"] {
				t.Errorf("the purge leaves %s", left)
			}
			return nil
		}))
	}

	file := sqltest.SQLite.Source(t)
	ids := strand("sqlite", file)
	if !sqltest.Vacuumed(t, file, "SECRET") {
		t.Error("the release has left nothing")
	}
	purge(sqltest.SQLite.OpenAt(t, file), ids)
	if sqltest.Vacuumed(t, file, "SECRET") || !sqltest.Vacuumed(t, file, "PUBLIC guest") {
		t.Error("the file holds the destroyed space's bytes, or lacks the live one's")
	}

	addr := storetest.Addrs(t, 1)[0]
	ids = strand("antidote", addr)
	purge(storetest.Dial(t, addr), ids)
}
