package bulk

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/trusted"
)

// check is the first pass. Beyond what each line shows, it finds the faults that lie between lines.
func (m *importer[C]) check() (Imported, error) {
	r := relations{fault: m.faults.add, seen: map[digest]int{}, containers: map[crdt.Object]need{}, exclusive: map[holding]claim{}}
	counts, err := m.pass(r.note)
	if err == nil {
		err = m.checkContainers(&r)
	}
	if err == nil {
		err = m.checkExclusive(&r)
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
		ids := containerIDs(c, l.ids)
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

func (m *importer[C]) lives(names ...crdt.Object) (objects []trusted.Object, err error) {
	err = trusted.View(m.ctx, m.client, func(tx *trusted.Tx) error { objects, err = tx.Lives(names); return err })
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
		stored, err := m.lives(batch...)
		if err != nil {
			return err
		}
		for i, o := range stored {
			if n := r.containers[batch[i]]; o.Life == trusted.Uncreated {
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
		stored, err := m.client.TrustedRolesOf(m.ctx, user)
		if err != nil {
			return err
		}
		for _, h := range byUser[user] {
			for _, rival := range stored {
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
				if lifeOf(&other[0]) == trusted.Live {
					r.fault(Fault{c.line, fmt.Sprintf("%s is exclusive, and %s has it on %s in the store", h.role, quote(user), spell(rival.Type, rival.IDs))})
				}
			}
		}
	}
	return nil
}
