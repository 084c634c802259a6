package symbolic

import (
	"slices"

	"github.com/acgregate/acgen/analysis/internal/logic"
	"github.com/acgregate/acgen/analysis/internal/sat"
	"github.com/acgregate/acgen/lang"
)

type letIn struct {
	let     *lang.Let
	args    string
	unset   sat.Formula
	stage   stage
	nesting int
}

// maxLetUses is in how many different objects one let is spelled out at a time. Lets that each ask the one before
// about two looked-up objects would otherwise reach exponentially many.
const maxLetUses = 128

// let encodes a let once for each object. Past maxLetUses it may have any value, which can
// only add solutions: proofs stay sound, and the replay weeds out examples that are not real.
func (e *Encoder) let(of scope, let *lang.Let) Truth {
	body := func(in scope) Truth {
		in.holder = of.holder
		return e.cond(in, let.Cond)
	}
	if let.Group != nil {
		return e.falseWhere(of.unset, e.recur(e.recursionOf(let), of, []logic.Term{of.holder}, body))
	}
	key := letIn{let, logic.Key(extend(of.ids, of.holder)), of.unset, of.stage, e.nesting}
	truth, ok := e.lets[key]
	if ok {
		return truth
	}
	if e.letUses[let]++; e.letUses[let] > maxLetUses {
		truth = e.unless(e.Var(), certain(e.Var()))
	} else {
		truth = body(scope{ids: of.ids, presence: presence{unset: of.unset}, stage: of.stage})
	}
	e.lets[key] = truth
	return truth
}

// recursion is a condition that uses itself: an unknown function of an object's ids and some further texts,
// which satisfies its own equation. That alone would let a loop be true because it is true. So it also has a stage,
// the round of the Kleene iteration that settles it, and is settled only by what has an earlier one.
type recursion struct {
	object                  *lang.Object
	let                     *lang.Let
	isTrue, isFalse, stages *logic.Symbol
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
	term logic.Term
	set  bool
}

func (e *Encoder) recursionOf(let *lang.Let) *recursion {
	key := recursionKey{state: e.state, let: let, context: e.asked.Context}
	if twin := e.twins.Lets[let]; twin != nil && e.recursions[key] == nil {
		twinKey := key
		twinKey.let = twin
		e.recursions[twinKey] = e.recursion(key, let.Object)
	}
	return e.recursion(key, let.Object)
}

func (e *Encoder) recursion(key recursionKey, o *lang.Object) *recursion {
	if e.recursions[key] == nil {
		e.recursions[key] = &recursion{o, key.let, &logic.Symbol{}, &logic.Symbol{}, &logic.Symbol{Int: true, Unseen: true}}
		e.meet(key.let)
	}
	return e.recursions[key]
}

// recur returns the value of a recursion on an object that is there.
func (e *Encoder) recur(r *recursion, of scope, further []logic.Term, body func(in scope) Truth) Truth {
	u := &use{r, e, of.ids, further, body}
	truth, early := u.truth(), sat.True
	for _, variable := range [...]sat.Formula{truth.True, truth.False} {
		if e.definitions[variable] == nil {
			e.definitions[variable] = u
		}
	}
	if of.stage.set {
		early = e.Less(u.stage(), of.stage.term)
	}
	return e.unless(early.Not(), truth)
}

// use is a recursion on one object.
type use struct {
	*recursion
	e            *Encoder
	ids, further []logic.Term
	body         func(in scope) Truth
}

func (u *use) args() []logic.Term { return extend(u.ids, u.further...) }
func (u *use) stage() logic.Term  { return u.e.Apply(u.stages, u.args()...) }

func (u *use) truth() Truth {
	return Truth{u.e.Holds(u.isTrue, u.args()...), u.e.Holds(u.isFalse, u.args()...)}
}

// side is one of the two things that are said of a recursion: that it is true, or that it is false.
type side bool

func (s side) of(t Truth) sat.Formula {
	if s {
		return t.True
	}
	return t.False
}

// unfolding is one half of the equation of one side of a recursion.
type unfolding struct {
	recursion *recursion
	side      side
	affirmed  bool
}

// define unfolds a use in the next round. Where the state is given it also unfolds the uses on all given objects,
// so that a given chain costs no round for each link.
func (u *use) define(x *expansion, literal sat.Formula) {
	e, truth := u.e, u.truth()
	half := unfolding{u.recursion, literal == truth.True || literal == truth.True.Not(), literal == truth.True || literal == truth.False}
	x.query.Require(e.And(truth.True, truth.False).Not())
	if half.affirmed {
		u.applyLemmas(x, half.side)
	}
	x.postpone(func() { u.unfold(x, half) }, func() {
		known := []sat.Formula{e.areIDs(u.ids).Not()}
		for _, args := range x.unfolded[half] {
			known = append(known, e.AllEqual(u.args(), args))
		}
		x.query.Require(e.Implies(literal, e.Or(known...)))
	})
	for _, ids := range e.state.objects[u.object] {
		given := &use{u.recursion, e, ids, u.further, u.body}
		x.postpone(func() { given.unfold(x, half) }, nil)
	}
}

func (u *use) unfold(x *expansion, half unfolding) {
	if slices.ContainsFunc(x.unfolded[half], func(args []logic.Term) bool { return slices.Equal(args, u.args()) }) {
		return
	}
	x.unfolded[half] = append(x.unfolded[half], u.args())
	if variable := half.side.of(u.truth()); half.affirmed {
		x.require(variable, half.side.of(u.body(scope{ids: u.ids, stage: stage{u.stage(), true}})))
	} else {
		x.require(variable.Not(), half.side.of(u.body(scope{ids: u.ids})).Not())
	}
}
