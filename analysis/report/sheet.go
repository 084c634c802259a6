// Package report writes a policy's review sheet: who may do what, on what condition, in plain words.
// The same policy always gives the same bytes, and nothing in a spec can add markup to them.
package report

//go:generate go tool acgen doc -o ../../examples/stats/sheet.md ../../specs/stats.acp

import (
	"context"
	"path/filepath"
	"slices"

	"github.com/acgregate/acgen/analysis/lint"
	"github.com/acgregate/acgen/analysis/prover"
	"github.com/acgregate/acgen/lang"
)

// sheet is what both formats show.
type sheet struct {
	Name, File, Doc string
	Context         []entry
	Graph           graph
	// Rules are the top-level ones.
	Rules          []rule
	Objects        []object
	Roles          []*roleView
	Claims         []claim
	Nevers         []never
	Open, Accepted []warning
	// Races is the reason for which the spec accepts the warnings about replicas, if it does.
	Races string
}

type object struct {
	Name, Key, Doc string
	Layers         phrase
	Notes          []phrase
	Table          []group
	Lets           []let
	Rules          []rule
}

type let struct {
	statement
	Anchor, Doc string
	Recursive   bool
}

type rule struct {
	Line      int
	Text, Doc string
}

func sheetOf(ctx context.Context, policy *lang.Policy) sheet {
	s := sheet{
		Name: policy.Name, File: filepath.Base(policy.File), Doc: lint.WithoutAccepts(policy.Doc),
		Graph: graphOf(policy), Rules: rulesIn(policy, nil), Roles: roleViews(policy),
	}
	// Claims come first, since they matter most if time runs out.
	proofs := prover.Claims(ctx, policy)
	s.Nevers = neversOf(ctx, policy)
	s.Open, s.Accepted = warningsOf(ctx, policy)
	s.Races, _ = lint.AcceptsRaces(policy)
	s.Claims = claimsOf(policy, proofs, slices.Concat(s.Open, s.Accepted))
	for _, field := range policy.Context {
		kind := either(field.Required, "required ", "") + map[lang.Scalar]string{lang.Text: "text", lang.Int: "int", lang.Bool: "bool"}[field.Type]
		s.Context = append(s.Context, entry{code("context." + field.Name), kind, lint.WithoutAccepts(field.Doc)})
	}
	for _, o := range policy.Objects {
		s.Objects = append(s.Objects, object{
			Name: o.Name, Key: o.Key, Doc: lint.WithoutAccepts(o.Doc),
			Layers: layersOf(o), Notes: notesOf(o), Table: tableOf(o), Lets: letsOf(o), Rules: rulesIn(policy, o),
		})
	}
	return s
}

func layersOf(o *lang.Object) phrase {
	var layers []phrase
	for _, layer := range slices.Concat(o.Parents, o.Layers) {
		if layer.From == nil {
			layers = append(layers, code(call(layer)))
		}
	}
	return join(layers, " and ")
}

// notesOf says what holds of an object whatever its rules are.
func notesOf(o *lang.Object) []phrase {
	var notes, creatorRoles []phrase
	if o.Created {
		notes = append(notes, say("It gets a new id when it is created. Once it is destroyed, every request on it is refused."))
	}
	for _, role := range o.Roles {
		if role.Creator {
			creatorRoles = append(creatorRoles, code(role.Name))
		}
	}
	if creatorRoles != nil {
		notes = append(notes, say("Whoever creates it is given %.", join(creatorRoles, " and ")))
	}
	for _, layer := range o.LiveLayers {
		notes = append(notes, say("Every request on it is refused unless % has been created and not destroyed.", speaker{object: o}.ref(layer)))
	}
	if o.Parents != nil {
		notes = append(notes, say("Roles count from every "+o.Name+" above it. If concurrent moves make a loop, a role that the user holds nowhere on the way is contested."))
	}
	return notes
}

func letsOf(o *lang.Object) []let {
	var lets []let
	for _, l := range o.Lets {
		if !l.Inherited {
			meaning := speaker{object: o}.cond(l.Cond, true).after(say("% means that ", code(l.Name))).sentence()
			lets = append(lets, let{meaning, anchorOf(l), lint.WithoutAccepts(l.Doc), l.Group != nil})
		}
	}
	return lets
}

func ruleOf(r *lang.Rule) rule { return rule{r.Pos.Line, r.Text, lint.WithoutAccepts(r.Doc)} }

func rulesIn(policy *lang.Policy, o *lang.Object) []rule {
	var rules []rule
	for _, r := range policy.Rules {
		if r.Object == o && (r.Kind == lang.Allow || r.Kind == lang.Deny) {
			rules = append(rules, ruleOf(r))
		}
	}
	return rules
}

// HasDenies reports whether the object's table needs a column for them.
func (o object) HasDenies() bool {
	return slices.ContainsFunc(o.Table, func(g group) bool {
		return slices.ContainsFunc(g.Rows, func(r row) bool { return r.Denies != nil })
	})
}
