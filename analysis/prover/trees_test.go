package prover_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/acgregate/acgen/analysis/prover"
)

// forest puts rules, separated by semicolons, into a folder of a tree that nested teams share.
func forest(rules string) string {
	return `policy forest
context {
	required now: int
	then: int
}
created object Team at "team/{id}" {
	role member
	subteams: rwset
	let includes = member or some t in subteams: Team(t).includes
}
created object Folder at "folder/{id}" {
	layer Folder(parent)
	exclusive creator role owner
	role viewer, banned
	action share, print
	parent: mvregister
	boss: mvregister
	teams: set
	tags: map of set
	x: flag
	let edits = self.owner or Folder(parent).edits
	let views = self.viewer or self.owner or Folder(parent).views
	let shared = (some t in teams: Team(t).includes) or Folder(parent).shared
	` + strings.ReplaceAll(rules, "; ", "\n\t") + "\n}\n"
}

var treeVerdicts = map[string]prover.Verdict{
	// Quantifiers.
	`allow share if some t in teams: Team(t).member; never share if teams is empty`:                                             prover.Proved,
	`allow share if every t in teams: Team(t).member; never share if teams is empty`:                                            prover.Refuted,
	`allow share if every t in teams: Team(t).member; never share if "a" in teams and not Team("a").member`:                     prover.Proved,
	`allow share if some t in teams: Team(t).member; never share if "a" in teams and not Team("a").member`:                      prover.Refuted,
	`allow share if some k in tags: user in tags[k]; never share if every k in tags: tags[k] is empty`:                          prover.Proved,
	`allow share if some t in teams: every k in tags: t in tags[k]; never share if some k in tags: not tags[k] overlaps teams`:  prover.Proved,
	`allow share if every k in tags: tags[k] overlaps teams; never share if every t in teams: some k in tags: t not in tags[k]`: prover.Refuted,
	// Recursion by its own equation.
	`allow share if Folder(parent).views; never share if not views`:              prover.Proved,
	`allow share if views; never share if not self.viewer and not self.owner`:    prover.Refuted,
	`allow share if views; always share if Folder(Folder(parent).parent).views`:  prover.Proved,
	`allow share if shared; always share if "a" in teams and Team("a").member`:   prover.Proved,
	`allow share if shared; never share if teams is empty and parent is empty`:   prover.Proved,
	`allow share if shared; never share if every t in teams: not Team(t).member`: prover.Refuted,
	// By induction over the tree.
	`allow share if edits; never share if not views`:                prover.Proved,
	`allow share if views; never share if not edits`:                prover.Refuted,
	`allow share if edits; never share if not owner`:                prover.Proved,
	`allow share if views; never share if not viewer and not owner`: prover.Proved,
	// A loop is unknown, and never true because it is true.
	`allow share if views or not views; always share if parent == id and not self.viewer and not self.owner`: prover.Refuted,
	`allow share if views; never share if parent == id and not self.viewer and not self.owner`:               prover.Proved,
	`allow share if not banned; never share if parent == id`:                                                 prover.Proved,
	`allow assign parent; never assign parent if value == id`:                                                prover.Proved,
	`allow assign parent; never assign parent if Folder(value).parent == id`:                                 prover.Refuted,
	`allow assign parent; always assign parent`:                                                              prover.Proved,
	// Own roles, and those of others.
	`allow share if self.viewer; never share if not viewer`:                                          prover.Proved,
	`allow share if viewer; never share if not self.viewer`:                                          prover.Refuted,
	`allow grant viewer if subject has viewer; never grant viewer if subject == user and not viewer`: prover.Proved,
	`allow grant viewer if subject has viewer; never grant viewer if not viewer`:                     prover.Refuted,
	`allow share if boss has self.viewer; never share if boss is empty`:                              prover.Proved,
	// Actions and required context.
	`allow share; never print`:                      prover.Proved,
	`allow all; never print`:                        prover.Refuted,
	`allow update; never print, create, destroy`:    prover.Proved,
	`allow share; never share if context.now == 0`:  prover.Proved,
	`allow share; never share if context.then == 0`: prover.Refuted,
	// An object's life.
	`allow share; always share`:                                 prover.Proved,
	`allow create if x or viewer or Folder(id).x; never create`: prover.Proved,
	`allow create; always create`:                               prover.Refuted,
	`allow share if Team("a").subteams is empty or Team("a").subteams is not empty; always share`: prover.Refuted,
}

func TestVerdictsOnTrees(t *testing.T) {
	for rules, want := range treeVerdicts {
		claim := prover.Claims(t.Context(), load(t, forest(rules)))[0]
		if claim.Verdict != want {
			t.Errorf("%s: got %v, want %v: %v\n%s", rules, claim.Verdict, want, claim.Problem, claim.Counterexample)
		}
		if claim.Verdict == prover.Refuted {
			mustFail(t, forest(rules), claim.Counterexample)
		}
	}
}

// The claim lists the viewers of so many levels, and one level further up breaks it.
func TestNoDepthOfUnfoldingIsTakenForAProof(t *testing.T) {
	for _, levels := range []int{1, 3, 6, 9} {
		rules := "let up0 = self.viewer or self.owner"
		for i := range levels {
			rules += fmt.Sprintf("; let up%d = up0 or Folder(parent).up%d", i+1, i)
		}
		rules += fmt.Sprintf("; allow share if views; never share if not up%d", levels)
		claim := prover.Claims(t.Context(), load(t, forest(rules)))[0]
		if claim.Verdict == prover.Proved || levels <= 6 && claim.Verdict != prover.Refuted {
			t.Errorf("with %d levels the claim is %v: %v", levels, claim.Verdict, claim.Problem)
		}
	}
}

func TestAllWithinADestroyedObjectIsUnknown(t *testing.T) {
	const src = `policy p
created object Space at "space/{space}" {}
object Group at "space/{space}/group/{group}" {
	layer Space
	closed: flag
}
object Doc at "doc" {
	allow inspect if Group("s", "g").closed or not Group("s", "g").closed
	always inspect
}
`
	claim := prover.Claims(t.Context(), load(t, src))[0]
	if claim.Verdict != prover.Refuted || !strings.Contains(claim.Counterexample, `given Space("s") = destroyed`) {
		t.Errorf("got %v: %v\n%s", claim.Verdict, claim.Problem, claim.Counterexample)
	}
}
