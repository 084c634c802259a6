package plan_test

import (
	"testing"

	"github.com/acgregate/acgen/internal/plan"
	"github.com/acgregate/acgen/lang"
)

// Offboarding lifts a role unless it is known to close, and leaves it unless it is known to open.
func TestRoleUsesAreFoundWhereverTheyStand(t *testing.T) {
	for rules, want := range map[string]plan.RoleUse{
		"deny read if some x in items: Box(x).it": {Closes: true},
		"deny grant it if subject has it":         {Closes: true},
		"deny read if it\nallow add if it":        {Opens: true, Closes: true},
		"allow add if it\ndeny read if it":        {Opens: true, Closes: true},

		"allow grant ban if it and not subject has it":                   {Opens: true},
		"deny grant ban if subject has it":                               {},
		"allow read if it\ndeny revoke it if subject has it":             {Opens: true},
		"deny add blocked if value has it":                               {},
		"deny grant if subject has it":                                   {Closes: true},
		"deny revoke ban if subject has it":                              {Closes: true},
		"deny read if it\ndeny grant ban if subject has it":              {Closes: true},
		"allow read if it\ndeny add items if value has it":               {Opens: true, Closes: true},
		"allow read if it\ndeny add if it\ndeny grant if subject has it": {Opens: true, Closes: true, Shields: true},
	} {
		policy, err := lang.Load("p.acp", []byte("policy p\nobject Box at \"box/{box}\" {\nrole it, ban\nitems: set\nblocked: set\ndeny all if ban or user in blocked\n"+rules+"\n}"))
		if err != nil {
			t.Fatal(err)
		}
		if got := plan.RoleUses(policy)[policy.Objects[0].Roles[0]]; got != want {
			t.Errorf("%s: got %+v", rules, got)
		}
	}
}
