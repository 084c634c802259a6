package symbolic

import (
	"cmp"
	"context"
	"slices"

	"github.com/acgregate/acgen/analysis/internal/logic"
	"github.com/acgregate/acgen/analysis/internal/sat"
	"github.com/acgregate/acgen/lang"
)

// example spells out a solved query as a request for a and a state.
func (e *Encoder) example(q *logic.Query, a *lang.Action) *Example {
	w := e.witness(q)
	request, givens := w.Request(e, a), w.Givens()
	return &Example{request: request, givens: append(w.Context(e), givens...), twins: e.twins}
}

// Witness reads requests and a state from a solution.
type Witness struct {
	e      *Encoder
	query  *logic.Query
	model  *logic.Model
	givens []lang.Step
}

func (e *Encoder) witness(q *logic.Query) *Witness { return &Witness{e: e, query: q, model: q.Model()} }

// Tidy looks for a solution that is easier to read.
func (w *Witness) Tidy(ctx context.Context) {
	w.query.Tidy(ctx)
	w.model = w.query.Model()
}

// Holds returns the value of a formula that the goal has in it.
func (w *Witness) Holds(f sat.Formula) bool { return w.model.Holds(f) }

// Texts returns the values of terms.
func (w *Witness) Texts(terms []logic.Term) []string { return w.model.Values(terms) }

// Request returns the request that an Encoder speaks of, as one for a.
func (w *Witness) Request(e *Encoder, a *lang.Action) lang.Request {
	r := lang.Request{User: w.model.Value(e.asked.User), Verb: a.Verb, Role: a.Role, Custom: a.Custom}
	target, ids, keys := w.Texts(e.Target(a)), len(a.Object.IDs), a.Node.KeyCount()
	r.Place = lang.Place{Object: a.Object, IDs: target[:ids:ids], Node: a.Node, Keys: slices.Clip(target[ids:][:keys])}
	if len(target) > ids+keys && a.Verb != lang.Create {
		r.Value = target[ids+keys]
	}
	return r
}

// Context returns the givens for those fields of an Encoder's context that are not zero.
func (w *Witness) Context(e *Encoder) []lang.Step {
	var givens []lang.Step
	for _, field := range e.asked.Context.fields {
		given := &lang.GivenContext{Field: field}
		switch {
		case field.Type == lang.Bool:
			given.Bool = w.model.Says(e.contextSymbol(field), nil)
		case !w.query.Uses(e.ContextValue(field)):
		case field.Type == lang.Int:
			given.Int, _ = logic.ParseNumber(w.model.Value(e.ContextValue(field)))
		default:
			given.String = w.model.Value(e.ContextValue(field))
		}
		if *given != (lang.GivenContext{Field: field}) {
			givens = append(givens, given)
		}
	}
	return givens
}

// Givens returns the data and roles that the solution starts from, unless those were given.
func (w *Witness) Givens() []lang.Step {
	w.givens = nil
	var facts []logic.Atom
	w.e.originals(w.query, func(_ *relation, atom logic.Atom) {
		if w.Holds(atom.Formula) {
			facts = append(facts, atom)
		}
	})
	// What says most comes first, but a register's first value must come before its others.
	slices.SortStableFunc(facts, func(x, y logic.Atom) int { return cmp.Compare(len(y.Args), len(x.Args)) })
	for _, contested := range [...]bool{false, true} {
		for _, atom := range facts {
			if r := w.e.relations[atom.Symbol]; r.contested == contested {
				w.record(r, w.Texts(atom.Args))
			}
		}
	}
	return w.givens
}

func (w *Witness) record(r *relation, tuple []string) {
	ids := slices.Clip(tuple[:len(r.object.IDs)])
	switch {
	case slices.Contains(ids, ""): // No object has that id, so nothing looks there.
	case r.leaf != nil:
		w.fill(r, ids, tuple[len(ids):])
	case r.role == nil:
		w.givens = append(w.givens, &lang.GivenDestroyed{Place: lang.Place{Object: r.object, IDs: ids}})
	case !r.contested:
		w.assign(r.role.role, ids, tuple[len(ids)], w.model.Says(r.role.disputed.symbol, tuple))
	}
}

// fill stores something in a leaf. The rest of its fact is the keys, and then an element or a concurrent value.
func (w *Witness) fill(r *relation, ids, rest []string) {
	l, node := r.leaf, r.leaf.node
	keys := slices.Clip(rest[:node.KeyCount()])
	given := w.stored(node, ids, keys)
	if given == nil {
		if r.contested {
			return
		}
		given = &lang.GivenData{Place: lang.Place{Object: node.Object, IDs: ids, Node: node, Keys: keys}}
		w.givens = append(w.givens, given)
	}
	switch t := node.Type; {
	case t.IsFlag():
		given.Enabled = true
	case t.IsSet() || r.contested:
		given.Strings = with(given.Strings, rest[len(keys)])
	case t.IsCounter():
		given.Count, _ = logic.ParseNumber(w.value(l, slices.Concat(ids, keys)))
	default:
		given.Strings = []string{w.value(l, slices.Concat(ids, keys))}
	}
}

func (w *Witness) stored(node *lang.Node, ids, keys []string) *lang.GivenData {
	for _, step := range w.givens {
		if g, ok := step.(*lang.GivenData); ok && g.Node == node && slices.Equal(g.IDs, ids) && slices.Equal(g.Keys, keys) {
			return g
		}
	}
	return nil
}

// value returns the first value of a register or counter, making it up where the solution does not care.
func (w *Witness) value(l *leaf, place []string) string {
	if value, ok := w.model.Result(l.first, place); ok {
		return value
	}
	if l.ofInt || l.node.Type.IsCounter() {
		return "1"
	}
	return w.model.Fresh(l.first.Hint)
}

func with(texts []string, text string) []string {
	if slices.Contains(texts, text) {
		return texts
	}
	return append(slices.Clip(texts), text)
}

// assign records that a user has a role.
func (w *Witness) assign(r *lang.Role, ids []string, user string, disputed bool) {
	if user == "" {
		return
	}
	given := w.holders(r, ids)
	if disputed && len(given.Holders) == 1 {
		given.Holders = append(given.Holders, slices.DeleteFunc(slices.Clone(given.Holders[0]), func(u string) bool { return u == user }))
	}
	for i := range given.Holders {
		if i == 0 || !disputed {
			given.Holders[i] = with(given.Holders[i], user)
		}
	}
}

func (w *Witness) holders(r *lang.Role, ids []string) *lang.GivenRole {
	for _, step := range w.givens {
		if g, ok := step.(*lang.GivenRole); ok && g.Role == r && slices.Equal(g.IDs, ids) {
			return g
		}
	}
	given := &lang.GivenRole{Place: lang.Place{Object: r.Object, IDs: ids}, Role: r, Holders: [][]string{nil}}
	w.givens = append(w.givens, given)
	return given
}
