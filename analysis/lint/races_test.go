package lint

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/acgregate/acgen/analysis/sequence"
	"github.com/acgregate/acgen/lang"
)

func TestAcceptingRacesTakesJustThoseThatNeedTwoReplicas(t *testing.T) {
	taken := map[string]bool{}
	for _, file := range []string{"replication.acp", "selfservice.acp", "unused.acp", "claim-after-delete/objects.acp"} {
		src := read(t, "testdata/"+file)
		before := Check(load(t, "//\n"+src))
		open, accepted := Review(t.Context(), load(t, "// accept races: we run on PostgreSQL\n"+src))
		want := slices.DeleteFunc(before, func(d lang.Diagnostic) bool {
			return strings.Contains(d.Message, "replica")
		})
		if !slices.Equal(open, want) {
			t.Errorf("%s: got %v, want %v", file, codesOf(open), codesOf(want))
		}
		for _, a := range accepted {
			taken[a.Code] = taken[a.Code] || a.Reason == "we run on PostgreSQL"
		}
	}
	for _, code := range raceCodes {
		if !taken[code] {
			t.Errorf("no %s was accepted", code)
		}
	}
}

func TestTwoAtOnceInOneUpdateIsNoRace(t *testing.T) {
	const byFlag, byRole = "allow enable approved if ", "allow grant payee if "
	const amount = "\nallow assign amount if not locked\nnever assign amount if locked"
	for rules, wantOpen := range map[string]bool{
		"let locked = approved\n" + byFlag + "amount < 100" + amount:          true,
		"let locked = Approval(invoice).approved" + amount:                    false,
		"let locked = \"ann\" has payee\n" + byRole + "amount < 100" + amount: false,
		// SetRoles judges both grants on the same state.
		byRole + "not subject has payer\nallow grant payer if not subject has payee\nnever grant payer if subject has payee": true,
	} {
		policy := load(t, `// accept races: we run on SQLite
			policy p
			object Approval at "approval/{invoice}" {
				approved: ewflag
				allow enable approved if Invoice(invoice).amount < 100
			}
			object Invoice at "invoice/{invoice}" {
				role payer, payee
				approved: ewflag
				amount: mvregister of int
				`+rules+`
			}`)
		var searched []lang.Diagnostic
		for _, w := range sequence.Warnings(t.Context(), policy, 1) {
			searched = append(searched, w.Diagnostic)
		}
		open, accepted := ReviewWith(t.Context(), policy, searched)
		isOpen := slices.Contains(codesOf(open), twoAtOnce)
		isAccepted := slices.ContainsFunc(accepted, func(a Accepted) bool { return a.Code == twoAtOnce })
		if isOpen != wantOpen || isAccepted == wantOpen {
			t.Errorf("with %s: open %v, accepted %v", rules, open, accepted)
		}
	}
}

func TestWhereRacesAreAccepted(t *testing.T) {
	const body = "object O at \"o\" {\nstate: register%s\nallow read, assign if state != \"shut\"\n}\n"
	for _, c := range []struct{ head, onField, want string }{
		{"// accept races: SQL\npolicy p", "", "[] [SQL] SQL"},
		{"// accept races: SQL\n\n// The shop.\npolicy p", "", "[] [SQL] SQL"},
		{"//\u00a0accept\u00a0races:\u00a0SQL\npolicy p", "", "[] [SQL] SQL"},
		{"policy p // accept races: SQL", "", "[] [SQL] SQL"},
		{"// accept races: SQL\npolicy p", " // accept last-writer-guard: one writer", "[] [one writer] SQL"},
		{"// accept races:\npolicy p", "", "[bad-accept last-writer-guard] [] "},
		{"// accept races\npolicy p", "", "[bad-accept last-writer-guard] [] "},
		{"policy p", " // accept races: SQL", "[last-writer-guard bad-accept] [] "},
		{"// accept races between clubs\npolicy p", "", "[last-writer-guard] [] "},
	} {
		policy := load(t, c.head+"\n"+fmt.Sprintf(body, c.onField))
		open, accepted := Review(t.Context(), policy)
		var reasons []string
		for _, a := range accepted {
			reasons = append(reasons, a.Reason)
		}
		reason, ok := AcceptsRaces(policy)
		if got := fmt.Sprintf("%v %v %s", codesOf(open), reasons, reason); got != c.want || ok != (reason != "") {
			t.Errorf("%q, %q: got %q, want %q", c.head, c.onField, got, c.want)
		}
	}
}
