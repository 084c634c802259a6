package lint

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/acgregate/acgen/analysis/eval"
	"github.com/acgregate/acgen/lang"
)

func withCode(t *testing.T, code, src string) []lang.Diagnostic {
	t.Helper()
	return slices.DeleteFunc(Check(load(t, src)), func(d lang.Diagnostic) bool { return d.Code != code })
}

// Each piece of advice is put into the spec, where it must end the warning.
func TestFollowingTheAdviceEndsTheWarning(t *testing.T) {
	const spec = `policy p
		context { %s }
		object Project at "p/{p}" { role manager }
		object Role at "r/{r}" {
			action use
			built_in: mvregister
			limit: mvregister of int
			%s
		}`
	const unused, count, flagged = "mfa: bool", "count: int", "count: int\nhas_count: bool"
	for _, c := range []struct{ code, context, rule, advice, newContext, newRule string }{
		{unsetReference, unused, "allow use if not Project(built_in).manager", "`built_in is not empty`",
			unused, "allow use if built_in is not empty and not Project(built_in).manager"},
		{unsetReference, unused, "allow use if not Project(built_in).manager", "`(built_in is empty or ...)`",
			unused, "allow use if (built_in is empty or not Project(built_in).manager)"},
		{unsetReference, unused, "allow use\ndeny use if Project(built_in).manager", "deny if `built_in is empty`",
			unused, "allow use\ndeny use if built_in is empty or Project(built_in).manager"},
		{unsetReference, unused, "allow use\ndeny use if Project(built_in).manager", "`(built_in is not empty and ...)`",
			unused, "allow use\ndeny use if (built_in is not empty and Project(built_in).manager)"},
		{zeroContext, count, "allow use if context.count < limit", "`has_count: bool` and write `context.has_count and ...`",
			flagged, "allow use if context.has_count and context.count < limit"},
		{zeroContext, count, "allow use\ndeny use if context.count >= limit", "`not context.has_count or ...`",
			flagged, "allow use\ndeny use if not context.has_count or context.count >= limit"},
		{zeroContext, "count: int\ncounted: bool", "allow use if context.counted and context.count < limit", "name it `has_count`",
			flagged, "allow use if context.has_count and context.count < limit"},
		{zeroContext, "count: int\ncounted: bool", "allow use\ndeny use if not context.counted or context.count >= limit", "name it `has_count`",
			flagged, "allow use\ndeny use if not context.has_count or context.count >= limit"},
		{zeroContext, "now: int", "allow use if context.now < limit", "`required now: int`",
			"required now: int", "allow use if context.now < limit"},
	} {
		if got := withCode(t, c.code, fmt.Sprintf(spec, c.context, c.rule)); len(got) != 1 || !strings.Contains(got[0].Suggestion, c.advice) {
			t.Errorf("%s: got %+v, want the advice %s", c.rule, got, c.advice)
		}
		if left := withCode(t, c.code, fmt.Sprintf(spec, c.newContext, c.newRule)); len(left) > 0 {
			t.Errorf("%s: %v", c.newRule, left)
		}
	}
}

// A listing shows the objects whose read is not refused.
func TestOpenListingAgreesWithTheEvaluator(t *testing.T) {
	src := read(t, "testdata/open-listing/keys.acp")
	policy, warned := load(t, src), withCode(t, openListing, src)
	for _, o := range policy.Objects {
		if !o.Created || o.Name == "Public" {
			continue
		}
		var state eval.State
		place := lang.Place{Object: o, IDs: []string{"x"}, Node: o.Root}
		if first := o.Root.Fields[0]; first.Name == "published" {
			state.Apply(&lang.GivenData{Place: lang.Place{Object: o, IDs: place.IDs, Node: first}, Enabled: true})
		}
		listed := state.Decide(lang.Request{User: "stranger", Verb: lang.Read, Place: place}).Outcome == eval.Allowed
		isWarned := slices.ContainsFunc(o.Clauses, func(c *lang.Clause) bool {
			return slices.ContainsFunc(warned, func(d lang.Diagnostic) bool { return d.Pos == c.Rule.Pos })
		})
		if listed != isWarned {
			t.Errorf("%s: a stranger lists it: %t, warned of: %t", o.Name, listed, isWarned)
		}
	}
}

// Earlier versions warn at each of these comments.
func TestAcceptsOfWarningsThatAreGoneStayValid(t *testing.T) {
	open := Check(load(t, `policy p
		context {
			count: int // accept zero-context: has_count guards it
			has_count: bool
			required ip: text
		}
		created object O at "o/{o}" {
			creator role editor
			ip: mvregister
			body: mvregister
			held: ewflag
			allow read if context.has_count and context.count < 3
			allow create, destroy
			// accept claim-if-empty: no ip is no condition
			allow update if editor and (ip is empty or ip == context.ip)
			deny delete body if held // accept left-out-verb: an empty body may go
			deny destroy if held and body is not empty
		}`))
	if len(open) > 0 {
		t.Error(lang.Diagnostics(open))
	}
}

func TestOneSelfServiceWarningForOneCause(t *testing.T) {
	const comment = " // accept self-service: meant"
	for _, c := range []struct {
		comments [3]string
		want     string
	}{
		{[3]string{}, "open 7; the same goes for the rules on lines 8 and 9"},
		{[3]string{comment, "", ""}, "accepted 7; the same goes for the rules on lines 8 and 9"},
		{[3]string{"", comment, ""}, "open 7; the same goes for the rule on line 9, accepted 8"},
		{[3]string{comment, comment, comment}, "accepted 7, accepted 8, accepted 9"},
	} {
		open, accepted := Review(t.Context(), load(t, fmt.Sprintf(`policy p
			object O at "o" {
				role a, b, c // accept ungrantable-role: by hand
				readers: rwset
				allow inspect if user in readers

				allow add readers if a%s
				allow add readers if b%s
				allow add readers if c%s
			}`, c.comments[0], c.comments[1], c.comments[2])))
		var got []string
		note := func(state string, d lang.Diagnostic) {
			if _, others, merged := strings.Cut(d.Message, ";"); d.Code != ungrantableRole {
				got = append(got, fmt.Sprint(state, d.Pos.Line, either(merged, ";", ""), others))
			}
		}
		for _, d := range open {
			note("open ", d)
		}
		for _, a := range accepted {
			note("accepted ", a.Diagnostic)
		}
		if strings.Join(got, ", ") != c.want {
			t.Errorf("got %q, want %q", got, c.want)
		}
	}
}
