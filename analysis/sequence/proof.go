package sequence

import (
	"context"
	"slices"

	"github.com/acgregate/acgen/analysis/internal/logic"
	"github.com/acgregate/acgen/analysis/internal/sat"
	"github.com/acgregate/acgen/lang"
)

// bounds holds the requests for one action that the users may ever get allowed. It tells their ids, keys and values
// apart as far as the test names them.
type bounds struct {
	// names lists, for each text of a request's target, the ones that are told apart.
	names [][]string
	// kinds has, for each text, its index among the names, or -1 for any other.
	kinds [][]int
}

const (
	// maxKinds is how many kinds of request are listed before all requests for the action are taken to be allowed.
	maxKinds = 48
	// These are for how many rounds recursion and quantifiers are followed beyond the given objects.
	boundsRounds, proofRounds = 1, 3
)

// prove reports whether it finds that no sequence of any length gets the request allowed.
//
// It lets the state be anything that requests within the bounds could leave, and widens the bounds by each request
// that such a state allows. Once there is none, every sequence stays within them, by induction on its length.
// Even where that proves nothing, the moves that are never allowed can be dropped.
func (p *problem) prove(ctx context.Context) bool {
	all := make([]bounds, len(p.moves))
	for i, a := range p.moves {
		all[i].names = p.namesFor(a)
	}
	for {
		pl := p.plot()
		state := pl.states[0]
		for i, a := range p.moves {
			if b := all[i]; b.kinds != nil {
				e := pl.Ask(pl.anyone(p.moves[i:i+1]).on(a.Object), state)
				state = e.AfterAny(state, a, func(target []logic.Term) sat.Formula { return b.contain(pl, target) })
			}
		}
		pl.states[0] = state
		grown := false
		for i, a := range p.moves {
			wider, err := all[i].widen(ctx, pl, a)
			if err != nil {
				return false
			}
			grown = grown || wider
		}
		if !grown {
			p.dropMoves(all)
			way, err := pl.Ask(pl.last, state).Suspect(ctx, pl.reaches(p.ends), proofRounds)
			return way == nil && err == nil
		}
	}
}

func (p *problem) dropMoves(all []bounds) {
	var possible []*lang.Action
	for i, a := range p.moves {
		if all[i].kinds != nil {
			possible = append(possible, a)
		}
	}
	p.moves = possible
}

// widen adds each kind of request that the plot's state may allow, and reports whether there was one.
func (b *bounds) widen(ctx context.Context, pl *plot, a *lang.Action) (wider bool, err error) {
	e := pl.Ask(pl.anyone([]*lang.Action{a}).on(a.Object), pl.now())
	target, allowed := e.Target(a), pl.And(e.Allowed(a), pl.held(e))
	if a.Verb == lang.Create {
		id := len(a.Object.IDs) - 1
		allowed = pl.And(allowed, pl.Apart(target[id:id+1], pl.Texts(b.names[id])))
	}
	for ; ; wider = true {
		w, err := e.Suspect(ctx, pl.And(allowed, b.contain(pl, target).Not()), boundsRounds)
		if w == nil {
			return wider, err
		}
		kind := make([]int, len(target))
		for i, text := range w.Texts(target) {
			kind[i] = slices.Index(b.names[i], text)
		}
		if b.kinds = append(slices.Clip(b.kinds), kind); len(b.kinds) > maxKinds {
			return true, nil
		}
	}
}

func (b bounds) contain(pl *plot, target []logic.Term) sat.Formula {
	if len(b.kinds) > maxKinds {
		return sat.True
	}
	some := make([]sat.Formula, len(b.kinds))
	for k, kind := range b.kinds {
		all := make([]sat.Formula, len(kind))
		for i, name := range kind {
			if all[i] = pl.Apart(target[i:i+1], pl.Texts(b.names[i])); name >= 0 {
				all[i] = pl.Equal(target[i], pl.Text(b.names[i][name]))
			}
		}
		some[k] = pl.And(all...)
	}
	return pl.Or(some...)
}

// namesFor chooses the texts to tell apart. Any choice is sound, and more of them prove more and cost more.
func (p *problem) namesFor(a *lang.Action) [][]string {
	places := []lang.Place{p.line.Place, p.goal}
	for _, given := range p.start {
		places = append(places, placeOf(given))
	}
	var names [][]string
	for _, id := range a.Object.IDs {
		texts := slices.Clone(p.line.Users)
		for _, place := range places {
			if i := slices.Index(place.Object.IDs, id); i >= 0 {
				texts = append(texts, place.IDs[i])
			}
		}
		names = append(names, texts)
	}
	if last := len(names) - 1; a.Verb == lang.Create {
		// A new id is none of the names, so these cost no further kinds.
		names[last] = append(names[last], literalsOf(p.policy)...)
	}
	for range a.Node.KeyCount() {
		names = append(names, slices.Concat(p.line.Users, p.line.IDs, p.line.Keys))
	}
	values := slices.Concat(p.line.Users, []string{p.line.Value})
	if a.Node != nil {
		values = slices.Concat(values, p.line.IDs, p.line.Keys, literalsFor(a))
	}
	names = append(names, values)
	for i := range names {
		names[i] = slices.Compact(slices.Sorted(slices.Values(names[i])))
	}
	return names
}

// literalsFor lists the strings in the rules of an action, such as those after `only`.
func literalsFor(a *lang.Action) []string {
	var operands []lang.Operand
	for _, c := range slices.Concat(a.Allows, a.Denies) {
		operands = append(operands, lang.Operands(c.Cond)...)
	}
	return literalsAmong(operands)
}

// literalsOf lists the strings in all layers, lets and rules. No user can create an object with such an id.
func literalsOf(p *lang.Policy) []string {
	var operands []lang.Operand
	for _, o := range p.Objects {
		for _, layer := range o.Layers {
			operands = append(operands, layer.Args...)
		}
		for _, let := range o.Lets {
			operands = append(operands, lang.Operands(let.Cond)...)
		}
		for _, c := range o.Clauses {
			operands = append(operands, lang.Operands(c.Cond)...)
		}
	}
	return literalsAmong(operands)
}

func literalsAmong(operands []lang.Operand) []string {
	var all []string
	for _, x := range operands {
		if literal, ok := x.(*lang.TextLit); ok {
			all = append(all, literal.Value)
		}
	}
	return all
}
