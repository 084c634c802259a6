package runtime

import (
	"maps"
	"slices"

	"github.com/acgregate/acgen/runtime/internal/layout"
	"github.com/acgregate/acgen/runtime/route"
)

// tracer follows routes from the acting user, with one message for each level of references.
type tracer struct {
	*snapshot
	goal  string
	scope []string
	from  map[string][]*step

	seen    map[[2]string]bool
	todo    []member
	lookups []lookup
	// found holds the last ids of the candidates, and everything says that any object of the scope may be one.
	found      map[string]bool
	everything bool
}

// member stands for the objects in a group that have these ids. An empty id stands for any.
type member struct {
	group string
	ids   []string
}

// lookup is a step that waits for an index. Only the objects that fit ids count.
type lookup struct {
	*step
	referrers *slot
	ids       []string
}

// candidates returns, sorted, the last ids of all the objects in a scope that may be in the group goal.
func (s *snapshot) candidates(def *LayerDefinition, scope []string, goal string) ([]string, error) {
	if def.schema != nil && len(def.schema.routes[goal]) > 0 {
		q := &tracer{snapshot: s, goal: goal, scope: scope, from: def.schema.stepsTo(goal), seen: map[[2]string]bool{}, found: map[string]bool{}}
		if err := q.run(def); err != nil || !q.everything {
			return slices.Sorted(maps.Keys(q.found)), err
		}
		s.dropWanted()
	}
	return s.entries(layout.Catalogue(def.bucket, def.pattern, scope))
}

func (q *tracer) run(def *LayerDefinition) error {
	q.add("", []string{q.user})
	if q.spread(); q.everything {
		return nil
	}
	if err := q.start(def); err != nil {
		return err
	}
	for q.spread(); len(q.lookups) > 0 && !q.everything; q.spread() {
		lookups := q.lookups
		q.lookups = nil
		for _, l := range lookups {
			if err := q.need(l.referrers); err != nil {
				return err
			}
			for _, key := range l.referrers.value.Strings {
				if ids, ok := l.def.key.Split(key); ok && fits(l.ids, ids) {
					q.add(l.To, ids)
				}
			}
		}
	}
	return nil
}

// start checks that the indexes can be trusted, and adds the objects on which the user has a role.
func (q *tracer) start(def *LayerDefinition) error {
	byRole := slices.DeleteFunc(slices.Clone(q.from[""]), func(s *step) bool { return s.Role == "" })
	for _, step := range byRole {
		if step.def.key.IDs() == 0 {
			q.layer(step.def, nil).wantStanding(q.user)
		} else {
			q.wantIndex(layout.RolesOf(step.def.bucket, step.def.pattern, q.user))
		}
	}
	stamps := q.stampSlot(def)
	if err := q.need(stamps); err != nil {
		return err
	}
	for _, steps := range q.from {
		if slices.ContainsFunc(steps, func(s *step) bool { return !def.schema.trusts(s, stamps.value.Strings) }) {
			q.everything = true
			return nil
		}
	}
	for _, step := range byRole {
		if err := q.addHeld(step); err != nil {
			return err
		}
	}
	return nil
}

func (q *tracer) addHeld(step *step) error {
	if step.def.key.IDs() == 0 {
		standing, err := q.layer(step.def, nil).standingOf(q.user)
		if err == nil && standing.effective.Role(step.Role) == True {
			q.add(step.To, nil)
		}
		return err
	}
	entries, err := q.entries(layout.RolesOf(step.def.bucket, step.def.pattern, q.user))
	for _, entry := range entries {
		if role, key := layout.SplitRoleEntry(entry); role == step.def.storedName(step.Role) {
			if ids, ok := step.def.key.Split(key); ok {
				q.add(step.To, ids)
			}
		}
	}
	return err
}

func (q *tracer) add(group string, ids []string) {
	if group == q.goal {
		if last := len(ids) - 1; fits(ids[:last], q.scope) {
			q.found[ids[last]], q.everything = true, q.everything || ids[last] == ""
		}
		return
	}
	if key := [2]string{group, layout.Join(ids...)}; !q.seen[key] {
		q.seen[key], q.todo = true, append(q.todo, member{group, ids})
	}
}

// spread takes every step that needs no index, and wants the indexes for the others.
func (q *tracer) spread() {
	for ; len(q.todo) > 0; q.todo = q.todo[1:] {
		for _, step := range q.from[q.todo[0].group] {
			if step.Role == "" {
				q.take(step, q.todo[0].ids)
			}
		}
	}
}

// take goes from a member of a group to the objects that lead to it.
func (q *tracer) take(step *step, target []string) {
	next := lookup{step: step, ids: make([]string, step.def.key.IDs())}
	for i, link := range step.Via {
		switch id := target[i]; {
		case id == "":
		case link.Kind == route.ID:
			next.ids[link.Index] = id
		case link.Kind == route.Field:
			next.referrers = q.policy(layout.Referrers(step.def.bucket, step.fields[i].name, id))
		case link.Kind == route.Constant && id != link.Text, link.Kind == route.User && id != q.user:
			return
		}
	}
	if next.referrers == nil {
		q.add(step.To, next.ids)
		return
	}
	q.want(next.referrers)
	q.lookups = append(q.lookups, next)
}

// fits reports whether ids are among those that a pattern stands for.
func fits(pattern, ids []string) bool {
	return slices.EqualFunc(pattern, ids, func(want, id string) bool { return want == "" || want == id })
}
