package sequence

import (
	"slices"
	"strings"

	"github.com/acgregate/acgen/internal/spell"
	"github.com/acgregate/acgen/internal/testkit/enumerate"
	"github.com/acgregate/acgen/lang"
)

// newID is the id of the one object that can be created in a small world. Nobody knows it until then.
const newID = "c"

// explorer tries every request of some users in every state that they can reach, through the evaluator alone.
type explorer struct {
	policy   *lang.Policy
	users    []string
	contexts [][]lang.Step
	// fewest holds, for each request of the first user that was allowed somewhere, the fewest requests that led there.
	fewest map[string]int
	seen   map[string]bool
	// firsts holds each request of any user where it was first allowed, in the order of depth.
	firsts []first
	made   map[string]bool
}

type first struct {
	world   world
	request request
	depth   int
}

type explored struct {
	world
	created bool
}

// explore follows up to three single steps and one double step, but no further than to so many states of each depth.
func explore(p *lang.Policy, start world, users []string, contexts [][]lang.Step, breadth int) *explorer {
	x := &explorer{policy: p, users: users, contexts: contexts, fewest: map[string]int{}, seen: map[string]bool{}, made: map[string]bool{}}
	level := []explored{{world: start}}
	x.isNew(level[0])
	var doubles []explored
	for depth := range 4 {
		var next []explored
		for _, at := range level[:min(len(level), breadth)] {
			allowed := x.visit(at, depth)
			for _, r := range allowed {
				if after := at.then(r); x.isNew(after) {
					next = append(next, after)
				}
			}
			if depth == 0 {
				doubles = pairs(at, allowed)
			}
		}
		if level = next; depth == 1 {
			level = append(slices.DeleteFunc(doubles, func(e explored) bool { return !x.isNew(e) }), level...)
		}
	}
	return x
}

// pairs lists what two requests at once leave, but for those that cannot take effect together.
func pairs(at explored, allowed []request) (all []explored) {
	for _, a := range allowed {
		for _, b := range allowed {
			apart := a.Role == nil || b.Role == nil || a.Value != b.Value || a.User == b.User && slices.Equal(a.context, b.context)
			if apart && (a.Verb != lang.Create || b.Verb != lang.Create) {
				all = append(all, at.then(a).then(b))
			}
		}
	}
	return all
}

func (e explored) then(r request) explored {
	after, _ := e.after([]request{r})
	return explored{after, e.created || r.Verb == lang.Create}
}

func (x *explorer) isNew(e explored) bool {
	var lines []string
	for _, given := range e.world {
		lines = append(lines, spell.Step(given))
	}
	slices.Sort(lines)
	key := strings.Join(lines, "\n")
	if e.created {
		key += newID
	}
	defer func() { x.seen[key] = true }()
	return !x.seen[key]
}

// visit returns the requests that are allowed in a state and change it, each in the first context that allows it.
func (x *explorer) visit(at explored, depth int) (changes []request) {
	done := map[int]bool{}
	all := x.requests(at.created)
	for _, context := range x.contexts {
		state := at.stateFor(request{context: context})
		for i, r := range all {
			if done[i] || !state.Decide(r).Can() {
				continue
			}
			done[i] = true
			if _, known := x.fewest[spell.Effect(r)]; !known && r.User == x.users[0] {
				x.fewest[spell.Effect(r)] = depth
			}
			if key := r.User + spell.Effect(r); !x.made[key] {
				x.made[key], x.firsts = true, append(x.firsts, first{at.world, request{r, context}, depth})
			}
			if at.effects(r) != nil && (r.Verb != lang.Create || !at.created) {
				changes = append(changes, request{r, context})
			}
		}
	}
	return changes
}

func (x *explorer) requests(created bool) (all []lang.Request) {
	names := []string{"a", "b"}
	if created {
		names = append(names, newID)
	}
	for _, o := range x.policy.Objects {
		for _, a := range o.Actions {
			for _, texts := range enumerate.Tuples(names, len(o.IDs)+a.Node.KeyCount()) {
				place := lang.Place{Object: o, IDs: texts[:len(o.IDs):len(o.IDs)], Node: a.Node, Keys: texts[len(o.IDs):]}
				if last := len(o.IDs) - 1; a.Verb == lang.Create && place.IDs[last] != "a" {
					continue
				} else if a.Verb == lang.Create {
					place.IDs[last] = newID
				}
				for _, user := range x.users {
					for _, value := range valuesFor(a, names) {
						all = append(all, lang.Request{User: user, Verb: a.Verb, Place: place, Role: a.Role, Custom: a.Custom, Value: value})
					}
				}
			}
		}
	}
	return all
}

func valuesFor(a *lang.Action, names []string) []string {
	switch {
	case len(a.Allows) == 0:
		return nil
	case a.Verb == lang.Increment || a.Verb == lang.Assign && a.Node.OfInt:
		return []string{"-1", "1"}
	case a.Verb == lang.Assign:
		return append(slices.Clip(names), "")
	case a.Verb == lang.Add || a.Verb == lang.Remove || a.Role != nil || a.Verb == lang.Inspect:
		return names
	}
	return []string{""}
}

// contextsOf has the zero context, and one in which every field has another value.
func contextsOf(p *lang.Policy) [][]lang.Step {
	var other []lang.Step
	for _, field := range p.Context {
		given := &lang.GivenContext{Field: field}
		switch field.Type {
		case lang.Text:
			given.String = "a"
		case lang.Int:
			given.Int = 1
		case lang.Bool:
			given.Bool = true
		}
		other = append(other, given)
	}
	return [][]lang.Step{other, nil}[:min(2, 1+len(other))]
}
