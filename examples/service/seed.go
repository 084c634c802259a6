package main

import (
	"context"
	"errors"

	"github.com/acgregate/acgen/generated/stats"
)

// seed sets up a course that ann runs and in which tina tutors a group. Registration is closed.
func seed(ctx context.Context, client *stats.Client) error {
	// The first admin is the one thing that no user can grant. All else goes through the policy.
	if err := client.TrustedGrant(ctx, stats.SiteRoleAdmin.On(), "root"); err != nil {
		return err
	}
	return client.Transact(ctx, "root", func(tx *stats.Tx) error {
		exercise, group := tx.Exercise("algo"), tx.Group("algo", "g1")
		return errors.Join(
			exercise.Title().Assign("Algorithms"),
			exercise.Sheets().Entry("s1").MaxPoints().Assign(20),
			exercise.Groups().Add("g1"),
			exercise.Grant(stats.ExerciseRoleAssistant, "ann"),
			group.Day().Assign("Monday"),
			group.Grant(stats.GroupRoleTutor, "tina"),
		)
	})
}
