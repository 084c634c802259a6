package bulk

import (
	"cmp"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/acgregate/acgen/internal/stored"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/crdt"
)

// An export lies between these lines, so that one which was cut off, perhaps before a ban, is never imported.
const (
	firstLine = `{"format":1}`
	lastLine  = `{"end":true}`
)

// record is one line's object. It holds only what the spec declares.
type record struct {
	kind      *objectType
	ids       []string
	destroyed bool
	data      crdt.Value
	// roles is as in a stored.Object, and has no user without a role.
	roles map[string]map[string]bool
}

// record returns what the spec declares of a stored object, and tells note of the rest.
func (t *objectType) record(o *stored.Object, note func(what string)) *record {
	r := &record{kind: t, ids: o.IDs, data: declared(&t.Data, &o.Data, t.Name, note), roles: map[string]map[string]bool{}}
	undeclared := map[string]bool{}
	for user, roles := range o.Roles {
		for role, held := range roles {
			if t.specName[role] == "" {
				undeclared[role] = true
			} else {
				setRole(r.roles, user, role, held)
			}
		}
	}
	for role := range undeclared {
		note("the role " + strconv.Quote(role) + " of " + t.Name)
	}
	return r
}

func setRole(roles map[string]map[string]bool, user, role string, held bool) {
	if roles[user] == nil {
		roles[user] = map[string]bool{}
	}
	roles[user][role] = held
}

func (r *record) object() crdt.Object { return r.kind.definition.Object(r.ids...) }

func (r *record) empty() bool { return r.data.Empty() && len(r.roles) == 0 }

func (r *record) String() string { return spell(r.kind.Name, r.ids) }

// spell names an object as a test does.
func spell(name string, ids []string) string {
	if len(ids) == 0 {
		return name
	}
	quoted := make([]string, len(ids))
	for i, id := range ids {
		quoted[i] = quote(id)
	}
	return name + "(" + strings.Join(quoted, ", ") + ")"
}

// appendLine tells note of each value that an import would refuse.
func (r *record) appendLine(b []byte, note func(what string)) []byte {
	b = appendText(append(b, `{"type":`...), r.kind.Name)
	if len(r.ids) > 0 {
		b = appendList(append(b, `,"ids":`...), "[]", r.ids, appendText)
	}
	if r.destroyed {
		b = append(b, `,"destroyed":true`...)
	}
	if !r.data.Empty() {
		if r.data.Type.IsRegister() && len(r.data.Strings) > 1 {
			note(r.kind.Name + " is a bare register with more values than Antidote can be given")
		}
		b = appendValue(append(b, `,"data":`...), &r.kind.Data, &r.data, r.kind.Name, note)
	}
	b = r.appendRoles(b, "roles", true)
	b = r.appendRoles(b, "contested", false)
	return append(b, "}\n"...)
}

func (r *record) appendRoles(b []byte, key string, held bool) []byte {
	names := map[string][]string{}
	for user, roles := range r.roles {
		for role := range roles {
			if roles[role] == held {
				names[user] = append(names[user], r.kind.specName[role])
			}
		}
	}
	if len(names) == 0 {
		return b
	}
	return appendList(append(b, `,"`+key+`":`...), "{}", slices.Sorted(maps.Keys(names)), func(b []byte, user string) []byte {
		slices.Sort(names[user])
		return appendList(append(appendText(b, user), ':'), "[]", names[user], appendText)
	})
}

func appendValue(b []byte, s *runtime.Shape, v *crdt.Value, place string, note func(what string)) []byte {
	appendScalar := func(b []byte, text string) []byte {
		if n, ok := parseInt(text); s.OfInt && ok {
			return appendInt(b, n)
		} else if s.OfInt {
			note(place + " holds text that is no integer")
		}
		return appendText(b, text)
	}
	switch {
	case s.Type.IsCounter() && v.Inexact:
		// A rule may deny by this count, so it is not for us to pick another.
		note(place + " has outgrown 64 bits")
		return appendText(b, "overflow")
	case s.Type.IsCounter():
		return appendInt(b, v.Count)
	case s.Type.IsFlag():
		return strconv.AppendBool(b, v.Enabled)
	case s.Type.IsMap():
		return appendList(b, "{}", v.Entries, func(b []byte, e crdt.Entry) []byte {
			child := declaration(s, &e)
			return appendValue(append(appendText(b, cmp.Or(child.Name, e.Key)), ':'), child, &e.Value, beneath(place, child), note)
		})
	case s.Type.IsRegister() && len(v.Strings) == 1:
		return appendScalar(b, v.Strings[0])
	}
	return appendList(b, "[]", v.Strings, appendScalar)
}
