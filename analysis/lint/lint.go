// Package lint finds what a valid spec probably does not mean: guards that concurrent updates can turn towards
// more access, users who can open access to themselves, and declarations that serve nothing.
//
// A comment of the form
//
//	// accept CODE: reason
//
// above a line or at its end accepts the warnings with that code on it.
package lint

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/acgregate/acgen/analysis/prover"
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
	selfService       = "self-service"
	unusedRole        = "unused-role"
	unusedLet         = "unused-let"
	ungrantableRole   = "ungrantable-role"
	unreadableField   = "unreadable-field"
	unwritableField   = "unwritable-field"
	badAccept         = "bad-accept"
)

var acceptable = []string{
	addWinsOpens, removeWinsCloses, enableWinsOpens, disableWinsCloses, lastWriterGuard, lastWriterLayer, counterBound,
	claimIfEmpty, selfService, unusedRole, unusedLet, ungrantableRole, unreadableField, unwritableField,
	"never-applies", "cancelled-allow", "redundant-allow", // the prover's
}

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
	l := &linter{policy: policy, guards: guardsOf(policy), standings: standings{}}
	l.checkReplication()
	l.checkSelfService()
	l.checkRoles()
	l.checkLets()
	l.checkFields()
	l.warnings = append(l.warnings, prover.Lints(ctx, policy)...)
	accepted = l.applyAccepts(ctx.Err() == nil)
	slices.SortStableFunc(l.warnings, inSourceOrder)
	slices.SortStableFunc(accepted, func(a, b Accepted) int { return inSourceOrder(a.Diagnostic, b.Diagnostic) })
	return l.warnings, accepted
}

func inSourceOrder(a, b lang.Diagnostic) int {
	return cmp.Or(cmp.Compare(a.Pos.Line, b.Pos.Line), cmp.Compare(a.Pos.Col, b.Pos.Col))
}

type linter struct {
	policy    *lang.Policy
	guards    []guard
	standings standings
	warnings  []lang.Diagnostic
}

// warn keeps the first warning of each code at a place.
func (l *linter) warn(code string, pos lang.Pos, suggestion, format string, args ...any) {
	if slices.ContainsFunc(l.warnings, func(d lang.Diagnostic) bool { return d.Code == code && d.Pos == pos }) {
		return
	}
	l.warnings = append(l.warnings, lang.Diagnostic{
		File: l.policy.File, Pos: pos, Code: code, Warning: true, Message: fmt.Sprintf(format, args...), Suggestion: suggestion,
	})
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
