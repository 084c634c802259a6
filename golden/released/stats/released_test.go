package stats

import (
	"errors"
	"slices"
	"testing"

	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/antidotetest"
)

// The other files here are the first release's stats.acp and what that release generated from it.
// Never regenerate them: they show that such code goes on compiling and working with the runtime.
func TestReleasedClient(t *testing.T) {
	client := NewClient(antidotetest.NewCluster(1).Replica(0))
	if err := client.TrustedGrant(t.Context(), ExerciseRoleAssistant.On("algo"), "ann"); err != nil {
		t.Fatal(err)
	}
	err := client.Transact(t.Context(), "ann", func(tx *Tx) error {
		group := tx.Group("algo", "g1")
		if err := errors.Join(group.Grant(GroupRoleTutor, "tina"), group.Members().Add("sam")); err != nil {
			return err
		}
		data, err := group.Read()
		if !slices.Equal(data.Members.Value, []string{"sam"}) {
			t.Errorf("the group is %+v", data)
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	err = client.Transact(t.Context(), "tina", func(tx *Tx) error { return tx.Group("algo", "g1").Members().Add("eve") })
	if !errors.Is(err, runtime.ErrDenied) {
		t.Errorf("a tutor adds a member: %v", err)
	}
}
