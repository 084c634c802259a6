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
		v.met = append(v.met, let.Group.Lets...)
	}
}

// applyLemmas says what follows from an affirmed mention.
func (m mention) applyLemmas(x *expansion) {
	e := m.e
	for _, l := range e.lemmas {
		if l.side != m.side || m.let == nil || l.premise != m.let && e.twins.Lets[l.premise] != m.let {
			continue
		}
		premise := m.literal()
		if e.before.set {
			premise = e.And(premise, e.Before(m.stage, e.before.rank))
		}
		if l.conclusion.Group == nil {
			of := scope{ids: m.ids(), holder: m.args[len(m.args)-1]}
			x.postpone(func() { x.require(premise, m.side.of(e.let(of, l.conclusion))) }, nil)
		} else {
			conclusion := mention{e.recursionOf(l.conclusion).use(m.args), m.side, true}
			x.mention(conclusion)
			x.query.Require(e.Implies(premise, conclusion.literal()))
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
		// These say that the let is never true, and that it is never false.
		for _, s := range [...]side{true, false} {
			all = append(all, lemma{s, premise, &lang.Let{Object: premise.Object, Cond: &lang.Const{Value: bool(!s)}}})
		}
		for _, c := range premise.Object.Clauses {
			// A claim is often just what the let is for, as in `never read if not viewer and not owner`.
			if c.Rule.Kind == lang.Never && !slices.ContainsFunc(lang.Operands(c.Cond), isOfRequest) {
				all = append(all, lemma{true, premise, &lang.Let{Object: premise.Object, Cond: &lang.Not{X: c.Cond}}})
			}
		}
	}
	return all
}

func isOfRequest(x lang.Operand) bool {
	switch x.(type) {
	case *lang.Subject, *lang.Value, *lang.Key:
		return true
	}
	return false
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
	step.before = stage{step.recursionOf(l.premise).use(extend(in.ids, in.holder)).stage, true}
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
