package given

import (
	"fmt"
	"strings"
)

// CornerRequest is what is asked of the specs of Corners and Crowd.
const CornerRequest = `assign Doc("a").notes["keyed"] "valued"`

// Corner is a way for rules to name users, and the answer to CornerRequest: the users, and the others.
type Corner struct{ Rules, Answer string }

// Corners holds the ways that random specs seldom take alone.
var Corners = []Corner{
	{`allow assign if user == "root" or user in ["ops", "cron"]`, "cron ops root; none"},
	{`allow assign if user == context.delegate`, "deputy; none"},
	{`allow assign if user == doc`, "a; none"},
	{`allow assign if Team(team).mine`, "b; none"},
	{`allow assign if Team("fixed").mine`, "fixed; none"},
	{`allow assign notes[user]`, "keyed; none"},
	{`allow assign notes only user`, "valued; none"},
	{`allow assign if until[user] > 1`, "late; none"},
	{`allow assign if user in until`, "early late; none"},
	{`allow assign if some name in listed: name == user`, "lisa; none"},
	{`allow assign if user has Team(team).member and not banned`, "tom; none"},
	{`allow assign if not (user not in listed and not Team(team).member)`, "eve lisa tom; none"},
	{`allow assign if not banned`, "; all"},
	{`allow assign if Account(user).verified`, "; unknown"},
	{`allow assign if Account(user).named`, "; unknown"},
	{`allow assign if Account(user).verified and Team(team).member`, "tom; none"},
	{"allow assign if Team(team).member\ndeny assign if not Account(user).verified", "tom; none"},
}

// Spec returns a spec with the corner's rules, whose test gives the state.
func (c Corner) Spec() string {
	return cornerSpec(c.Rules, `
	given Doc("a").banned = ["eve"]
	given Doc("a").listed = ["lisa"]
	given Doc("a").until["early"] = 1
	given Doc("a").until["late"] = 2
	given Team("b").member = ["eve", "tom"]
	given Account("tom").verified = true`)
}

// Crowd returns a spec in which some users may make CornerRequest, beside many other users and objects.
func Crowd(members, bystanders int) string {
	var givens strings.Builder
	names := func(prefix string, n int) (list []string) {
		for i := range n {
			list = append(list, fmt.Sprintf(`"%s%d"`, prefix, i))
		}
		return list
	}
	fmt.Fprintf(&givens, "\ngiven Team(\"b\").member = [%s]", strings.Join(names("m", members), ", "))
	for _, name := range names("other", bystanders) {
		fmt.Fprintf(&givens, "\ngiven Team(%s).member = [%[1]s]\ngiven Doc(\"a\").notes[%[1]s] = %[1]s", name)
	}
	return cornerSpec("allow assign if Team(team).member\ndeny all if banned", givens.String())
}

func cornerSpec(rules, givens string) string {
	return `policy corner
context { delegate: text }
object Account at "account/{account}" {
	verified: flag
	let named = account == "tom"
}
object Team at "team/{name}" {
	role member
	let mine = name == user
}
object Doc at "doc/{doc}" {
	role banned
	team: mvregister
	listed: set
	until: map of mvregister of int
	notes: map of mvregister
` + rules + `
}
test "the state" {
	given context.delegate = "deputy"
	given Doc("a").team = "b"` + givens + `
	"a" cannot read Doc("a")
}
`
}
