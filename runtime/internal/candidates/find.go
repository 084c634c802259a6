package candidates

import (
	"maps"
	"slices"

	"github.com/acgregate/acgen/runtime/internal/cache"
	"github.com/acgregate/acgen/runtime/internal/layout"
	"github.com/acgregate/acgen/runtime/internal/ledger"
	"github.com/acgregate/acgen/runtime/internal/value"
	"github.com/acgregate/acgen/runtime/route"
)

// Found holds, sorted, the last ids of the candidates.
type Found struct {
	IDs []string
	// Scanned is set if they are all the objects of the scope, and Unindexed if that is because an index is incomplete.
	Scanned, Unindexed bool
}

// Match asks for the objects in which a field holds a value.
type Match struct {
	Field *ledger.Field
	Value string
}

// few is how many objects are quicker to judge than to look for among all that the user reaches.
const few = 128

// Find returns all the objects of a type and scope that may be in the group goal, and hold what is asked for.
func (r *Routes) Find(l *ledger.Ledger, t *ledger.Type, scope []string, goal string, matches []Match) (found Found, err error) {
	named, indexed, err := r.referrers(l, t, scope, matches)
	if err != nil || indexed && len(named) <= few {
		return Found{IDs: named}, err
	}
	ways := r.waysTo(goal)
	for _, from := range []map[string][]*edge{ways.preferred, ways.fallback} {
		q := &tracer{Ledger: l, goal: goal, scope: scope, from: from, seen: map[[2]string]bool{}, found: map[string]bool{}}
		if err := q.run(t); err != nil || !q.everything {
			maps.DeleteFunc(q.found, func(id string, _ bool) bool { return indexed && !value.Has(named, id) })
			return Found{IDs: slices.Sorted(maps.Keys(q.found))}, err
		}
		if l.KeepWanted(0); !q.untrusted {
			break
		}
		found.Unindexed = true
	}
	if indexed {
		return Found{IDs: named}, nil
	}
	found.IDs, err = l.Catalogue(t, scope)
	found.Scanned = true
	return found, err
}

// referrers returns, sorted, the last ids that an index has for one of the values, or false if none can be trusted.
func (r *Routes) referrers(l *ledger.Ledger, t *ledger.Type, scope []string, matches []Match) (ids []string, indexed bool, err error) {
	i := slices.IndexFunc(matches, func(m Match) bool { return m.Value != "" && slices.ContainsFunc(t.Indexed, m.Field.Is) })
	if i < 0 {
		return nil, false, nil
	}
	index, stamps := l.Slot(layout.Referrers(t.Bucket, matches[i].Field.Name, matches[i].Value)), l.Stamps(t)
	l.Want(index)
	l.Want(stamps)
	if err := l.Fetch(); err != nil {
		return nil, false, err
	}
	for _, key := range index.Value.Strings {
		if all, ok := t.Key.Split(key); ok && fits(scope, all[:len(scope)]) {
			ids = append(ids, all[len(scope)])
		}
	}
	for _, edges := range r.to {
		indexed = indexed || slices.ContainsFunc(edges, func(e *edge) bool {
			return slices.ContainsFunc(e.fields, matches[i].Field.Is) && e.trusted(stamps.Value.Strings)
		})
	}
	slices.Sort(ids)
	return ids, indexed, nil
}

// tracer follows routes from the acting user, with one message for each level of references.
type tracer struct {
	*ledger.Ledger
	goal  string
	scope []string
	from  map[string][]*edge

	seen    map[[2]string]bool
	todo    []member
	lookups []lookup
	// found holds the last ids of the candidates, and everything says that any object of the scope may be one.
	found      map[string]bool
	everything bool
	// untrusted says that this is because an index is incomplete.
	untrusted bool
}

// member stands for the objects in a group that have these ids. An empty id stands for any.
type member struct {
	group string
	ids   []string
}

// lookup is an edge that waits for an index. Only the objects that fit ids count.
type lookup struct {
	*edge
	referrers *cache.Slot
	ids       []string
}

func (q *tracer) run(t *ledger.Type) error {
	q.everything = len(q.from) == 0
	q.add("", []string{q.User})
	if q.spread(); q.everything {
		return nil
	}
	if err := q.start(t); err != nil {
		return err
	}
	for q.spread(); len(q.lookups) > 0 && !q.everything; q.spread() {
		lookups := q.lookups
		q.lookups = nil
		for _, l := range lookups {
			if err := q.Need(l.referrers); err != nil {
				return err
			}
			for _, key := range l.referrers.Value.Strings {
				if ids, ok := l.of.Key.Split(key); ok && fits(l.ids, ids) {
					q.add(l.To, ids)
				}
			}
		}
	}
	return nil
}

// start checks that the indexes can be trusted, and adds the objects on which the user has a role.
func (q *tracer) start(t *ledger.Type) error {
	byRole := slices.DeleteFunc(slices.Clone(q.from[""]), func(e *edge) bool { return e.Role == "" })
	indexes := make([][]*cache.Slot, len(byRole))
	for i, e := range byRole {
		if e.of.Key.IDs() == 0 {
			q.Object(e.of, nil).WantStanding(q.User)
		} else {
			indexes[i] = q.WantIndex(layout.RolesOf(e.of.Bucket, e.of.Pattern, q.User))
		}
	}
	stamps := q.Stamps(t)
	if err := q.Need(stamps); err != nil {
		return err
	}
	for _, edges := range q.from {
		if slices.ContainsFunc(edges, func(e *edge) bool { return !e.trusted(stamps.Value.Strings) }) {
			q.everything, q.untrusted = true, true
			return nil
		}
	}
	for i, e := range byRole {
		if err := q.addHeld(e, indexes[i]); err != nil {
			return err
		}
	}
	return nil
}

func (q *tracer) addHeld(e *edge, index []*cache.Slot) error {
	if e.of.Key.IDs() == 0 {
		standing, err := q.Object(e.of, nil).Standing(q.User)
		if slices.Contains(standing.Held, e.Role) {
			q.add(e.To, nil)
		}
		return err
	}
	entries, err := q.Entries(index)
	for _, entry := range entries {
		if role, key := layout.SplitRoleEntry(entry); role == e.of.StoredName(e.Role) {
			if ids, ok := e.of.Key.Split(key); ok {
				q.add(e.To, ids)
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

// spread takes every edge that needs no index, and wants the indexes for the others.
func (q *tracer) spread() {
	for ; len(q.todo) > 0; q.todo = q.todo[1:] {
		for _, e := range q.from[q.todo[0].group] {
			if e.Role == "" {
				q.take(e, q.todo[0].ids)
			}
		}
	}
}

// take goes from a member of a group to the objects that lead to it.
func (q *tracer) take(e *edge, target []string) {
	next := lookup{edge: e, ids: make([]string, e.of.Key.IDs())}
	for i, link := range e.Via {
		switch id := target[i]; {
		case id == "":
		case link.Kind == route.ID:
			next.ids[link.Index] = id
		case link.Kind == route.Field:
			next.referrers = q.Slot(layout.Referrers(e.of.Bucket, e.fields[i].Name, id))
		case link.Kind == route.Constant && id != link.Text, link.Kind == route.User && id != q.User:
			return
		}
	}
	if next.referrers == nil {
		q.add(e.To, next.ids)
		return
	}
	q.Want(next.referrers)
	q.lookups = append(q.lookups, next)
}

// fits reports whether ids are among those that a pattern stands for.
func fits(pattern, ids []string) bool {
	return slices.EqualFunc(pattern, ids, func(want, id string) bool { return want == "" || want == id })
}
