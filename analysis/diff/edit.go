package diff

import (
	"fmt"
	"slices"

	"github.com/acgregate/acgen/lang"
)

// edit is one change to the text, which findings are grouped by. Grouping never decides whether there is a difference.
type edit struct{ excerpts []Excerpt }

// edits traces a difference in what a rule does back to the edit behind it.
type edits struct {
	*matching
	ofRule map[*lang.Rule]*edit
	// lets holds the old and the new form of each let.
	lets map[named]pair[lang.Let]
	// known makes one edit of equal excerpts.
	known map[string]*edit
	// declarations stands for all of redeclared.
	declarations *edit
}

// named is a name or a text at top level, or in an object and its twin.
type named struct {
	in   *lang.Object
	name string
}

func newEdits(m *matching) *edits {
	e := &edits{matching: m, ofRule: map[*lang.Rule]*edit{}, lets: map[named]pair[lang.Let]{}, known: map[string]*edit{}}
	e.declarations = e.intern(m.redeclared)
	e.pairRules()
	for _, o := range m.pairs {
		if o.both() {
			for _, let := range declared(o.before.Lets) {
				key := e.letName(let, true)
				e.lets[key] = pair[lang.Let]{let, e.lets[key].after}
			}
			for _, let := range declared(o.after.Lets) {
				key := e.letName(let, false)
				e.lets[key] = pair[lang.Let]{e.lets[key].before, let}
			}
		}
	}
	return e
}

func declared(lets []*lang.Let) []*lang.Let {
	return slices.DeleteFunc(slices.Clone(lets), func(let *lang.Let) bool { return let.Inherited })
}

func (e *edits) scope(o *lang.Object, old bool) *lang.Object {
	if twin := e.twins.Objects[o]; twin != nil && old {
		return twin
	}
	return o
}

func (e *edits) letName(let *lang.Let, old bool) named {
	if let.TopLevel {
		return named{nil, let.Name}
	}
	return named{e.scope(let.Object, old), let.Name}
}

// gap is the place in an object, or at top level, that follows so many unchanged rules.
type gap struct {
	in    *lang.Object
	after int
}

// pairRules makes one edit of a rule that is taken out and the rule that is put in its place.
// Where several give way to more or fewer, they are all one edit.
func (e *edits) pairRules() {
	out, in := e.rulesOnlyIn(e.before, e.after, true), e.rulesOnlyIn(e.after, e.before, false)
	for _, gaps := range []map[gap][]*lang.Rule{out, in} {
		for at := range gaps {
			e.pairGap(out[at], in[at])
		}
	}
}

func (e *edits) pairGap(out, in []*lang.Rule) {
	shared := make([]edit, max(len(out), len(in)))
	if len(out) != len(in) && len(out) > 0 && len(in) > 0 {
		shared = shared[:1]
	}
	for side, rules := range [][]*lang.Rule{out, in} {
		for i, rule := range rules {
			edit := &shared[i%len(shared)]
			edit.excerpts, e.ofRule[rule] = append(edit.excerpts, Excerpt{side == 0, rule.Source}), edit
		}
	}
}

func (e *edits) rulesOnlyIn(p, other *lang.Policy, old bool) map[gap][]*lang.Rule {
	inOther := map[named]bool{}
	for _, rule := range other.Rules {
		inOther[named{e.scope(rule.Object, !old), rule.Text}] = true
	}
	gaps, unchanged := map[gap][]*lang.Rule{}, map[*lang.Object]int{}
	for _, rule := range p.Rules {
		switch in := e.scope(rule.Object, old); {
		case rule.Kind == lang.Never || rule.Kind == lang.Always:
		case inOther[named{in, rule.Text}]:
			unchanged[in]++
		default:
			at := gap{in, unchanged[in]}
			gaps[at] = append(gaps[at], rule)
		}
	}
	return gaps
}

// behind returns the edit that makes a clause, of the old version or the new, matter to an action of that version.
// A nil clause stands for what is refused whatever the rules say.
func (e *edits) behind(a *lang.Action, c *lang.Clause, old bool) *edit {
	if source, ok := e.unmatched(a); ok {
		return e.intern([]Excerpt{{old, source}})
	}
	if c == nil {
		return e.declarations
	}
	if edit := e.ofRule[c.Rule]; edit != nil {
		return edit
	}
	if lets := e.changedLets(c.Cond, old, map[named]bool{}); lets != nil {
		return e.intern(lets)
	}
	return e.declarations
}

// unmatched returns the outermost declaration that a needs and the other version lacks.
// One that is there with another type is left to declarations.
func (e *edits) unmatched(a *lang.Action) (source lang.Source, ok bool) {
	if e.twins.Objects[a.Object] == nil {
		return objectExcerpt(a.Object), true
	}
	if a.Role != nil && e.twins.Roles[a.Role] == nil {
		return roleExcerpt(a.Role), true
	}
	twin := e.twins.Objects[a.Object]
	if a.Custom != nil && !slices.ContainsFunc(twin.CustomVerbs, func(v *lang.CustomVerb) bool { return v.Name == a.Custom.Name }) {
		return lang.Source{Pos: a.Custom.Pos, Text: "action " + a.Custom.Name}, true
	}
	for n := a.Node; n != nil && e.twins.Nodes[n] == nil; n = n.Parent {
		parent := e.twins.Nodes[n.Parent]
		if parent != nil && !n.IsEntry() && parent.Entry == nil &&
			!slices.ContainsFunc(parent.Fields, func(f *lang.Node) bool { return f.Key == n.Key || f.Name == n.Name }) {
			return nodeExcerpt(n), true
		}
	}
	return source, false
}

// changedLets lists the outermost lets that c uses and whose text differs between the versions.
func (e *edits) changedLets(c lang.Cond, old bool, seen map[named]bool) []Excerpt {
	parts := lang.Parts(c)
	if c, ok := c.(*lang.Quantifier); ok {
		parts = []lang.Cond{c.Body}
	}
	if c, ok := c.(*lang.UseLet); ok && !c.Let.Inherited {
		name := e.letName(c.Let, old)
		if seen[name] {
			return nil
		}
		seen[name], parts = true, []lang.Cond{c.Let.Cond}
		if p := e.lets[name]; !p.both() || p.before.Cond.Src().Text != p.after.Cond.Src().Text {
			return p.excerpts(letExcerpt)
		}
	}
	var changed []Excerpt
	for _, part := range parts {
		changed = append(changed, e.changedLets(part, old, seen)...)
	}
	return changed
}

func (e *edits) intern(excerpts []Excerpt) *edit {
	key := fmt.Sprint(excerpts)
	if e.known[key] == nil {
		e.known[key] = &edit{excerpts}
	}
	return e.known[key]
}
