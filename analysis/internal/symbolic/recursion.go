package symbolic

import (
	"slices"

	"github.com/acgregate/acgen/analysis/internal/logic"
	"github.com/acgregate/acgen/analysis/internal/sat"
	"github.com/acgregate/acgen/lang"
)

// recursion is a condition that uses itself: an unknown function of an object's ids and some further texts,
// which satisfies its own equation. That alone would let a loop be true because it is true. So each use also has
// a stage, the round of the Kleene iteration that settles it, and is settled only by uses with an earlier one.
type recursion struct {
	object *lang.Object
	let    *lang.Let
	// body is the right side of the equation.
	body func(in scope, further []logic.Term) Truth
	e    *Encoder
	uses map[string]*use
}

type recursionKey struct {
	state   *State
	let     *lang.Let
	context *Context
	// These stand in for let in the recursion that finds an object's ancestors.
	of      *relation
	parents sat.Formula
}

// stage is, if it is set, what the stages of the recursions in a condition must be less than.
type stage struct {
	rank logic.Rank
	set  bool
}

func (e *Encoder) recursion(key recursionKey, o *lang.Object, body func(scope, []logic.Term) Truth) *recursion {
	if e.recursions[key] == nil {
		e.recursions[key] = &recursion{o, key.let, body, e, map[string]*use{}}
		e.meet(key.let)
	}
	return e.recursions[key]
}

// at returns the value of a recursion on an object, given its ids and then the further texts.
//
// In a given state each text is a choice among the givens and what the requests name. Asking about each of those
// in turn keeps the uses few, however long a chain is.
func (r *recursion) at(args []logic.Term, before stage) Truth {
	e := r.e
	if slices.Contains(args[:len(r.object.IDs)], e.Text("")) {
		return certain(sat.False)
	}
	for i := 0; i < len(args) && e.state.given != nil; i++ {
		if cond, x, y, ok := e.Choice(args[i]); ok {
			then := r.at(slices.Replace(slices.Clone(args), i, i+1, x), before)
			otherwise := r.at(slices.Replace(slices.Clone(args), i, i+1, y), before)
			return Truth{e.If(cond, then.True, otherwise.True), e.If(cond, then.False, otherwise.False)}
		}
	}
	u := r.use(args)
	if before.set {
		return e.unless(e.Before(u.stage, before.rank).Not(), u.Truth)
	}
	return u.Truth
}

// use is a recursion on one object.
type use struct {
	*recursion
	Truth
	args  []logic.Term
	stage logic.Rank
}

func (r *recursion) use(args []logic.Term) *use {
	key, e := logic.Key(args), r.e
	if r.uses[key] == nil {
		u := &use{r, Truth{e.Var(), e.Var()}, args, e.Rank()}
		r.uses[key], e.definitions[u.True], e.definitions[u.False] = u, u, u
	}
	return r.uses[key]
}

func (u *use) ids() []logic.Term { return u.args[:len(u.object.IDs)] }

// side is one of the two things that are said of a recursion: that it is true, or that it is false.
type side bool

func (s side) of(t Truth) sat.Formula {
	if s {
		return t.True
	}
	return t.False
}

// mention is a way in which a query needs a use: one of its sides, affirmed or negated.
type mention struct {
	*use
	side     side
	affirmed bool
}

func (m mention) literal() sat.Formula {
	if m.affirmed {
		return m.side.of(m.Truth)
	}
	return m.side.of(m.Truth).Not()
}

// define unfolds a use in the next round, or at once if its object is one that is named outright or was reached
// before. In a given state the object may turn out to be a given one, so those are unfolded with it.
func (u *use) define(x *expansion, literal sat.Formula) {
	e := u.e
	m := mention{u, literal == u.True || literal == u.True.Not(), literal == u.True || literal == u.False}
	x.mention(m)
	if m.affirmed {
		m.applyLemmas(x)
	}
	if x.reached[logic.Key(u.ids())] || !slices.ContainsFunc(u.ids(), func(id logic.Term) bool { return !e.IsSimple(id) || e.witnesses[id] }) {
		m.unfold(x)
		return
	}
	x.postpone(func() { m.unfold(x) }, func() { m.foreclose(x) })
	for _, ids := range e.state.objects[u.object] {
		x.walk(mention{u.use(extend(ids, u.args[len(ids):]...)), m.side, m.affirmed}.literal())
	}
}

func (m mention) unfold(x *expansion) {
	x.unfolded[m], x.reached[logic.Key(m.ids())] = true, true
	body := m.side.of(m.body(scope{ids: m.ids(), stage: stage{m.stage, m.affirmed}}, m.args[len(m.ids()):]))
	if !m.affirmed {
		body = body.Not()
	}
	x.require(m.literal(), body)
}

// foreclose rules out a mention that is not unfolded. A negated one may also be one that is, which makes a loop.
func (m mention) foreclose(x *expansion) {
	e, loops := m.e, []sat.Formula(nil)
	for _, other := range x.mentions[m.recursion] {
		if !m.affirmed && !other.affirmed && other.side == m.side && x.unfolded[other] {
			loops = append(loops, e.And(e.AllEqual(m.args, other.args), other.literal()))
		}
	}
	x.query.Require(e.Implies(m.literal(), e.Or(loops...)))
}

// agreeWith says what follows for another mention of the same recursion if both are about the same object.
func (m mention) agreeWith(x *expansion, other mention) {
	var follows sat.Formula
	e := m.e
	switch alike := m.side == other.side; {
	case m.affirmed && alike != other.affirmed:
		follows = other.literal().Not()
	case !alike || m.affirmed != other.affirmed || x.unfolded[m] || !x.unfolded[other]:
		return
	case m.affirmed:
		// Their stages are in truth the same. No circle is made of such links alone, since m is not unfolded and other is.
		follows = e.And(other.literal(), e.Before(other.stage, m.stage))
	default:
		follows = other.literal()
	}
	x.query.Require(e.Or(m.literal().Not(), e.AllEqual(m.args, other.args).Not(), follows))
}
