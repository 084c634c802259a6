package diff

import (
	"regexp"
	"slices"

	"github.com/acgregate/acgen/analysis/internal/symbolic"
	"github.com/acgregate/acgen/lang"
	"github.com/acgregate/acgen/runtime/crdt"
)

// matching says what in the new version is the same as something in the old.
//
// Storage decides first, since that is what the runtime goes by: a key template whatever its ids are called,
// a field's stored key, a role's stored name. What is left is paired by name, and then by position, so that a moved
// or renamed thing reads as one hazard and not as all its access lost and gained.
type matching struct {
	before, after *lang.Policy
	twins         symbolic.Twins
	// pairs holds every object of either version once. The side that lacks it is nil.
	pairs   []pair[lang.Object]
	hazards []Hazard
	// redeclared holds the declarations that can change what an unchanged rule means.
	redeclared []Excerpt
}

type pair[T any] struct{ before, after *T }

// pairUp pairs items by each likeness in turn. It lists the new items in order, and then the old ones left over.
func pairUp[T any](before, after []*T, likenesses ...func(item *T, index int) string) []pair[T] {
	pairs, left := make([]pair[T], len(after)), slices.Clone(before)
	for _, likeness := range likenesses {
		free := map[string]int{}
		for i, item := range left {
			if item != nil {
				free[likeness(item, i)] = i
			}
		}
		for i, item := range after {
			pairs[i].after = item
			if j, ok := free[likeness(item, i)]; ok && pairs[i].before == nil {
				pairs[i].before, left[j] = left[j], nil
			}
		}
	}
	for _, item := range left {
		if item != nil {
			pairs = append(pairs, pair[T]{before: item})
		}
	}
	return pairs
}

func (p pair[T]) both() bool { return p.before != nil && p.after != nil }

func (p pair[T]) link(twins map[*T]*T) { twins[p.before], twins[p.after] = p.after, p.before }

func match(before, after *lang.Policy) *matching {
	m := &matching{before: before, after: after, twins: symbolic.Twins{
		Objects: map[*lang.Object]*lang.Object{}, Nodes: map[*lang.Node]*lang.Node{},
		Roles: map[*lang.Role]*lang.Role{}, Context: map[*lang.ContextField]*lang.ContextField{},
	}}
	m.checkBucket()
	for _, p := range pairUp(before.Context, after.Context, func(f *lang.ContextField, _ int) string { return spellContext(f) }) {
		if p.both() {
			p.link(m.twins.Context)
		}
		if !p.both() || p.before.Required != p.after.Required {
			redeclare(m, p, contextExcerpt)
		}
	}
	m.pairs = pairUp(before.Objects, after.Objects,
		func(o *lang.Object, _ int) string { return keyPattern(o) },
		func(o *lang.Object, _ int) string { return numbered(o.Name, len(o.IDs)) })
	m.checkKeys()
	for _, p := range m.pairs {
		if p.both() {
			p.link(m.twins.Objects)
			m.checkLife(p)
			m.matchLayers(p)
			m.matchRoles(p)
			m.matchNodes(pair[lang.Node]{p.before.Root, p.after.Root})
		}
	}
	m.twins.Lets = symbolic.AlikeLets(before, m.twins)
	return m
}

var idName = regexp.MustCompile(`\{[^}]*\}`)

func keyPattern(o *lang.Object) string { return idName.ReplaceAllLiteralString(o.Key, "{}") }

func (m *matching) matchLayers(o pair[lang.Object]) {
	direct := func(o *lang.Object) []*lang.Ref {
		return slices.DeleteFunc(slices.Concat(o.Layers, o.Parents), func(r *lang.Ref) bool { return r.From != nil })
	}
	for _, p := range pairUp(direct(o.before), direct(o.after), func(r *lang.Ref, _ int) string { return r.Text }) {
		if !p.both() {
			redeclare(m, p, layerExcerpt)
		}
	}
	// Ids go by position, so the same names in another order mean other things.
	if !slices.Equal(o.before.IDs, o.after.IDs) || o.before.Created != o.after.Created {
		redeclare(m, o, objectExcerpt)
	}
}

func (m *matching) matchRoles(o pair[lang.Object]) {
	for _, p := range pairUp(o.before.Roles, o.after.Roles,
		func(r *lang.Role, _ int) string { return r.Key },
		func(r *lang.Role, _ int) string { return r.Name },
		func(_ *lang.Role, index int) string { return numbered("", index) }) {
		m.checkRole(p, o.after)
		if p.both() {
			p.link(m.twins.Roles)
		}
		if !p.both() || roleExcerpt(p.before).Text != roleExcerpt(p.after).Text {
			redeclare(m, p, roleExcerpt)
		}
	}
}

func (m *matching) matchNodes(n pair[lang.Node]) {
	if m.checkType(n) || n.before.OfInt != n.after.OfInt {
		redeclare(m, n, nodeExcerpt)
	}
	if kindOf(n.before.Type) != kindOf(n.after.Type) {
		return
	}
	n.link(m.twins.Nodes)
	if entry := (pair[lang.Node]{n.before.Entry, n.after.Entry}); entry.both() {
		m.matchNodes(entry)
	}
	if n.before.Entry != nil || n.after.Entry != nil {
		return
	}
	fields := pairUp(n.before.Fields, n.after.Fields,
		func(f *lang.Node, _ int) string { return f.Key },
		func(f *lang.Node, _ int) string { return f.Name },
		func(f *lang.Node, index int) string { return numbered(f.Type.String(), index) })
	m.checkFields(n, fields)
	for _, field := range fields {
		if !field.both() || field.before.Name != field.after.Name {
			redeclare(m, field, nodeExcerpt)
		}
		if field.both() {
			m.matchNodes(field)
		}
	}
}

// kindOf is the same for types that conditions and verbs do not tell apart.
func kindOf(t crdt.Type) crdt.Type {
	switch {
	case t.IsRegister():
		return crdt.Register
	case t.IsSet():
		return crdt.Set
	case t.IsFlag():
		return crdt.Flag
	case t.IsCounter():
		return crdt.Counter
	}
	return crdt.Map
}

func redeclare[T any](m *matching, p pair[T], source func(*T) lang.Source) {
	m.redeclared = append(m.redeclared, p.excerpts(source)...)
}

func (p pair[T]) excerpts(source func(*T) lang.Source) []Excerpt {
	var all []Excerpt
	if p.before != nil {
		all = append(all, Excerpt{true, source(p.before)})
	}
	if p.after != nil {
		all = append(all, Excerpt{false, source(p.after)})
	}
	return all
}
