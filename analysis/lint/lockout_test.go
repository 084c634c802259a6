package lint

import (
	"fmt"
	"testing"

	"github.com/acgregate/acgen/analysis/eval"
	"github.com/acgregate/acgen/lang"
)

// A document blocks Mal's team, in which Eve's is nested. Bob is in neither, and each of Mal's requests would shut him out.
func TestTheAdviceEndsTheLockout(t *testing.T) {
	const spec = `policy blocked
		allow all if Site.admin
		object Site at "site" { role admin }
		created object Team at "team/{team}" {
			creator role lead
			role member
			subteams: set
			let includes = member or some t in subteams: Team(t).includes
			allow %s if lead
		}
		object Doc at "doc" {
			blocked: set
			allow read
			deny read if some t in blocked: Team(t).includes
		}
		test "t" {
			given Doc.blocked = ["outer"]
			given Team("outer").subteams = ["inner"]
			given Team("outer").lead = ["mal"]
			given Team("inner").lead = ["mal"]
			given Team("inner").member = ["eve"]
			"eve" cannot read Doc.blocked
			"bob" can read Doc.blocked
			"mal" %s %s
			given %s
			"bob" cannot read Doc.blocked
		}`
	for request, effect := range map[string]string{
		`add Team("inner").subteams "outer"`: `Team("inner").subteams = ["outer"]`,
		`destroy Team("inner")`:              `Team("inner") = destroyed`,
		`destroy Team("outer")`:              `Team("outer") = destroyed`,
	} {
		for verbs, may := range map[string]bool{"read, update, destroy": true, "read": false} {
			src := fmt.Sprintf(spec, verbs, either(may, "can", "cannot"), request, effect)
			if warned := len(withCode(t, groupLockout, src)) > 0; warned != may {
				t.Errorf("a lead may %s, and it is warned of: %t", verbs, warned)
			}
			var state eval.State
			for _, step := range load(t, src).Tests[0].Steps {
				if e, ok := step.(*lang.Expect); !ok {
					state.Apply(step)
				} else if state.Decide(e.Request).Can() != e.Can {
					t.Errorf("a lead may %s, and tries to %s: not so that %s", verbs, request, e.Text)
				}
			}
		}
	}
}
