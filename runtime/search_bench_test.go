package runtime_test

import (
	"errors"
	"fmt"
	"testing"

	"github.com/acgregate/acgen/golden/code/trees"
	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/antidotetest"
)

// BenchmarkChain reads the lowest of a chain of folders, whose top is shared with a team that has ann three teams down.
// The longer chain passes the limit.
func BenchmarkChain(b *testing.B) {
	for depth, want := range map[int]error{8: nil, 2000: runtime.ErrLimit} {
		b.Run(fmt.Sprint(depth), func(b *testing.B) {
			client := trees.NewClient(antidotetest.NewCluster(1).Replica(0))
			storetest.Must(b, client.TrustedGrant(b.Context(), trees.SiteRoleAdmin.On(), "root"))
			storetest.Must(b, client.TransactWith(b.Context(), "root", treesContext, func(tx *trees.Tx) (err error) {
				for i := 1; i < depth && err == nil; i++ {
					err = move(trees.FolderID(fmt.Sprint(i)), fmt.Sprint(i+1))(tx)
				}
				return errors.Join(err, tx.Folder(trees.FolderID(fmt.Sprint(depth))).Teams().Add("a"),
					tx.Team("a").Subteams().Add("b"), tx.Team("b").Subteams().Add("c"), tx.Team("c").Grant(trees.TeamRoleMember, "ann"))
			}))
			b.ReportAllocs()
			for b.Loop() {
				if err := client.TransactWith(b.Context(), "ann", treesContext, readFolder("1")); !errors.Is(err, want) {
					b.Fatal(err)
				}
			}
		})
	}
}
