package golden

import (
	"encoding/json"
	"errors"
	"testing"

	"github.com/acgregate/acgen/generated/stats"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/antidotetest"
	"github.com/acgregate/acgen/runtime/typed"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestRolesDecodeFromNamesOnly(t *testing.T) {
	encoded, err := json.Marshal(stats.GroupRoleTutor)
	must(t, err)
	var role stats.GroupRole
	if must(t, json.Unmarshal(encoded, &role)); role != stats.GroupRoleTutor {
		t.Errorf("%s decodes to %v", encoded, role)
	}
	for _, input := range []string{`1`, `"1"`, `""`, `"Tutor"`, `"admin"`} {
		var role stats.GroupRole
		if err := json.Unmarshal([]byte(input), &role); err == nil || role != 0 {
			t.Errorf("%s decodes to %v, %v", input, role, err)
		}
	}
}

func TestReadOneTellsUnsetFromContested(t *testing.T) {
	cluster := antidotetest.NewCluster(2)
	clients := []*stats.Client{stats.NewClient(cluster.Replica(0)), stats.NewClient(cluster.Replica(1))}
	must(t, clients[0].TrustedGrant(t.Context(), stats.SiteRoleAdmin.On(), "root"))
	expect := func(user, want string, wantErr error) {
		t.Helper()
		must(t, clients[0].Transact(t.Context(), user, func(tx *stats.Tx) error {
			if got, set, err := tx.Result("algo", "sam").Group().ReadOne(); got != want || set != (want != "") || !errors.Is(err, wantErr) {
				t.Errorf("got %q, %t, %v; want %q, %v", got, set, err, want, wantErr)
			}
			return nil
		}))
	}
	assign := func(replica int, group string) {
		t.Helper()
		must(t, clients[replica].Transact(t.Context(), "root", func(tx *stats.Tx) error { return tx.Result("algo", "sam").Group().Assign(group) }))
	}
	expect("root", "", nil)
	cluster.Hold()
	assign(0, "g1")
	assign(1, "g2")
	expect("root", "g1", nil)
	expect("eve", "", runtime.ErrDenied)
	cluster.Release()
	expect("root", "", typed.ErrContested)
}
