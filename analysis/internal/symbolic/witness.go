package symbolic

import (
	"cmp"
	"slices"

	"github.com/acgregate/acgen/analysis/internal/logic"
	"github.com/acgregate/acgen/lang"
)

// example spells out a solved query as a request for a and a state.
func (e *Encoder) example(q *logic.Query, a *lang.Action) *Example {
	w := witness{Encoder: e, model: q.Model()}
	example := &Example{request: w.request(a), twins: e.twins}
	// The deepest come first, so that a map or set gets a made-up entry only if it has no other.
	atoms := slices.DeleteFunc(slices.Clone(q.Atoms()), func(atom logic.Atom) bool { return !w.model.Holds(atom.Formula) })
	slices.SortStableFunc(atoms, func(x, y logic.Atom) int { return cmp.Compare(len(y.Args), len(x.Args)) })
	for _, atom := range atoms {
		if m := e.meanings[atom.Symbol]; m.leaf != nil {
			w.fill(m.leaf, w.model.Values(atom.Args))
		} else if m.role != nil {
			w.assign(m.role, atom)
		}
	}
	example.givens = append(w.contextGivens(q), w.givens...)
	return example
}

// witness reads a state from a solution.
type witness struct {
	*Encoder
	model  *logic.Model
	givens []lang.Step
}

func (w *witness) request(a *lang.Action) lang.Request {
	r := lang.Request{User: w.model.Value(w.user), Verb: a.Verb, Role: a.Role}
	r.Place = lang.Place{Object: a.Object, IDs: w.model.Values(w.ids), Node: a.Node, Keys: w.model.Values(w.requestKeys(a.Node.KeyCount()))}
	switch a.Verb {
	case lang.Grant, lang.Revoke, lang.Inspect:
		r.Value = w.model.Value(w.subject)
	case lang.Assign, lang.Add, lang.Remove, lang.Increment:
		r.Value = w.model.Value(w.value)
	default:
	}
	return r
}

// fill stores something in a leaf, under the ids, keys and element that args begin to name.
func (w *witness) fill(l *leaf, args []string) {
	node, ids := l.node, len(l.node.Object.IDs)
	if slices.Contains(args[:ids], "") {
		return // No object has that id, so nothing looks there.
	}
	if len(args) < l.arity && w.stored(node, args) != nil {
		return
	}
	for len(args) < ids+node.KeyCount() {
		args = append(args, w.model.Fresh("key"))
	}
	if len(args) < l.arity {
		args = append(args, w.model.Fresh("element"))
	}
	place := args[:ids+node.KeyCount()]
	given := w.stored(node, place)
	if given == nil {
		given = &lang.GivenData{Place: lang.Place{Object: node.Object, IDs: place[:ids], Node: node, Keys: place[ids:]}}
		w.givens = append(w.givens, given)
	}
	switch t := node.Type; {
	case t.IsFlag():
		given.Enabled = true
	case t.IsSet():
		given.Strings = with(given.Strings, args[len(place)])
	case t.IsCounter():
		given.Count, _ = logic.ParseNumber(w.values(l, args)[0])
	default:
		given.Strings = w.values(l, args)
	}
}

// stored returns a given for node whose ids and keys begin with prefix, or nil.
func (w *witness) stored(node *lang.Node, prefix []string) *lang.GivenData {
	for _, step := range w.givens {
		if g, ok := step.(*lang.GivenData); ok && g.Node == node && slices.Equal(slices.Concat(g.IDs, g.Keys)[:len(prefix)], prefix) {
			return g
		}
	}
	return nil
}

// values returns what a register or counter holds, making it up where the solution does not care.
func (w *witness) values(l *leaf, args []string) []string {
	var all []string
	for _, slot := range l.slots {
		if value, ok := w.model.Result(slot, args); ok {
			all = with(all, value)
		}
	}
	switch {
	case all != nil:
		return all
	case l.ofInt || l.node.Type.IsCounter():
		return []string{"1"}
	}
	return []string{w.model.Fresh(l.slots[0].Hint)}
}

func with(texts []string, text string) []string {
	if slices.Contains(texts, text) {
		return texts
	}
	return append(slices.Clip(texts), text)
}

// assign records what a true atom says of a role.
func (w *witness) assign(r *role, atom logic.Atom) {
	args := w.model.Values(atom.Args)
	ids, user := args[:len(args)-1], args[len(args)-1]
	disputed := false
	switch {
	case atom.Symbol == r.stray:
		ids = nil
		for _, name := range r.role.Object.IDs {
			ids = append(ids, w.model.Fresh(name))
		}
	case atom.Symbol != r.has || slices.Contains(ids, ""):
		return
	default:
		disputed = w.model.Says(r.disputed, args)
	}
	given := w.holders(r.role, ids)
	if disputed && len(given.Holders) == 1 {
		given.Holders = append(given.Holders, slices.DeleteFunc(slices.Clone(given.Holders[0]), func(u string) bool { return u == user }))
	}
	for i := range given.Holders {
		if i == 0 || !disputed {
			given.Holders[i] = with(given.Holders[i], user)
		}
	}
}

func (w *witness) holders(r *lang.Role, ids []string) *lang.GivenRole {
	for _, step := range w.givens {
		if g, ok := step.(*lang.GivenRole); ok && g.Role == r && slices.Equal(g.IDs, ids) {
			return g
		}
	}
	given := &lang.GivenRole{Place: lang.Place{Object: r.Object, IDs: ids}, Role: r, Holders: [][]string{nil}}
	w.givens = append(w.givens, given)
	return given
}

func (w *witness) contextGivens(q *logic.Query) []lang.Step {
	var givens []lang.Step
	for _, field := range w.contextFields {
		given, symbol := &lang.GivenContext{Field: field}, w.contextSymbol(field)
		switch {
		case field.Type == lang.Bool:
			given.Bool = w.model.Says(symbol, nil)
		case !q.Uses(w.Apply(symbol)):
		case field.Type == lang.Int:
			given.Int, _ = logic.ParseNumber(w.model.Value(w.Apply(symbol)))
		default:
			given.String = w.model.Value(w.Apply(symbol))
		}
		if *given != (lang.GivenContext{Field: field}) {
			givens = append(givens, given)
		}
	}
	return givens
}
