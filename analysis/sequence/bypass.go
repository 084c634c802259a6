package sequence

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/acgregate/acgen/internal/spell"
	"github.com/acgregate/acgen/lang"
)

// bypasses asks for other requests that would do what a line's own request does. There is a problem for each
// object on which one could be made, the line's own first.
func bypasses(l line) []*problem {
	var all []*problem
	add := func(on lang.Place, askers []string, ends ...*lang.Action) {
		if p := l.instead(on, askers, ends...); p != nil {
			all = append(all, p)
		}
	}
	around := containers(l.Place)
	if slices.ContainsFunc(around, l.start.isDestroyed) {
		return nil
	}
	switch l.Verb {
	case lang.Assign, lang.Remove, lang.Disable, lang.Increment, lang.Delete, lang.Revoke, lang.Destroy:
		// Only what a delete would leave empty has that action.
		var deletes []*lang.Action
		for n := l.Node; n != nil; n = n.Parent {
			deletes = append(deletes, l.Object.Action(lang.Delete, n, nil))
		}
		add(l.Place, l.Users, deletes...)
		for _, place := range around {
			add(place, l.Users, place.Object.Action(lang.Destroy, nil, nil))
		}
	case lang.Grant:
		if l.Role.Creator && slices.Contains(l.Users, l.Value) && !l.objectExists() {
			add(l.Place, []string{l.Value}, l.Object.Action(lang.Create, nil, nil))
		}
	default:
	}
	return all
}

// instead asks for any of some actions other than the line's own. It is nil if no rule allows one.
func (l line) instead(on lang.Place, askers []string, ends ...*lang.Action) *problem {
	ends = slices.DeleteFunc(slices.Clone(ends), func(a *lang.Action) bool { return a == nil || a == l.Action() || len(a.Allows) == 0 })
	if len(ends) == 0 {
		return nil
	}
	return &problem{policy: l.policy, line: l.ExpectNever, start: l.start, goal: on, askers: askers, ends: ends, moves: movesFor(ends)}
}

// containers lists the object of a place, and then the created objects that it lies within.
func containers(p lang.Place) []lang.Place {
	all := []lang.Place{{Object: p.Object, IDs: p.IDs}}
	for _, layer := range p.Object.LiveLayers {
		all = append(all, lang.Place{Object: layer.Object, IDs: layerIDs(p.IDs, layer)})
	}
	return all
}

// layerIDs follows one of an object's LiveLayers, whose arguments are ids and strings.
func layerIDs(ids []string, layer *lang.Ref) []string {
	if layer.From != nil {
		ids = layerIDs(ids, layer.From)
	}
	texts := make([]string, len(layer.Args))
	for i, x := range layer.Args {
		if id, ok := x.(*lang.ID); ok {
			texts[i] = ids[id.Index]
		} else {
			texts[i] = x.(*lang.TextLit).Value
		}
	}
	return texts
}

func (w world) isDestroyed(object lang.Place) bool {
	return w.find(&lang.GivenDestroyed{Place: object}) >= 0
}

// objectExists reports whether the givens speak of the line's object, or a rule can look it up. No create can then yield it.
// Otherwise its last id stands for any, that of a new object too.
func (l line) objectExists() bool {
	isIt := func(p lang.Place) bool { return p.Object == l.Object && slices.Equal(p.IDs, l.IDs) }
	if slices.ContainsFunc(l.start, func(given lang.Step) bool { return slices.ContainsFunc(containers(placeOf(given)), isIt) }) {
		return true
	}
	all := newNeeds()
	for _, o := range l.policy.Objects {
		for _, c := range o.Clauses {
			all.cond(c.Cond, true)
		}
	}
	last := len(l.IDs) - 1
	return slices.ContainsFunc(all.refs, func(ref *lang.Ref) bool {
		return ref.Object == l.Object && l.start.yields(ref.Args[last], l.IDs[last], all.quantifiers)
	})
}

// yields reports whether an id is spelled out as the argument of a look-up, or is stored where that argument comes from.
func (w world) yields(arg lang.Operand, id string, quantifiers []*lang.Quantifier) bool {
	switch x := arg.(type) {
	case *lang.TextLit:
		return x.Value == id
	case *lang.Bound:
		return slices.ContainsFunc(quantifiers, func(q *lang.Quantifier) bool { return q.Var == x.Var && w.yields(q.Over, id, nil) })
	case *lang.Field:
		return slices.ContainsFunc(w, func(given lang.Step) bool {
			data, ok := given.(*lang.GivenData)
			if !ok || !x.Node.Contains(data.Node) {
				return false
			}
			if x.Node.Entry != nil {
				return data.Keys[x.Node.KeyCount()] == id
			}
			return slices.Contains(data.Strings, id)
		})
	}
	return false
}

// pieces asks, for each thing that the test has stored within the place of a `can never delete`, for a request that takes it away.
// It is nil if the rules leave no room for that with one of them.
func pieces(l line) (all []*problem) {
	for _, given := range l.start {
		data, ok := given.(*lang.GivenData)
		if !ok || l.Verb != lang.Delete || !within(data.Place, l.Place) || !data.Enabled && data.Count == 0 && len(data.Strings) == 0 {
			continue
		}
		ends := []*lang.Action{l.Object.Action(lang.Remove, data.Node, nil), l.Object.Action(lang.Disable, data.Node, nil)}
		for n := data.Node; n != l.Node; n = n.Parent {
			ends = append(ends, l.Object.Action(lang.Delete, n, nil))
		}
		values := []string{""}
		if data.Node.Type.IsSet() {
			values = data.Strings
		}
		for _, value := range values {
			piece := *l.ExpectNever
			piece.Place, piece.Value = data.Place, value
			p := l.instead(data.Place, l.Users, ends...)
			if p == nil {
				return nil
			}
			p.line, all = &piece, append(all, p)
		}
	}
	return all
}

// bypass is what came of the search for bypasses of one line. It is zero if it is proved that there is none.
type bypass struct {
	// story is a shortest one.
	story *story
	// doubt says why the search did not finish, and bounded that it did but has no proof.
	doubt   error
	bounded bool
	// piecemeal is set if the story takes away only one piece, and there is such a story for each of the others.
	piecemeal bool
}

func (l line) mayHaveBypass() bool { return bypasses(l) != nil || pieces(l) != nil }

// bypass looks for one request that does what the line's would, and then for several that do so between them.
func (l line) bypass(ctx context.Context, steps int) bypass {
	whole := findBypass(ctx, bypasses(l), steps)
	if whole.story != nil {
		return whole
	}
	var first *story
	for _, p := range pieces(l) {
		piece := findBypass(ctx, []*problem{p}, steps)
		if piece.story == nil {
			return bypass{doubt: cmp.Or(whole.doubt, piece.doubt), bounded: whole.bounded || piece.bounded}
		}
		first = cmp.Or(first, piece.story)
	}
	whole.story, whole.piecemeal = first, first != nil
	return whole
}

func findBypass(ctx context.Context, problems []*problem, steps int) (b bypass) {
	inTurn(ctx, problems, func(ctx context.Context, p *problem) {
		limit := steps
		if b.story != nil {
			if limit = min(steps, b.story.requests()-1); limit < 0 {
				return
			}
		}
		found, proved, err := p.settle(ctx, limit)
		if found != nil && (b.story == nil || found.requests() < b.story.requests()) {
			b.story = found
		}
		b.doubt, b.bounded = cmp.Or(b.doubt, err), b.bounded || !proved
	})
	return b
}

// wording has the words for one kind of bypass.
type wording struct{ code, way, effect, fix string }

func (l line) wording() wording {
	if l.Verb == lang.Grant {
		return wording{"granted-anyway", "a create that gives the role", "gives them the role " + l.Role.Name, "refuse them `create`, or make it no `creator role`"}
	}
	what := spell.Place(l.Place)
	if l.Role != nil {
		what += "." + l.Role.Name
	}
	return wording{"wiped-anyway", "a wipe", "wipes " + what, "narrow the rule that allows that request, or add a `deny` for it"}
}

// caveat qualifies the verdict of a line that passes. It is empty if the verdict holds of bypasses too.
func (b bypass) caveat(l line, verdict Verdict, steps int) string {
	switch words := l.wording(); {
	case b.story != nil:
		return b.deed(l)
	case b.doubt != nil:
		return fmt.Sprintf("%s is not ruled out, since %s", words.way, reason(b.doubt))
	case b.bounded && verdict == Proved:
		return fmt.Sprintf("%s is ruled out only within %s", words.way, spellSteps(steps))
	}
	return ""
}

// deed says what the last request of the story does to a line's place.
func (b bypass) deed(l line) string {
	s := b.story
	deed, effect := spell.Step(&lang.Expect{Request: s.end.Request, Can: true}), l.wording().effect
	if len(s.steps) > 0 {
		deed += " " + after(len(s.steps))
	}
	if b.piecemeal {
		return deed + ", and so empty " + spell.Place(l.Place) + " piece by piece"
	}
	if s.end.Verb == lang.Delete && s.end.Node == l.Node {
		effect = "empties it"
	}
	return deed + ", which " + effect
}

// warning reports a story, or a search that was cut short.
func (b bypass) warning(l line) (_ Warning, ok bool) {
	w, words := Warning{Diagnostic: lang.Diagnostic{File: l.policy.File, Pos: l.Pos, Warning: true}}, l.wording()
	switch {
	case b.story != nil:
		w.Code, w.Story = words.code, b.story.spell("a way round: "+l.test.Name)
		w.Message = fmt.Sprintf("this line covers only `%s`, and %s", l.Verb, b.deed(l))
		w.Suggestion = fmt.Sprintf("%s; if it is meant, write `// accept %s: why it is safe` above the line", words.fix, words.code)
	case b.doubt != nil:
		w.Code, w.Message = searchUnfinished, fmt.Sprintf("whether %s gets round this line is unknown: %s", words.way, reason(b.doubt))
		w.Suggestion = moreTimeForTest
	}
	return w, w.Code != ""
}
