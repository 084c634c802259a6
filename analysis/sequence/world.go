package sequence

import (
	"slices"

	"github.com/acgregate/acgen/analysis/eval"
	"github.com/acgregate/acgen/analysis/internal/logic"
	"github.com/acgregate/acgen/lang"
)

// world is stored data and roles, as givens of which no two speak of one place. It is never changed.
type world []lang.Step

// request is a request with its context, which is zero where no given speaks of it.
type request struct {
	lang.Request
	context []lang.Step
}

func placeOf(given lang.Step) lang.Place {
	switch g := given.(type) {
	case *lang.GivenData:
		return g.Place
	case *lang.GivenRole:
		return g.Place
	case *lang.GivenDestroyed:
		return g.Place
	}
	return lang.Place{}
}

// within reports whether a place is data at or beneath another.
func within(inner, outer lang.Place) bool {
	return inner.Node != nil && outer.Node.Contains(inner.Node) && slices.Equal(inner.IDs, outer.IDs) && slices.Equal(inner.Keys[:len(outer.Keys)], outer.Keys)
}

func roleOf(given lang.Step) *lang.Role {
	if g, ok := given.(*lang.GivenRole); ok {
		return g.Role
	}
	return nil
}

// find returns the index of the given that speaks of the same as another, or -1.
func (w world) find(given lang.Step) int {
	x := placeOf(given)
	return slices.IndexFunc(w, func(other lang.Step) bool {
		y := placeOf(other)
		return x.Object == y.Object && x.Node == y.Node && roleOf(given) == roleOf(other) &&
			slices.Equal(x.IDs, y.IDs) && slices.Equal(x.Keys, y.Keys)
	})
}

// with returns the world after a line of a test.
func (w world) with(step lang.Step) world {
	if placeOf(step).Object == nil {
		return w
	}
	if i := w.find(step); i >= 0 {
		return slices.Concat(w[:i], world{step}, w[i+1:])
	}
	return append(slices.Clip(w), step)
}

func (w world) stateFor(r request) *eval.State {
	var state eval.State
	state.Apply(slices.Concat(w, r.context)...)
	return &state
}

func (w world) allows(r request) bool { return w.stateFor(r).Decide(r.Request).Can() }

// meets reports whether the condition of a clause is true of a request.
func (w world) meets(c *lang.Clause, r request) bool {
	return w.stateFor(r).Truth(r.Request, c.Cond) == eval.True
}

// binds reports whether a claim plainly forbids a request, and the rules refuse it.
func (w world) binds(claim *lang.Rule, r request) bool {
	return !w.allows(r) && slices.ContainsFunc(r.Action().Nevers, func(c *lang.Clause) bool { return c.Rule == claim && w.meets(c, r) })
}

// after returns the world once some requests have taken effect, and the givens that say so.
func (w world) after(requests []request) (_ world, givens []lang.Step) {
	for _, r := range requests {
		for _, given := range w.effects(r.Request) {
			w, givens = w.with(given), append(givens, given)
		}
	}
	return w, givens
}

func (w world) effects(r lang.Request) (givens []lang.Step) {
	switch r.Verb {
	case lang.Assign, lang.Add, lang.Remove, lang.Increment, lang.Enable, lang.Disable:
		return []lang.Step{w.written(r)}
	case lang.Delete:
		for _, given := range w {
			if at := placeOf(given); within(at, r.Place) {
				givens = append(givens, &lang.GivenData{Place: at})
			}
		}
	case lang.Grant, lang.Revoke:
		return []lang.Step{w.assigned(r.Place, r.Role, r.Value, r.Verb == lang.Grant)}
	case lang.Create:
		for _, role := range r.Object.Roles {
			if role.Creator {
				givens = append(givens, w.assigned(r.Place, role, r.User, true))
			}
		}
	case lang.Destroy:
		return []lang.Step{&lang.GivenDestroyed{Place: r.Place}}
	default:
	}
	return givens
}

func (w world) written(r lang.Request) *lang.GivenData {
	given := &lang.GivenData{Place: r.Place}
	old := given
	if i := w.find(given); i >= 0 {
		old = w[i].(*lang.GivenData)
	}
	switch r.Verb {
	case lang.Assign:
		given.Strings = []string{r.Value}
	case lang.Add, lang.Remove:
		given.Strings = listed(old.Strings, r.Value, r.Verb == lang.Add)
	case lang.Increment:
		amount, _ := logic.ParseNumber(r.Value)
		given.Count = old.Count + amount
	default:
		given.Enabled = r.Verb == lang.Enable
	}
	return given
}

// assigned settles whether a user has a role, and leaves contested for others what was so.
func (w world) assigned(on lang.Place, role *lang.Role, user string, has bool) *lang.GivenRole {
	given, old := &lang.GivenRole{Place: lang.Place{Object: on.Object, IDs: on.IDs}, Role: role}, [][]string{nil}
	if i := w.find(given); i >= 0 {
		old = w[i].(*lang.GivenRole).Holders
	}
	for _, users := range old {
		given.Holders = append(given.Holders, listed(users, user, has))
	}
	given.Holders = slices.CompactFunc(given.Holders, slices.Equal)
	return given
}

// listed returns a list with or without a text.
func listed(texts []string, text string, with bool) []string {
	texts = slices.DeleteFunc(slices.Clone(texts), func(other string) bool { return other == text })
	if with {
		return append(texts, text)
	}
	return texts
}
