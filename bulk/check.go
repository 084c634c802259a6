package bulk

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/acgregate/acgen/internal/stored"
	"github.com/acgregate/acgen/runtime/crdt"
)

// check is the first pass. Beyond what each line shows, it finds the faults that lie between lines.
func (m *importer[C]) check() (Imported, error) {
	r := &m.relations
	*r = relations{
		fault: m.faults.add, seen: map[digest]int{}, containers: map[crdt.Object]need{}, exclusive: map[holding]claim{},
		trees: forest{}, parents: map[crdt.Object]bool{},
	}
	counts, err := m.pass(r.note)
	if err == nil {
		err = m.checkContainers(r)
	}
	if err == nil {
		err = m.checkExclusive(r)
	}
	if err == nil {
		err = m.checkLoops(r)
	}
	if err != nil || len(m.faults.List) == 0 {
		return counts, err
	}
	slices.SortFunc(m.faults.List, func(a, b Fault) int { return cmp.Or(a.Line-b.Line, cmp.Compare(a.Cause, b.Cause)) })
	return Imported{}, &m.faults
}

// relations is all that is remembered of a file.
type relations struct {
	fault func(Fault)
	// seen has each object's line, which is negative if the object is destroyed.
	seen map[digest]int
	// containers has those that were not known to be live when a line needed them.
	containers map[crdt.Object]need
	exclusive  map[holding]claim
	// trees is as the import would leave them. parents has those that no line had given when they were first named.
	trees   forest
	parents map[crdt.Object]bool
}

// need is a container's name, and the first line whose object lies within it.
type need struct {
	name string
	line int
}

// holding is an exclusive role of one user.
type holding struct {
	kind       *objectType
	role, user string
}

// claim is the first line that gives a holding.
type claim struct {
	line int
	held bool
}

func (r *relations) note(l line) {
	key := digestOf(l.object())
	if first := r.seen[key]; first != 0 {
		r.fault(Fault{l.number, fmt.Sprintf("%s is on line %d already", l.record, max(first, -first))})
		return
	}
	if r.seen[key] = l.number; l.destroyed {
		r.seen[key] = -l.number
		return
	}
	for _, c := range l.kind.Within {
		ids := stored.ContainerIDs(c, l.ids)
		object := c.Definition.Object(ids...)
		if _, needed := r.containers[object]; !needed && r.seen[digestOf(object)] <= 0 {
			r.containers[object] = need{spell(c.Definition.Declaration().Name, ids), l.number}
		}
	}
	for _, role := range l.kind.Exclusive {
		for user, roles := range l.roles {
			if held, has := roles[l.kind.storedName[role]]; has {
				r.claim(holding{l.kind, role, user}, claim{l.number, held})
			}
		}
	}
}

func (r *relations) claim(h holding, c claim) {
	if first, taken := r.exclusive[h]; !taken {
		r.exclusive[h] = c
	} else if c.held || first.held {
		r.fault(Fault{c.line, fmt.Sprintf("%s is exclusive, and %s has it on line %d too", h.role, quote(h.user), first.line)})
	}
}

func (m *importer[C]) lives(names ...crdt.Object) (objects []stored.Object, err error) {
	err = stored.View(m.ctx, m.client, func(tx *stored.Tx) error { objects, err = tx.Find(names); return err })
	return objects, err
}

// checkContainers refuses objects that would be stored where no request can reach them.
func (m *importer[C]) checkContainers(r *relations) error {
	var elsewhere []crdt.Object
	for object, n := range r.containers {
		if at := r.seen[digestOf(object)]; at < 0 {
			r.fault(Fault{n.line, fmt.Sprintf("the object lies within %s, which line %d gives as destroyed", n.name, -at)})
		} else if at == 0 {
			elsewhere = append(elsewhere, object)
		}
	}
	for batch := range slices.Chunk(elsewhere, m.batchObjects) {
		found, err := m.lives(batch...)
		if err != nil {
			return err
		}
		for i, o := range found {
			if n := r.containers[batch[i]]; o.Life == stored.Uncreated {
				r.fault(Fault{n.line, fmt.Sprintf("the object lies within %s, which is neither in the file nor in the store", n.name)})
			}
		}
	}
	return nil
}

// checkExclusive refuses an exclusive role that its user has on another stored object, since both would be contested.
func (m *importer[C]) checkExclusive(r *relations) error {
	byUser := map[string][]holding{}
	for h := range r.exclusive {
		byUser[h.user] = append(byUser[h.user], h)
	}
	for _, user := range slices.Sorted(maps.Keys(byUser)) {
		rivals, err := m.client.TrustedRolesOf(m.ctx, user)
		if err != nil {
			return err
		}
		for _, h := range byUser[user] {
			for _, rival := range rivals {
				c, at := r.exclusive[h], r.seen[digestOf(rival.Object)]
				held, contested := slices.Contains(rival.Held, h.role), slices.Contains(rival.Contested, h.role)
				// An object that is in the file ends up as the file has it, unless it is kept.
				if rival.Type != h.kind.Name || !held && (!contested || !c.held) || at == c.line || at != 0 && m.Existing != Keep {
					continue
				}
				other, err := m.lives(rival.Object)
				if err != nil {
					return err
				}
				if lifeOf(&other[0]) == stored.Live {
					r.fault(Fault{c.line, fmt.Sprintf("%s is exclusive, and %s has it on %s in the store", h.role, quote(user), spell(rival.Type, rival.IDs))})
				}
			}
		}
	}
	return nil
}

// noteParents takes a stored object, and what a line would make of it, if anything.
func (r *relations) noteParents(tx *stored.Tx, o, next *stored.Object, line int) {
	if next == nil {
		next, line = o, 0
	}
	if lifeOf(next) != stored.Live {
		return
	}
	parents := parentsOf(tx, o, next.Data)
	r.trees.add(o.Type.Object(o.IDs...), parents, line)
	for _, parent := range parents {
		if r.seen[digestOf(parent)] == 0 {
			r.parents[parent] = true
		}
	}
}

// checkLoops refuses what an assignment would: to make an object its own ancestor, perhaps through stored ones.
func (m *importer[C]) checkLoops(r *relations) error {
	for asked := map[crdt.Object]bool{}; len(r.parents) > 0; {
		elsewhere := slices.DeleteFunc(slices.Collect(maps.Keys(r.parents)), func(o crdt.Object) bool { return asked[o] || r.seen[digestOf(o)] != 0 })
		clear(r.parents)
		for page := range slices.Chunk(elsewhere, pageObjects) {
			if err := stored.View(m.ctx, m.client, func(tx *stored.Tx) error {
				found, err := tx.ReadData(page)
				for i := 0; err == nil && i < len(found); i++ {
					asked[page[i]] = true
					r.noteParents(tx, &found[i], nil, 0)
				}
				return err
			}); err != nil {
				return err
			}
		}
	}
	for _, b := range r.trees.looped() {
		if b.line > 0 {
			r.fault(Fault{b.line, "the object would be its own ancestor: give one object of that loop another parent"})
		}
	}
	return nil
}
