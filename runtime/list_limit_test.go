package runtime_test

import (
	"errors"
	"testing"

	"github.com/acgregate/acgen/golden/code/drive"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/antidotetest"
	"github.com/acgregate/acgen/runtime/internal/newid"
)

func TestAStrangersLongChainHidesNothingElseInAList(t *testing.T) {
	f := driveOn(t, antidotetest.New())
	own := f.space("bob")
	var outermost drive.TeamID
	f.must("eve", func(tx *drive.Tx) error {
		team, err := tx.CreateTeam()
		err = errors.Join(err, team.Grant(drive.TeamRoleMember, "bob"))
		for i := 0; i < 1100 && err == nil; i++ {
			inner := team.ID()
			team, err = tx.CreateTeam()
			err = errors.Join(err, team.Subteams().Add(string(inner)))
		}
		outermost = team.ID()
		return err
	})
	// This id sorts before all that are made at random.
	err := f.Transact(newid.Choose(t.Context(), "0"), "eve", func(tx *drive.Tx) error {
		space, err := tx.CreateSpace()
		return errors.Join(err, withTeam(outermost)(space))
	})
	var listed []drive.SpaceID
	err = errors.Join(err, f.as("bob", func(tx *drive.Tx) (err error) { listed, err = listSpaces(tx); return err }))
	if equal(t, "listed", listed, own); !errors.Is(err, runtime.ErrLimit) {
		t.Errorf("the list ends in %v", err)
	}
}
