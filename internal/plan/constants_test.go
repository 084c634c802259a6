package plan_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/acgregate/acgen/internal/plan"
	"github.com/acgregate/acgen/lang"
)

func TestConstantIDsAreFoundHoweverTheyMeetTheID(t *testing.T) {
	const spec = `policy p
context { crew: text }
created object Team at "team/{id}" { role member }
created object Doc at "team/{crew}/doc/{id}" {
	layer Team(crew)
	role viewer
	status: mvregister
	home: mvregister
	teams: set
	levels: map of flag
	%s
}`
	for rules, want := range map[string]string{
		`allow read if Team("staff").member or Team("hr").member`: "Team[hr staff]",
		`layer Team("staff")`:                                             "Team[staff]",
		`allow grant if subject has Team("staff").member`:                 "Team[staff]",
		`allow read if some t in ["a", "b"]: Team(t).member`:              "Team[a b]",
		`allow read if Doc(crew, "index").viewer`:                         "Doc[index]",
		`allow read if Doc("main", id).status is empty`:                   "Team[main]",
		`allow read if id in ["a", "b"] or "c" == crew`:                   "Team[c] Doc[a b]",
		`allow read if Team.id == "a"`:                                    "Team[a]",
		`allow read if home == "a" and Team(home).member`:                 "Team[a]",
		`allow read if "a" in teams or some t in teams: Team(t).member`:   "Team[a]",
		`allow read if levels["a"] or some t in levels: Team(t).member`:   "Team[a]",
		`allow read levels[*t] if t == "a" or Team(t).member`:             "Team[a]",
		`allow assign home if value == "a" or Team(value).member`:         "Team[a]",
		`allow read if context.crew == "a" and Team(context.crew).member`: "Team[a]",
		`allow read if status == "1" or levels["2"] or Team(home).member`: "",
		`allow read if user == "root" or Team(user).member or id == user`: "",
	} {
		policy, err := lang.Load("p.acp", fmt.Appendf(nil, spec, rules))
		if err != nil {
			t.Fatal(err)
		}
		var got []string
		found := plan.ConstantIDs(policy)
		for _, o := range policy.Objects {
			if found[o] != nil {
				got = append(got, fmt.Sprint(o.Name, "", found[o]))
			}
		}
		if strings.Join(got, " ") != want {
			t.Errorf("%s: got %q, want %q", rules, got, want)
		}
	}
}
