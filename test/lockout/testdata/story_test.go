package blocked

import (
	"errors"
	"fmt"
	"testing"

	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/antidotetest"
)

// Ann's document blocks Mal's team, in which Mal's other team and its member Eve are nested. Bob is in neither.
func TestStory(t *testing.T) {
	for name, attack := range map[string]func(outer, inner TeamRef) error{
		"loop":    func(outer, inner TeamRef) error { return inner.Subteams().Add(string(outer.ID())) },
		"destroy": func(_, inner TeamRef) error { return inner.Destroy() },
		"missing": func(_, inner TeamRef) error { return inner.Subteams().Add("no such team") },
	} {
		client := NewClient(antidotetest.NewCluster(1).Replica(0))
		allowed := func(user string, do func(*Tx) error) bool {
			err := client.Transact(t.Context(), user, do)
			if err != nil && !errors.Is(err, runtime.ErrDenied) {
				t.Fatal(err)
			}
			return err == nil
		}
		var outer, inner TeamID
		var doc DocID
		reads := func(tx *Tx) error {
			_, err := tx.Doc(doc).Body().Read()
			return err
		}
		ready := client.TrustedGrant(t.Context(), SiteRoleAdmin.On(), "root") == nil &&
			allowed("mal", func(tx *Tx) error {
				first, err1 := tx.CreateTeam()
				second, err2 := tx.CreateTeam()
				outer, inner = first.ID(), second.ID()
				return errors.Join(err1, err2, second.Grant(TeamRoleMember, "eve"))
			}) &&
			allowed("root", func(tx *Tx) error { return tx.Team(outer).Subteams().Add(string(inner)) }) &&
			allowed("ann", func(tx *Tx) error {
				made, err := tx.CreateDoc()
				doc = made.ID()
				return errors.Join(err, made.Grant(DocRoleReader, "bob"), made.Grant(DocRoleReader, "eve"), made.Blocked().Add(string(outer)))
			})
		if !ready || !allowed("bob", reads) || allowed("eve", reads) {
			t.Fatal("the ban does not work to begin with")
		}
		done := allowed("mal", func(tx *Tx) error { return attack(tx.Team(outer), tx.Team(inner)) })
		fmt.Printf("%s: done %t, bob reads %t, eve reads %t\n", name, done, allowed("bob", reads), allowed("eve", reads))
	}
}
