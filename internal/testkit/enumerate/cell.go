package enumerate

import (
	"slices"
	"strconv"
	"strings"

	"github.com/acgregate/acgen/lang"
	"github.com/acgregate/acgen/runtime/crdt"
)

// cell is a role on one object, one place of a leaf, or whether an object is live.
// It goes by position and name, so as to fit both policies.
type cell struct {
	name      string
	object    int
	role      int
	path      string
	ids, keys []string
	// user is someone whose role was asked for.
	user string
}

// The role of a cell that is about something else.
const (
	data = -1 - iota
	life
)

// lifeOf returns the cells of the created objects that may have some ids.
func lifeOf(p *lang.Policy, ids []string) []cell {
	var all []cell
	for i, o := range p.Objects {
		if o.Created && len(o.IDs) == len(ids) {
			all = append(all, cell{name: o.Name + " lives " + strings.Join(ids, " "), object: i, role: life, ids: ids})
		}
	}
	return all
}

// cellsOf lists the cells on which a role, or what a place holds, depends.
func cellsOf(p *lang.Policy, place lang.Place, role *lang.Role, user string) []cell {
	var all []cell
	add := func(c cell) {
		c.object, c.user = slices.Index(p.Objects, place.Object), user
		c.name = strings.Join(slices.Concat([]string{place.Object.Name, strconv.Itoa(c.role), c.path}, c.ids, c.keys), " ")
		all = append(all, c)
	}
	if role != nil {
		index := slices.Index(role.Object.Roles, role)
		add(cell{role: index, ids: place.IDs})
		if role.Exclusive {
			for _, ids := range Tuples(names, len(place.IDs)) {
				add(cell{role: index, ids: ids})
			}
		}
		return all
	}
	for _, leaf := range leaves(place.Node) {
		for _, keys := range Tuples(texts, leaf.KeyCount()-len(place.Keys)) {
			add(cell{role: data, path: leaf.Path(), ids: place.IDs, keys: slices.Concat(place.Keys, keys)})
		}
	}
	return all
}

func leaves(n *lang.Node) []*lang.Node {
	if !n.Type.IsMap() {
		return []*lang.Node{n}
	}
	var all []*lang.Node
	for _, child := range n.Children() {
		all = append(all, leaves(child)...)
	}
	return all
}

// contents lists all that a cell can hold, starting with nothing. Only the roles of the given users matter.
func (c cell) contents(p *lang.Policy, users []string) []lang.Step {
	o := p.Objects[c.object]
	place := lang.Place{Object: o, IDs: c.ids, Keys: c.keys}
	var all []lang.Step
	if c.role == life {
		return []lang.Step{nil, &lang.GivenDestroyed{Place: place}}
	}
	if c.role >= 0 {
		for _, have := range subsets(users, len(users)) {
			for _, hold := range subsets(have, len(have)) {
				all = append(all, &lang.GivenRole{Place: place, Role: o.Roles[c.role], Holders: [][]string{have, hold}})
			}
		}
		return all
	}
	nodes := leaves(o.Root)
	place.Node = nodes[slices.IndexFunc(nodes, func(n *lang.Node) bool { return n.Path() == c.path })]
	for _, given := range dataFor(place.Node) {
		given.Place = place
		all = append(all, &given)
	}
	return all
}

func dataFor(n *lang.Node) []lang.GivenData {
	values, most := texts, len(texts)
	switch {
	case n.Type.IsFlag():
		return []lang.GivenData{{}, {Enabled: true}}
	case n.Type.IsCounter():
		return []lang.GivenData{{}, {Count: -2}, {Count: -1}, {Count: 1}, {Count: 2}}
	case n.OfInt:
		values, most = append([]string{"", "junk"}, numbers...), 2
	}
	if n.Type == crdt.Register {
		most = 1
	}
	var all []lang.GivenData
	for _, some := range subsets(values, most) {
		all = append(all, lang.GivenData{Strings: some})
	}
	return all
}

// subsets lists those of at most a size, starting with the empty one.
func subsets(of []string, size int) [][]string {
	all := [][]string{nil}
	for _, item := range of {
		for _, smaller := range all {
			if len(smaller) < size {
				all = append(all, append(slices.Clip(smaller), item))
			}
		}
	}
	return all
}
