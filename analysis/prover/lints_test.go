package prover_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/acgregate/acgen/analysis/prover"
)

func TestLints(t *testing.T) {
	// The first rule is on line 34.
	for rules, want := range map[string]string{
		`allow enable x if count > 3 and count < 4`: "34 never-applies: this rule never applies: no request meets its condition",
		`allow increment count if value == 0`:       "34 never-applies: this rule never applies: no request meets its condition",
		`deny enable x if x and not x`:              "34 never-applies: this rule never applies: no request meets its condition",
		`never enable x if user == ""`:              "34 never-applies: this claim never applies: no request meets its condition",
		// A contested role makes this fire.
		`deny enable x if banned and not banned`: "",

		`allow enable x if member; deny update if member`:               "34 cancelled-allow: all that this rule allows is denied by the rule on line 35",
		`allow add a, b; deny add a; deny add if banned; deny update b`: "34 cancelled-allow: all that this rule allows is denied by the rules on lines 35 and 37",
		`allow add a, b; deny add a`:                                    "",
		`allow add a only user; allow add if value == user or member`:   "34 redundant-allow: this rule adds nothing to the rule on line 35",
		`allow add a if member; allow add a if member`:                  "35 redundant-allow: this rule adds nothing to the rule on line 34",
		`allow add a, b if x; allow add a; deny add b if x; allow read`: "34 redundant-allow: this rule adds nothing to the rules on lines 35 and 36",
		`allow add a if member; allow add a if not member; allow add a`: "34 redundant-allow: this rule adds nothing to the rule on line 36|35 redundant-allow: this rule adds nothing to the rule on line 36",
	} {
		var got []string
		for _, w := range prover.Lints(t.Context(), load(t, world(rules))) {
			if !w.Warning {
				t.Errorf("%s: %v is no warning", rules, w)
			}
			got = append(got, fmt.Sprintf("%d %s: %s", w.Pos.Line, w.Code, w.Message))
		}
		if got := strings.Join(got, "|"); got != want {
			t.Errorf("%s:\n got %s\nwant %s", rules, got, want)
		}
	}
}
