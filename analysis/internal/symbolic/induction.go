package symbolic

import (
	"context"
	"slices"

	"github.com/acgregate/acgen/lang"
)

// lemma says that wherever a recursive let is true, or false, another let of its object is so too.
// No unfolding shows that, however deep, where both lets walk the same tree.
type lemma struct {
	side                side
	premise, conclusion *lang.Let
}

// induction holds what is known of the recursive lets that a question has met.
type induction struct {
	met []*lang.Let
	// lemmas are those about the first studied of met.
	lemmas  []lemma
	studied int
	// before is set while the lemmas are being proved. They are then assumed of earlier stages only.
	before stage
}

func (v *Vocabulary) meet(let *lang.Let) {
	if let != nil && !slices.Contains(v.met, let) {
		v.met = append(v.met, let.Group...)
	}
}

// applyLemmas says what follows from one side of a use.
func (u *use) applyLemmas(x *expansion, s side) {
	e := u.e
	for _, l := range e.lemmas {
		if l.side != s || l.premise != u.let && e.twins.Lets[l.premise] != u.let || u.let == nil {
			continue
		}
		of := scope{ids: u.ids, holder: u.further[0]}
		if of.holder != e.asked.User && !l.conclusion.Inherited {
			continue // Only a role can be asked of another user.
		}
		premise := s.of(u.truth())
		if e.before.set {
			premise = e.And(premise, e.Less(u.stage(), e.before.term))
		}
		if l.conclusion.Group == nil {
			x.postpone(func() { x.require(premise, s.of(e.let(of, l.conclusion))) }, nil)
		} else {
			x.query.Require(e.Implies(premise, s.of(e.let(of, l.conclusion)))) // Unfolding it would add nothing.
		}
	}
}

// study proves what lemmas it can about the lets that were met, and reports whether there are new ones.
//
// It starts from all candidates, and drops those that fail until none does. If one of the rest were false, some use
// of the earliest stage would break it. But all hold of earlier stages, from which it was just shown to follow.
func (e *Encoder) study(ctx context.Context) bool {
	if e.before.set || e.studied == len(e.met) {
		return false
	}
	lemmas := e.candidates()
	for count := -1; count != len(lemmas); {
		count = len(lemmas)
		for i := len(lemmas) - 1; i >= 0; i-- {
			if !e.follows(ctx, lemmas[i], lemmas) {
				lemmas = slices.Delete(lemmas, i, i+1)
			}
		}
	}
	if ctx.Err() != nil {
		return false
	}
	grown := len(lemmas) > len(e.lemmas)
	e.lemmas, e.studied = lemmas, len(e.met)
	return grown
}

func (e *Encoder) candidates() []lemma {
	var all []lemma
	for _, premise := range e.met {
		others := premise.Object.Lets
		if twin := e.twins.Objects[premise.Object]; twin != nil {
			others = slices.Concat(others, twin.Lets)
		}
		for _, conclusion := range others {
			if conclusion != premise && conclusion != e.twins.Lets[premise] {
				all = append(all, lemma{true, premise, conclusion}, lemma{false, premise, conclusion})
			}
		}
	}
	return all
}

// lemmaRounds is how far the proof of a lemma unfolds.
const lemmaRounds = 3

// follows reports whether a lemma is proved of any object, if all hold of earlier stages.
func (e *Encoder) follows(ctx context.Context, l lemma, all []lemma) bool {
	if ctx.Err() != nil {
		return false
	}
	step := New(l.premise.Object, e.twins)
	in := step.own()
	step.lemmas = all
	step.before = stage{step.Apply(step.recursionOf(l.premise).stages, extend(in.ids, in.holder)...), true}
	broken := step.And(l.side.of(step.let(in, l.premise)), l.side.of(step.let(in, l.conclusion)).Not())
	solution, err := step.loosely(ctx, question{broken, anyState}, lemmaRounds)
	return solution == nil && err == nil
}

// AlikeLets pairs the recursive lets of twin objects that are built alike, given that those which they use are.
func AlikeLets(before *lang.Policy, twins Twins) map[*lang.Let]*lang.Let {
	twins.Lets = map[*lang.Let]*lang.Let{}
	var guessed []*lang.Let
	for _, o := range before.Objects {
		if twin := twins.Objects[o]; twin != nil {
			guessed = append(guessed, guessLets(o, twin, twins.Lets)...)
		}
	}
	for count := -1; count != len(guessed); {
		count = len(guessed)
		guessed = slices.DeleteFunc(guessed, func(let *lang.Let) bool {
			e, twin := New(let.Object, twins), twins.Lets[let]
			differs := e.cond(e.own(), let.Cond) != e.cond(e.own(), twin.Cond)
			if differs {
				delete(twins.Lets, let)
				delete(twins.Lets, twin)
			}
			return differs
		})
	}
	return twins.Lets
}

// guessLets pairs the recursive lets of two objects by name, and the rest in order. It returns those of o.
func guessLets(o, twin *lang.Object, pairs map[*lang.Let]*lang.Let) (paired []*lang.Let) {
	for _, byName := range [...]bool{true, false} {
		for _, let := range o.Lets {
			for _, other := range twin.Lets {
				if let.Group != nil && other.Group != nil && pairs[let] == nil && pairs[other] == nil &&
					let.Inherited == other.Inherited && (let.Name == other.Name || !byName) {
					pairs[let], pairs[other], paired = other, let, append(paired, let)
				}
			}
		}
	}
	return paired
}
