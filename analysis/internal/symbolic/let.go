package symbolic

import (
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
	if let.Group != nil {
		return e.falseWhere(of.unset, e.recursionOf(let).at(extend(of.ids, of.holder), of.stage))
	}
	key := letIn{let, logic.Key(extend(of.ids, of.holder)), of.unset, of.stage, e.nesting}
	truth, ok := e.lets[key]
	if ok {
		return truth
	}
	if e.letUses[let]++; e.letUses[let] > maxLetUses {
		truth = e.unless(e.Var(), certain(e.Var()))
	} else {
		truth = e.cond(scope{ids: of.ids, presence: presence{unset: of.unset}, user: of.holder, holder: of.holder, stage: of.stage}, let.Cond)
	}
	e.lets[key] = truth
	return truth
}

// recursionOf returns the recursion whose one further text is the user. Twin lets share it.
func (e *Encoder) recursionOf(let *lang.Let) *recursion {
	key := recursionKey{state: e.state, let: let, context: e.asked.Context}
	r := e.recursion(key, let.Object, func(in scope, further []logic.Term) Truth {
		in.user, in.holder = further[0], further[0]
		return e.cond(in, let.Cond)
	})
	if key.let = e.twins.Lets[let]; key.let != nil {
		e.recursions[key] = r
	}
	return r
}
