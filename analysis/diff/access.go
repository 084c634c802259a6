package diff

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/acgregate/acgen/analysis/internal/sat"
	"github.com/acgregate/acgen/analysis/internal/symbolic"
	"github.com/acgregate/acgen/lang"
)

// comparison gathers the differences in access, by edit.
type comparison struct {
	*matching
	edits *edits
	// tallies holds what is gained and then what is lost, for each edit in order.
	tallies map[*edit]*[2]tally
	order   []*edit
	doubts  []Doubt
}

// tally is a Change that has no example yet.
type tally struct {
	Change
	cases []symbolic.Case
	// first is an example of the first case, in case there is no time for a plainer one.
	first *symbolic.Example
}

// version is an action as one version has it. The action is nil if that version has none.
type version struct {
	policy *lang.Policy
	action *lang.Action
	old    bool
}

// widening asks what one version allows and the other refuses.
type widening struct {
	*symbolic.Encoder
	wider, narrower version
}

func (c *comparison) compareObjects(ctx context.Context, o pair[lang.Object]) {
	encoder := symbolic.New(cmp.Or(o.after, o.before), c.twins)
	for _, a := range c.pairActions(o) {
		before, after := version{c.before, a.before, true}, version{c.after, a.after, false}
		gainErr := c.examine(ctx, widening{encoder, after, before})
		lossErr := c.examine(ctx, widening{encoder, before, after})
		if err := cmp.Or(gainErr, lossErr); err != nil {
			c.doubts = append(c.doubts, Doubt{cmp.Or(a.after, a.before), symbolic.Reason(err)})
		}
	}
}

func (c *comparison) pairActions(o pair[lang.Object]) []pair[lang.Action] {
	type target struct {
		verb lang.Verb
		node *lang.Node
		role *lang.Role
		// The application calls its own verbs by name.
		custom string
	}
	var pairs []pair[lang.Action]
	index := map[target]int{}
	if o.after != nil {
		for i, a := range o.after.Actions {
			index[target{a.Verb, a.Node, a.Role, customName(a)}], pairs = i, append(pairs, pair[lang.Action]{after: a})
		}
	}
	if o.before != nil {
		for _, a := range o.before.Actions {
			if i, ok := index[target{a.Verb, c.twins.Nodes[a.Node], c.twins.Roles[a.Role], customName(a)}]; ok {
				pairs[i].before = a
			} else {
				pairs = append(pairs, pair[lang.Action]{before: a})
			}
		}
	}
	return pairs
}

func customName(a *lang.Action) string {
	if a.Custom == nil {
		return ""
	}
	return a.Custom.Name
}

func (w widening) allowed(v version) sat.Formula {
	if v.action == nil {
		return sat.False
	}
	return w.Allowed(v.action)
}

// examine records each reason why the wider version allows more. Without an error, it has found all.
func (c *comparison) examine(ctx context.Context, w widening) error {
	// This is False, with no solving, wherever the rules were only reordered or moved in and out of lets.
	more := w.And(w.allowed(w.wider), w.allowed(w.narrower).Not())
	if differs, err := w.Satisfiable(ctx, more); !differs {
		return err
	}
	var doubt error
	explained := false
	for _, s := range w.suspects() {
		found := symbolic.Case{Encoder: w.Encoder, Action: w.newest(), Goal: w.And(more, s.when), Confirm: w.confirms}
		example, err := found.Example(ctx)
		if doubt = cmp.Or(doubt, err); example != nil {
			c.record(w, s, found, example)
			explained = true
		}
	}
	if !explained && doubt == nil {
		return errors.New("the prover found a difference that no rule explains")
	}
	return doubt
}

// newest returns the action of the new version, if it has one.
func (w widening) newest() *lang.Action {
	if w.wider.old {
		return cmp.Or(w.narrower.action, w.wider.action)
	}
	return w.wider.action
}

// suspect is a possible reason for a difference: a clause, or with none, what is refused whatever the rules say.
type suspect struct {
	version
	clause *lang.Clause
	when   sat.Formula
}

// suspects covers the three ways to be refused: by no allow being true, by a deny, and by the request itself.
func (w widening) suspects() []suspect {
	wider, narrower := w.wider.action, cmp.Or(w.narrower.action, &lang.Action{})
	var all []suspect
	for _, allow := range w.unlike(wider, wider.Allows, narrower, narrower.Allows) {
		all = append(all, suspect{w.wider, allow, w.And(w.Applies(wider, allow), w.Some(narrower, narrower.Allows).Not())})
	}
	for _, deny := range w.unlike(narrower, narrower.Denies, wider, wider.Denies) {
		all = append(all, suspect{w.narrower, deny, w.Applies(narrower, deny)})
	}
	if w.narrower.action != nil {
		all = append(all, suspect{w.wider, nil, w.Possible(narrower).Not()})
	}
	return all
}

// unlike returns those clauses of a that are built like none of the others, which are those of b.
func (w widening) unlike(a *lang.Action, clauses []*lang.Clause, b *lang.Action, others []*lang.Clause) []*lang.Clause {
	built := map[sat.Formula]bool{}
	for _, other := range others {
		built[w.Applies(b, other)] = true
	}
	return slices.DeleteFunc(slices.Clone(clauses), func(c *lang.Clause) bool { return built[w.Applies(a, c)] })
}

// confirms replays an example through the evaluator, for both versions.
func (w widening) confirms(x *symbolic.Example) bool {
	can := func(v version) bool { return v.action != nil && x.State(v.policy).Decide(x.Request(v.action)).Can() }
	return can(w.wider) && !can(w.narrower)
}

func (c *comparison) record(w widening, s suspect, found symbolic.Case, example *symbolic.Example) {
	edit := c.edits.behind(s.action, s.clause, s.old)
	if c.tallies[edit] == nil {
		c.tallies[edit], c.order = &[2]tally{}, append(c.order, edit)
	}
	t := &c.tallies[edit][0]
	if w.wider.old {
		t = &c.tallies[edit][1]
	}
	t.cases, t.first = append(t.cases, found), cmp.Or(t.first, example)
	if len(t.Actions) == 0 || t.Actions[len(t.Actions)-1] != found.Action {
		t.Actions = append(t.Actions, found.Action)
	}
	if s.clause != nil {
		if rule := (Excerpt{s.old, s.clause.Rule.Source}); !slices.Contains(t.Rules, rule) {
			t.Rules = append(t.Rules, rule)
		}
	}
}

func (c *comparison) findings(ctx context.Context) []Finding {
	var all []Finding
	for _, edit := range c.order {
		tallies := c.tallies[edit]
		all = append(all, Finding{edit.excerpts, c.illustrate(ctx, &tallies[0], true), c.illustrate(ctx, &tallies[1], false)})
	}
	return all
}

func (c *comparison) illustrate(ctx context.Context, t *tally, gained bool) *Change {
	if t.first == nil {
		return nil
	}
	example, action, err := symbolic.Plainest(ctx, t.cases)
	if err != nil {
		example, action = t.first, t.cases[0].Action
	}
	change := t.Change
	change.Example = example.Lines(c.after, action, gained)
	slices.SortStableFunc(change.Rules, func(x, y Excerpt) int { return cmp.Compare(x.Pos.Line, y.Pos.Line) })
	return &change
}
