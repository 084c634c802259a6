package lint

import (
	"slices"

	"github.com/acgregate/acgen/analysis/eval"
	"github.com/acgregate/acgen/internal/plan"
	"github.com/acgregate/acgen/internal/spell"
	"github.com/acgregate/acgen/lang"
)

// checkTests looks for a `cannot read` that holds only because a map has no entries, and for a create that no user can make.
func (l *linter) checkTests() {
	reserved := plan.ConstantIDs(l.policy)
	for _, test := range l.policy.Tests {
		var state eval.State
		for i, step := range test.Steps {
			switch expect, ok := step.(*lang.Expect); {
			case !ok:
				state.Apply(step)
			case !expect.Can && expect.Verb == lang.Read:
				l.checkCannotRead(&state, expect, test.Steps[:i])
			case expect.Verb == lang.Create:
				l.checkCreate(&state, expect, reserved[expect.Object])
			}
		}
	}
}

// A test's id stands for a random one, so only the rules judge it. Released tests rely on that.
func (l *linter) checkCreate(state *eval.State, expect *lang.Expect, reserved []string) {
	id := expect.IDs[len(expect.IDs)-1]
	if slices.Contains(reserved, id) && state.Decide(expect.Request).Can() {
		l.warn(reservedID, expect.Pos, "test the rule with another id",
			"the rules allow this create, but the runtime refuses it: the spec spells the id %q, so only trusted code can create it", id)
	}
}

func (l *linter) checkCannotRead(state *eval.State, expect *lang.Expect, earlier []lang.Step) {
	if d := state.Decide(expect.Request); d.Outcome != eval.Allowed || !d.Cannot() {
		return
	}
	checks := state.Explain(expect.Request).Checks
	for _, leaf := range checks {
		whole := outermostMap(leaf.Node, len(expect.Keys))
		if leaf.Stored || leaf.Outcome != eval.Allowed || whole == nil ||
			slices.ContainsFunc(checks, func(c eval.Check) bool { return c.Stored && whole.Contains(c.Node) }) {
			continue
		}
		entry := expect.Request
		entry.Node = leaf.Node
		tries := maxKeyTries
		if entry, ok := readableEntry(state, entry, likelyKeys(expect, earlier, leaf.Node), &tries); ok {
			l.warn(emptyMapTest, expect.Pos, "give the map an entry before this line, or name the entry that must stay hidden",
				"this line passes only because %s is empty: the rules let %q read %s", spell.Node(whole), expect.User, spell.Place(entry.Place))
		}
	}
}

// outermostMap returns the first map on the way to a leaf whose key a request leaves free, or nil.
func outermostMap(leaf *lang.Node, keys int) *lang.Node {
	var found *lang.Node
	for n := leaf; n.KeyCount() > keys; n = n.Parent {
		found = n.Parent
	}
	return found
}

// likelyKeys lists the texts that could make an entry readable: those of the test and of the rules, and one other.
func likelyKeys(expect *lang.Expect, earlier []lang.Step, leaf *lang.Node) []string {
	keys := slices.Concat([]string{"some key", expect.User}, expect.IDs, expect.Keys)
	for _, allow := range leaf.Object.Action(lang.Read, leaf, nil).Allows {
		for _, x := range lang.Operands(allow.Cond) {
			if text, ok := x.(*lang.TextLit); ok {
				keys = append(keys, text.Value)
			}
		}
	}
	for _, step := range earlier {
		switch given := step.(type) {
		case *lang.GivenData:
			keys = slices.Concat(keys, given.IDs, given.Keys, given.Strings)
		case *lang.GivenRole:
			keys = slices.Concat(keys, given.IDs, slices.Concat(given.Holders...))
		case *lang.GivenContext:
			keys = append(keys, given.String)
		}
	}
	var distinct []string
	for _, key := range keys[:min(len(keys), maxKeyTries)] {
		distinct = with(distinct, key)
	}
	return distinct
}

// maxKeyTries bounds the search for a readable entry in nested maps.
const maxKeyTries = 500

// readableEntry completes the keys of a read so that it is allowed.
func readableEntry(state *eval.State, r lang.Request, keys []string, tries *int) (lang.Request, bool) {
	if len(r.Keys) == r.Node.KeyCount() {
		*tries--
		return r, state.Decide(r).Can()
	}
	for i := 0; i < len(keys) && *tries > 0; i++ {
		deeper := r
		deeper.Keys = append(slices.Clip(r.Keys), keys[i])
		if entry, ok := readableEntry(state, deeper, keys, tries); ok {
			return entry, true
		}
	}
	return r, false
}
