// Package lint finds what a valid spec probably does not mean: guards that concurrent updates can turn towards
// more access, users who can open access to themselves, rules that fail open when something is missing, and
// declarations that serve nothing.
//
// A comment of the form
//
//	// accept CODE: reason
//
// above a line or at its end accepts the warnings with that code on it. With `races` for the code, above the
// policy line, it accepts all those that cannot come true on an SQL store.
package lint

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/acgregate/acgen/analysis/internal/symbolic"
	"github.com/acgregate/acgen/analysis/prover"
	"github.com/acgregate/acgen/internal/spell"
	"github.com/acgregate/acgen/lang"
)

// The codes. They are stable, and docs/warnings.md has a line for each.
const (
	addWinsOpens      = "add-wins-opens"
	removeWinsCloses  = "remove-wins-closes"
	enableWinsOpens   = "enable-wins-opens"
	disableWinsCloses = "disable-wins-closes"
	lastWriterGuard   = "last-writer-guard"
	lastWriterLayer   = "last-writer-layer"
	counterBound      = "counter-bound"
	claimIfEmpty      = "claim-if-empty"
	claimAfterDelete  = "claim-after-delete"
	selfService       = "self-service"
	missingRole       = "missing-role"
	zeroContext       = "zero-context"
	unsetReference    = "unset-reference"
	looseQuantifier   = "loose-quantifier"
	emptyEvery        = "empty-every"
	leftOutVerb       = "left-out-verb"
	creatorRole       = "creator-role"
	groupLockout      = "group-lockout"
	openListing       = "open-listing"
	sameIDName        = "same-id-name"
	placeholderKey    = "placeholder-key"
	emptyMapTest      = "empty-map-test"
	reservedID        = "reserved-id"
	unusedAction      = "unused-action"
	unusedRole        = "unused-role"
	unusedLet         = "unused-let"
	ungrantableRole   = "ungrantable-role"
	unreadableField   = "unreadable-field"
	unwritableField   = "unwritable-field"
	badAccept         = "bad-accept"
)

// searchCodes are those of package sequence. The last says that its search did not finish.
var searchCodes = []string{"sidestep", twoAtOnce, "wiped-anyway", "granted-anyway", searchUnfinished}

const (
	twoAtOnce        = "two-at-once"
	searchUnfinished = "sidestep-unknown"
)

var acceptable = append([]string{
	addWinsOpens, removeWinsCloses, enableWinsOpens, disableWinsCloses, lastWriterGuard, lastWriterLayer, counterBound,
	claimIfEmpty, claimAfterDelete, selfService, missingRole, zeroContext, unsetReference, sameIDName, placeholderKey,
	looseQuantifier, emptyEvery, leftOutVerb, creatorRole, groupLockout, openListing, emptyMapTest, reservedID,
	unusedAction, unusedRole, unusedLet, ungrantableRole, unreadableField, unwritableField,
	"never-applies", "cancelled-allow", "redundant-allow", // the prover's
}, searchCodes...)

// Accepted is a warning that a comment accepts.
type Accepted struct {
	lang.Diagnostic
	Reason string
}

// Check returns a policy's warnings in source order, leaving out the accepted ones.
func Check(policy *lang.Policy) []lang.Diagnostic {
	open, _ := Review(context.Background(), policy)
	return open
}

// Review returns what Check does, and also the accepted warnings. The context bounds the lints that take a proof.
func Review(ctx context.Context, policy *lang.Policy) (open []lang.Diagnostic, accepted []Accepted) {
	return review(ctx, policy, nil, false)
}

// ReviewWith is Review for a caller who has also run the slower search of package sequence, and passes all its warnings.
// They are returned among the others. Only ReviewWith can tell that a comment which accepts one of them is stale.
func ReviewWith(ctx context.Context, policy *lang.Policy, searched []lang.Diagnostic) (open []lang.Diagnostic, accepted []Accepted) {
	return review(ctx, policy, searched, !slices.ContainsFunc(searched, func(d lang.Diagnostic) bool { return d.Code == searchUnfinished }))
}

func review(ctx context.Context, policy *lang.Policy, searched []lang.Diagnostic, searchedAll bool) (open []lang.Diagnostic, accepted []Accepted) {
	l := newLinter(policy)
	l.guards = guardsOf(policy)
	l.checkReplication()
	l.checkClaiming()
	l.checkSelfService()
	l.mergeSelfService()
	l.checkLockouts()
	l.checkListings()
	l.checkMissingRoles()
	l.checkQuantifiers()
	l.checkKeys()
	l.checkRoles()
	l.checkActions()
	l.checkLets()
	l.checkFields()
	l.checkTests()
	l.checkBlanks(ctx)
	l.checkLeftOutVerbs(ctx)
	l.checkCreatorRoles(ctx)
	l.warnings = slices.Concat(l.warnings, prover.Lints(ctx, policy), searched)
	accepted = l.applyAccepts(func(code string) bool {
		if slices.Contains(searchCodes, code) {
			// Whether the search finishes depends on the machine, so accepting that it does not is never stale.
			return searchedAll && code != searchUnfinished
		}
		return ctx.Err() == nil
	})
	slices.SortStableFunc(l.warnings, inSourceOrder)
	slices.SortStableFunc(accepted, func(a, b Accepted) int { return inSourceOrder(a.Diagnostic, b.Diagnostic) })
	return l.warnings, accepted
}

// CheckTests returns those of Check's warnings that are about the policy's tests. It takes no proofs.
func CheckTests(policy *lang.Policy) []lang.Diagnostic {
	l := newLinter(policy)
	l.checkTests()
	l.applyAccepts(func(string) bool { return false })
	return slices.DeleteFunc(l.warnings, func(d lang.Diagnostic) bool { return d.Code == badAccept })
}

func inSourceOrder(a, b lang.Diagnostic) int {
	return cmp.Or(cmp.Compare(a.Pos.Line, b.Pos.Line), cmp.Compare(a.Pos.Col, b.Pos.Col))
}

type linter struct {
	policy    *lang.Policy
	guards    []guard
	standings standings
	// asked holds what each let asks about the acting user.
	asked    map[*lang.Let]questions
	warnings []lang.Diagnostic
	warned   map[finding]bool
	// excused holds the findings that proved harmless. They get no warning, but a comment may still accept them.
	excused []finding
	// causes holds all the causes of the self-service warning at each rule.
	causes map[lang.Pos][]cause
}

type finding struct {
	code string
	pos  lang.Pos
}

func newLinter(policy *lang.Policy) *linter {
	return &linter{policy: policy, standings: standings{}, asked: map[*lang.Let]questions{}, warned: map[finding]bool{}, causes: map[lang.Pos][]cause{}}
}

// warn keeps the first warning of each code at a place.
func (l *linter) warn(code string, pos lang.Pos, suggestion, format string, args ...any) {
	if l.warned[finding{code, pos}] {
		return
	}
	l.warned[finding{code, pos}] = true
	l.warnings = append(l.warnings, lang.Diagnostic{
		File: l.policy.File, Pos: pos, Code: code, Warning: true, Message: fmt.Sprintf(format, args...), Suggestion: suggestion,
	})
}

// encoders holds an Encoder for each object, so that questions about it share their work.
type encoders map[*lang.Object]*symbolic.Encoder

func (known encoders) of(o *lang.Object) *symbolic.Encoder {
	if known[o] == nil {
		known[o] = symbolic.New(o, symbolic.Twins{})
	}
	return known[o]
}

// declaredAt returns the place of the name that a node's type is written after.
func declaredAt(n *lang.Node) lang.Pos {
	for n.IsEntry() {
		n = n.Parent
	}
	if n.Parent == nil {
		return n.Object.Pos
	}
	return n.Pos
}

// permitted reports whether the rules leave room for an action, which may be nil.
func permitted(a *lang.Action) bool {
	is := func(c *lang.Clause, value bool) bool {
		constant, ok := c.Cond.(*lang.Const)
		return ok && constant.Value == value
	}
	return a != nil &&
		slices.ContainsFunc(a.Allows, func(c *lang.Clause) bool { return !is(c, false) }) &&
		!slices.ContainsFunc(a.Denies, func(c *lang.Clause) bool { return is(c, true) })
}

// anyoneMay reports whether the rules leave room for one of the verbs on a node.
func anyoneMay(n *lang.Node, verbs ...lang.Verb) bool {
	return slices.ContainsFunc(verbs, func(v lang.Verb) bool { return permitted(n.Object.Action(v, n, nil)) })
}

// trusted reports whether an allow is a top-level `allow all`, whose users are trusted with everything.
func trusted(allow *lang.Clause) bool {
	return allow.Node == nil && allow.Rule.Object == nil && slices.Contains(allow.Verbs, lang.Grant) &&
		slices.ContainsFunc(allow.Verbs, func(v lang.Verb) bool { return v >= lang.Assign && v <= lang.Delete })
}

// sitewide reports whether a trusted allow is for those who run the whole installation, by a role on an object without ids.
func (l *linter) sitewide(allow *lang.Clause) bool {
	if !trusted(allow) {
		return false
	}
	q := l.questionsOf(allow.Cond)
	return len(q.roles) > 0 && !q.byName && !slices.ContainsFunc(q.roles, func(role *lang.Role) bool { return len(role.Object.IDs) > 0 })
}

// ordinary returns the allows of an action that are not sitewide.
func (l *linter) ordinary(a *lang.Action) []*lang.Clause {
	return slices.DeleteFunc(slices.Clone(a.Allows), l.sitewide)
}

// describe names an action for a message, as in "add to Club.members".
func describe(a *lang.Action) string {
	switch {
	case a.Node != nil:
		return spell.Doing(a.Verb) + " " + spell.Node(a.Node)
	case a.Role != nil:
		return spell.Doing(a.Verb) + " " + a.Object.Name + "." + a.Role.Name
	case a.Custom != nil:
		return a.Custom.Name + " " + a.Object.Name
	}
	return spell.Doing(a.Verb) + " " + a.Object.Name
}

// listed joins names for a message, and only counts those after the first few.
func listed(names []string) string {
	const shown = 4
	if len(names) > shown+1 {
		names = append(names[:shown:shown], fmt.Sprint(len(names)-shown, " more"))
	}
	return joined(names)
}

func joined(names []string) string {
	if last := len(names) - 1; last > 0 {
		return strings.Join(names[:last], ", ") + " and " + names[last]
	}
	return strings.Join(names, "")
}

// with adds an item to a list that lacks it.
func with[T comparable](list []T, item T) []T {
	if slices.Contains(list, item) {
		return list
	}
	return append(list, item)
}
