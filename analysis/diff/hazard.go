package diff

import (
	"fmt"
	"slices"

	"github.com/acgregate/acgen/internal/spell"
	"github.com/acgregate/acgen/lang"
)

func (m *matching) warn(code string, at Excerpt, message string) {
	m.hazards = append(m.hazards, Hazard{code, message, at})
}

func (m *matching) checkBucket() {
	if m.before.Bucket != m.after.Bucket {
		at := lang.Source{Pos: m.after.Pos, Text: fmt.Sprintf("policy %s bucket %q", m.after.Name, m.after.Bucket)}
		m.warn("bucket-changed", Excerpt{false, at},
			fmt.Sprintf("the bucket changes from %q to %q: all stored data and roles are left behind", m.before.Bucket, m.after.Bucket))
	}
}

// checkKeys goes by name, as the application does: objects that swap their templates swap their data.
func (m *matching) checkKeys() {
	named := map[string]*lang.Object{}
	for _, o := range m.after.Objects {
		named[o.Name] = o
	}
	for _, p := range m.pairs {
		if p.before == nil {
			continue
		}
		old, now := p.before, named[p.before.Name]
		if now != nil && now != p.after {
			// Rules that name it now mean something else.
			redeclare(m, pair[lang.Object]{old, now}, objectExcerpt)
		}
		switch {
		case now != nil && keyPattern(old) != keyPattern(now):
			m.warn("key-changed", Excerpt{false, objectExcerpt(now)},
				fmt.Sprintf("the key of %s changes from %q to %q: its stored data and roles are left behind", old.Name, old.Key, now.Key))
		case now != nil && reordered(old.IDs, now.IDs):
			m.warn("key-changed", Excerpt{false, objectExcerpt(now)},
				fmt.Sprintf("the key of %s changes from %q to %q: the ids of stored objects change places", old.Name, old.Key, now.Key))
		case p.after == nil:
			m.warn("object-removed", Excerpt{true, objectExcerpt(old)},
				fmt.Sprintf("%s is removed: its data and roles stay stored, where nobody can read or delete them", old.Name))
		case reordered(old.IDs, p.after.IDs):
			m.warn("key-changed", Excerpt{false, objectExcerpt(p.after)},
				fmt.Sprintf("%s gives way to %s, and its key changes from %q to %q: the ids of stored objects change places",
					old.Name, p.after.Name, old.Key, p.after.Key))
		}
	}
}

// reordered reports whether a name is in both lists, at different places.
func reordered(before, after []string) bool {
	for i, name := range before {
		for j, other := range after {
			if name == other && i != j {
				return true
			}
		}
	}
	return false
}

// checkLife warns of an object that becomes, or stops being, one that the runtime creates.
func (m *matching) checkLife(o pair[lang.Object]) {
	at := Excerpt{false, objectExcerpt(o.after)}
	switch {
	case o.after.Created && !o.before.Created:
		m.warn("made-created", at, fmt.Sprintf(
			"%s becomes a created object: those that are stored were never created, so every request on them is refused until acadmin or TrustedIndex adopts them", o.after.Name))
	case o.before.Created && !o.after.Created:
		m.warn("no-longer-created", at, fmt.Sprintf(
			"%s stops being a created object: the rules then apply to any id, and to those of destroyed objects too", o.after.Name))
	}
}

// checkRole looks at a role of the old version. The object is the new version of the role's.
func (m *matching) checkRole(r pair[lang.Role], o *lang.Object) {
	if r.after != nil && r.after.Creator && r.before == nil && m.twins.Objects[o].Created {
		m.warn("creator-changed", Excerpt{false, roleExcerpt(r.after)},
			fmt.Sprintf("whoever creates a %s now gets the new role %s, which the creators of stored ones lack", o.Name, r.after.Name))
	}
	if r.before == nil {
		return
	}
	name := r.before.Object.Name + "." + r.before.Name
	named := slices.IndexFunc(o.Roles, func(role *lang.Role) bool { return role.Name == r.before.Name })
	switch {
	case named >= 0 && o.Roles[named].Key != r.before.Key:
		m.warn("role-renamed", Excerpt{false, roleExcerpt(o.Roles[named])},
			fmt.Sprintf("the stored name of the role %s changes from %q to %q: all who hold it lose it, even if it is a ban", name, r.before.Key, o.Roles[named].Key))
	case r.after == nil:
		m.warn("role-removed", Excerpt{true, roleExcerpt(r.before)},
			fmt.Sprintf("the role %s is removed: its grants stay stored, and count again if the name returns", name))
	case r.before.Key != r.after.Key:
		m.warn("role-renamed", Excerpt{false, roleExcerpt(r.after)},
			fmt.Sprintf("the role %s gives way to %s: grants are stored by name, so all who hold it lose it, even if it is a ban, unless you add at %q",
				name, r.after.Name, r.before.Key))
	case r.after.Exclusive && !r.before.Exclusive:
		m.warn("role-made-exclusive", Excerpt{false, roleExcerpt(r.after)},
			fmt.Sprintf("the role %s becomes exclusive: each stored grant is contested, and blocks no other, until it is granted again or revoked", name))
	}
	if r.both() && r.before.Creator != r.after.Creator && r.before.Object.Created && o.Created {
		gets := "now gets"
		if r.before.Creator {
			gets = "no longer gets"
		}
		m.warn("creator-changed", Excerpt{false, roleExcerpt(r.after)},
			fmt.Sprintf("whoever creates a %s %s the role %s, while the creators of stored ones keep what they have", o.Name, gets, r.after.Name))
	}
}

// checkType warns of a change of type, and reports whether there is one.
func (m *matching) checkType(n pair[lang.Node]) bool {
	var effect string
	switch {
	case n.before.Type != n.after.Type && n.after.Parent == nil:
		effect = "Antidote destroys a stored object that is read or written under another type"
	case n.before.Type != n.after.Type:
		effect = "the type is part of its key, so what is stored is left behind"
	case (n.before.Entry == nil) != (n.after.Entry == nil):
		effect = "stored entries are read as something else, or not at all"
	case n.after.OfInt && !n.before.OfInt:
		effect = "stored text that is no number then equals nothing and has no order"
	default:
		return false
	}
	m.warn("type-changed", Excerpt{false, nodeExcerpt(n.after)},
		fmt.Sprintf("the type of %s changes from %s to %s: %s", spell.Node(n.after), spell.Type(n.before), spell.Type(n.after), effect))
	return true
}

func (m *matching) checkFields(parent pair[lang.Node], fields []pair[lang.Node]) {
	named := map[string]*lang.Node{}
	for _, field := range parent.after.Fields {
		named[field.Name] = field
	}
	for _, p := range fields {
		if p.before == nil {
			continue
		}
		switch old, now := p.before, named[p.before.Name]; {
		case now != nil && now.Key != old.Key:
			m.warn("field-key-changed", Excerpt{false, nodeExcerpt(now)},
				fmt.Sprintf("the stored key of %s changes from %q to %q: what it holds is left behind", spell.Node(now), old.Key, now.Key))
		case p.after == nil:
			m.warn("field-removed", Excerpt{true, nodeExcerpt(old)},
				fmt.Sprintf("%s is removed: what it holds stays stored, where nobody can read it", spell.Node(old)))
		case p.after.Key != old.Key:
			m.warn("field-key-changed", Excerpt{false, nodeExcerpt(p.after)},
				fmt.Sprintf("%s gives way to %s: what it holds is left behind, unless you add at %q", spell.Node(old), p.after.Name, old.Key))
		}
	}
}
