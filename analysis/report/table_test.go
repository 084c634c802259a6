package report

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/acgregate/acgen/analysis/eval"
	"github.com/acgregate/acgen/internal/testkit/specgen"
	"github.com/acgregate/acgen/lang"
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

func TestTheSheetOfATree(t *testing.T) {
	policy := load(t, "drive.acp", read(t, "testdata/drive.acp"))
	sheet := string(Markdown(t.Context(), policy))
	for _, want := range []string{
		`o3 -. "parent" .-> o3`,
		"`context.now` *required int*",
		"`owner` *creator role, stored as \"boss\"*",
		"Whoever creates it is given `owner`.",
		"| The Space itself | create | always ",
		"|  | destroy | the user holds `owner` on this Space ",
		"under `Folder(space, parent)` and `Space(space)`. Every request on it is refused unless its Space has been created",
		"| `share` *action*: Sends a link. | share | the user holds `viewer` on this Folder <",
		"**or** it would put this Folder beneath itself",
		"- for some `t` in `teams`, `includes` is true of `Team(t)`\n",
		"A user can never share any Folder when",
	} {
		if !strings.Contains(sheet, want) {
			t.Errorf("the sheet lacks %s", want)
		}
	}
	if strings.Contains(sheet, "`banned` means") {
		t.Error("the sheet explains an inherited role as a let")
	}
	checkLinks(t, string(HTML(t.Context(), policy)))
}

func TestTheViewByRoleFollowsRecursion(t *testing.T) {
	all := strings.Join(byRole(t, read(t, "testdata/drive.acp")), "\n")
	for want, present := range map[string]bool{
		"`member` of Team: may read Folder":       true,
		"`banned` of Folder: may not do anything": true,
		"Without any role: may create Space":      true,
		"Without any role: may read":              false,
		"`member` of Team: may grant":             false, // It is the subject who must be one.
	} {
		if strings.Contains(all, want) != present {
			t.Errorf("%q should be there: %v\n%s", want, present, all)
		}
	}
}

// Whatever the evaluator allows to a user with no role, or with one, is by a rule that the view lists for that user.
func TestTheViewByRoleLeavesOutNoAccess(t *testing.T) {
	allowed := 0
	for seed := range uint64(60) {
		policy := load(t, "random.acp", specgen.Spec(seed, withEverything(specgen.Large)))
		views, roles := roleViews(policy), []*lang.Role{nil}
		for _, o := range policy.Objects {
			roles = append(roles, o.Roles...)
		}
		for i, view := range views {
			var state eval.State
			state.Apply(slices.DeleteFunc(specgen.State(seed, policy), func(step lang.Step) bool {
				given, isRole := step.(*lang.GivenRole)
				return isRole && given.Role != roles[i]
			})...)
			for _, r := range specgen.Requests(seed, policy, 20) {
				decision := state.Decide(r)
				if !decision.Can() {
					continue
				}
				for _, rule := range decision.Decisive {
					if allowed++; !mayBy(views[0], rule) && !mayBy(view, rule) {
						t.Errorf("seed %d: the view of %s lacks %s", seed, markdownPhrase(view.Name), rule.Text)
					}
				}
			}
		}
	}
	if allowed < 100 {
		t.Errorf("only %d requests were allowed", allowed)
	}
}

func mayBy(view *roleView, rule *lang.Rule) bool {
	return slices.ContainsFunc(view.Rows, func(r roleRow) bool { return r.When[0].Line == rule.Pos.Line && strings.HasPrefix(r.Effect, "may ") })
}
