package report

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

func flatWays(ways []way) string {
	all := make([]string, len(ways))
	for i, w := range ways {
		all[i] = flat(w.statement)
	}
	return strings.Join(all, " OR ")
}

const site = `policy p
allow all if Site.admin
deny all if Site.suspended
object Site at "site" { role admin, suspended }
object Class at "class/{class}" {
	role tutor, guest, idle
	open: flag
	marks: map of mvregister
	let teaches = tutor and open
	allow read open
	allow read, assign marks if teaches or user == class
	allow enable open if not guest
	deny assign marks if not open
}`

func TestTheTopLevelRowShowsTheDeniesThatBindIt(t *testing.T) {
	top := tableOf(load(t, "p.acp", site).Objects[1])[0].Rows[0]
	const want = "the user holds `suspended` on the Site OR for part of this, `deny assign marks if not open` applies"
	if got := flatWays(top.Denies); top.Verbs != anything || got != want {
		t.Errorf("%s unless %s", top.Verbs, got)
	}
}

// byRole gives a line for each row of the view by role, without its last column.
func byRole(t *testing.T, src string) (lines []string) {
	t.Helper()
	for _, view := range roleViews(load(t, "p.acp", src)) {
		for _, r := range view.Rows {
			lines = append(lines, fmt.Sprintf("%s: %s %s when %s", markdownPhrase(view.Name), r.Effect, markdownPhrase(join(r.On, ", ")), flatWays(r.When)))
		}
	}
	return lines
}

func TestTheViewByRole(t *testing.T) {
	want := []string{
		"Without any role: may read `open` of Class when always",
		"Without any role: may read, assign `marks` of Class when the user is the id `class`",
		"Without any role: may enable `open` of Class when the user does not hold `guest` on this Class",
		"`admin` of Site: may do anything Site when the user holds `admin` on the Site",
		"`admin` of Site: may do anything Class when the user holds `admin` on the Site",
		"`suspended` of Site: may not do anything Site, Class when the user holds `suspended` on the Site",
		"`tutor` of Class: may read, assign `marks` of Class when `teaches` is true",
		"`guest` of Class: without the role, may enable `open` of Class when the user does not hold `guest` on this Class",
	}
	if got := byRole(t, site); !slices.Equal(got, want) {
		t.Errorf("got\n%s", strings.Join(got, "\n"))
	}
}
