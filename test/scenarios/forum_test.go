package scenarios

import (
	"context"
	"errors"
	"fmt"
	"testing"

	"github.com/acgregate/acgen/generated/forum"
	"github.com/acgregate/acgen/runtime"
)

const (
	reader    = forum.BoardRoleReader
	writer    = forum.BoardRoleWriter
	banned    = forum.BoardRoleBanned
	moderator = forum.BoardRoleModerator
)

// A board is where the moderator Mia changes Bob's roles.
type board struct {
	ctx    context.Context
	client *forum.Client
}

func (b board) as(user string, do func(forum.BoardRef) error) func() error {
	return func() error {
		return b.client.Transact(b.ctx, user, func(tx *forum.Tx) error { return do(tx.Board("go")) })
	}
}

func (b board) assign(roles ...forum.BoardRole) func() error {
	return b.as("mia", func(r forum.BoardRef) error { return r.SetRoles("bob", roles...) })
}

func (b board) grant(role forum.BoardRole) func() error {
	return b.as("mia", func(r forum.BoardRef) error { return r.Grant(role, "bob") })
}

func (b board) revoke(role forum.BoardRole) func() error {
	return b.as("mia", func(r forum.BoardRef) error { return r.Revoke(role, "bob") })
}

// look gives Bob's held and contested roles, and what he may do.
func (b board) look(replica runtime.Store) (shown string, err error) {
	err = forum.NewClient(replica).Transact(b.ctx, "bob", func(tx *forum.Tx) error {
		posts := tx.Board("go").Posts()
		roles, inspectErr := tx.Board("go").Inspect("bob")
		reads, readErr := tx.May(func() error { _, err := posts.Read(); return err })
		writes, writeErr := tx.May(func() error { return posts.Add("hello") })
		shown = fmt.Sprint(roles.Held, roles.Contested)
		if reads {
			shown += " reads"
		}
		if writes {
			shown += " writes"
		}
		return errors.Join(inspectErr, readErr, writeErr)
	})
	return shown, err
}

// onBoard tells a story in which Bob starts with the given roles.
func onBoard(t *testing.T, start []forum.BoardRole, rounds func(board) []round, want map[string]string) {
	t.Parallel()
	tell(t, func(ctx context.Context, store runtime.Store) story {
		b := board{ctx, forum.NewClient(store)}
		setup := func() error {
			return errors.Join(b.client.TrustedGrant(ctx, moderator.On("go"), "mia"), b.assign(start...)())
		}
		return story{setup: setup, rounds: rounds(b), look: b.look, want: want}
	})
}

func TestConcurrentAssignmentsGiveTheIntersection(t *testing.T) {
	onBoard(t, nil, func(b board) []round {
		return []round{
			{{"first", 0, b.assign(reader, writer)}, {"second", 1, b.assign(reader, moderator)}},
			{{"settle", 1, b.assign(reader, writer)}},
		}
	}, map[string]string{
		"":                      "[] []",
		"first":                 "[reader writer] [] reads writes",
		"second":                "[moderator reader] [] reads",
		"first, second":         "[reader] [moderator writer] reads",
		"first, second, settle": "[reader writer] [] reads writes",
	})
}

func TestAConcurrentAssignmentNeverLiftsABan(t *testing.T) {
	onBoard(t, []forum.BoardRole{reader}, func(b board) []round {
		return []round{
			{{"ban", 0, b.grant(banned)}, {"promote", 1, b.assign(reader, writer)}},
			{{"promote again", 1, b.grant(writer)}},
		}
	}, map[string]string{
		"":                            "[reader] [] reads",
		"ban":                         "[reader banned] []",
		"promote":                     "[reader writer] [] reads writes",
		"ban, promote":                "[reader] [writer banned]",
		"ban, promote, promote again": "[reader writer] [banned]",
	})
}

func TestARevokeBeatsAGrantThatItHasNotSeen(t *testing.T) {
	onBoard(t, nil, func(b board) []round {
		return []round{{{"grant", 0, b.grant(reader)}, {"revoke", 1, b.revoke(reader)}}}
	}, map[string]string{
		"":              "[] []",
		"grant":         "[reader] [] reads",
		"revoke":        "[] []",
		"grant, revoke": "[] [reader]",
	})
}

func TestRenewingABanBeatsAConcurrentUnban(t *testing.T) {
	onBoard(t, []forum.BoardRole{reader, banned}, func(b board) []round {
		return []round{{{"unban", 0, b.revoke(banned)}, {"renew", 1, b.grant(banned)}}}
	}, map[string]string{
		"":             "[reader banned] []",
		"unban":        "[reader] [] reads",
		"renew":        "[reader banned] []",
		"unban, renew": "[reader] [banned]",
	})
}

func TestSomeoneWithNoRightsCannotCancelAGrant(t *testing.T) {
	assignNothing := func(r forum.BoardRef) error { return r.SetRoles("bob") }
	revoke := func(r forum.BoardRef) error { return r.Revoke(reader, "bob") }
	for name, attempt := range map[string]func(board) error{
		"by revoking":          func(b board) error { return refusedAs(runtime.NotAllowed, b.as("eve", revoke)()) },
		"by assigning nothing": func(b board) error { return refusedAs(runtime.NotAllowed, b.as("eve", assignNothing)()) },
		"by ignoring the refusal": func(b board) error {
			return refusedAs(runtime.NotAllowed, b.as("eve", func(r forum.BoardRef) error { _ = revoke(r); return nil })())
		},
		// Bob may inspect his own roles, so this one is allowed.
		"by assigning what is there": func(b board) error { return b.as("bob", assignNothing)() },
	} {
		t.Run(name, func(t *testing.T) {
			onBoard(t, nil, func(b board) []round {
				return []round{{{"grant", 0, b.grant(reader)}, {"", 1, func() error { return attempt(b) }}}}
			}, map[string]string{"": "[] []", "grant": "[reader] [] reads"})
		})
	}
}
