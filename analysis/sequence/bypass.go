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
		if ends = slices.DeleteFunc(ends, func(a *lang.Action) bool { return a == nil || a == l.Action() || len(a.Allows) == 0 }); len(ends) > 0 {
			all = append(all, &problem{policy: l.policy, line: l.ExpectNever, start: l.start, goal: on, askers: askers, ends: ends, moves: movesFor(ends)})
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

// objectExists reports whether the givens or the spec name the line's object. No create can then yield it.
// Otherwise its last id stands for any, that of a new object too.
func (l line) objectExists() bool {
	last := len(l.IDs) - 1
	name, id := l.Object.IDs[last], l.IDs[last]
	isIt := func(p lang.Place) bool { return p.Object == l.Object && slices.Equal(p.IDs, l.IDs) }
	return slices.Contains(literalsOf(l.policy), id) || slices.ContainsFunc(l.start, func(given lang.Step) bool {
		at := placeOf(given)
		if data, ok := given.(*lang.GivenData); ok && slices.Contains(slices.Concat(at.Keys, data.Strings), id) {
			return true
		}
		i := slices.Index(at.Object.IDs, name)
		return at.Object != l.Object && i >= 0 && at.IDs[i] == id || slices.ContainsFunc(containers(at), isIt)
	})
}

// bypass is what came of the search for bypasses of one line. It is zero if it is proved that there is none.
type bypass struct {
	// story is a shortest one.
	story *story
	// doubt says why the search did not finish, and bounded that it did but has no proof.
	doubt   error
	bounded bool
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
		return b.story.deed(l)
	case b.doubt != nil:
		return fmt.Sprintf("%s is not ruled out, since %s", words.way, reason(b.doubt))
	case b.bounded && verdict == Proved:
		return fmt.Sprintf("%s is ruled out only within %s", words.way, spellSteps(steps))
	}
	return ""
}

// deed says what the last request of a story does to a line's place.
func (s *story) deed(l line) string {
	deed, effect := spell.Step(&lang.Expect{Request: s.end.Request, Can: true}), l.wording().effect
	if len(s.steps) > 0 {
		deed += " " + after(len(s.steps))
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
		w.Message = fmt.Sprintf("this line covers only `%s`, and %s", l.Verb, b.story.deed(l))
		w.Suggestion = fmt.Sprintf("%s; if it is meant, write `// accept %s: why it is safe` above the line", words.fix, words.code)
	case b.doubt != nil:
		w.Code, w.Message = searchUnfinished, fmt.Sprintf("whether %s gets round this line is unknown: %s", words.way, reason(b.doubt))
		w.Suggestion = moreTimeForTest
	}
	return w, w.Code != ""
}
