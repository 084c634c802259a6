package bulk

import (
	"fmt"
	"io"
	"iter"
	"maps"
	"slices"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/acgregate/acgen/internal/syntax"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/crdt"
)

// line is a record and where it stands.
type line struct {
	*record
	number, size int
}

// reader checks a file against the spec.
type reader struct {
	types objectTypes
	// onSQL is set if the store can give a bare register several values.
	onSQL bool
	// fault is told of all that is wrong.
	fault func(Fault)

	parser parser
	number int
	faulty bool
	// opened is the line at which an export began that has not ended yet, and ended is set once one has.
	opened int
	ended  bool
}

// lines yields the sound records. An error is one that ends the reading.
func (r *reader) lines(file io.Reader) iter.Seq2[line, error] {
	return func(yield func(line, error) bool) {
		for text, err := range syntax.Lines(file) {
			if err != nil {
				yield(line{}, err)
				return
			}
			r.number, r.faulty = text.Number, false
			if found := r.line(text.Text); found != nil && !r.faulty && !yield(line{found, r.number, len(text.Text)}, nil) {
				return
			}
		}
		if r.opened > 0 {
			r.faultf("the export that begins on line %d is cut off: it lacks its last line, %s", r.opened, lastLine)
		}
	}
}

func (r *reader) faultf(format string, args ...any) {
	r.faulty = true
	r.fault(Fault{r.number, fmt.Sprintf(format, args...)})
}

// is reports whether a node is of a kind, and a fault if it is not.
func (r *reader) is(n *node, kind jsontext.Kind, place, wanted string) bool {
	if n.kind != kind {
		r.faultf("%s must be %s, not %s", place, wanted, n.describe())
	}
	return n.kind == kind
}

func (r *reader) unknown(what, name string, known iter.Seq[string]) {
	r.faultf("%s", unknown(what, name, known))
}

func unknown(what, name string, known iter.Seq[string]) string {
	return strings.TrimSuffix(what+" "+quote(name)+"; "+syntax.DidYouMean(name, known), "; ")
}

var lineKeys = []string{"type", "ids", "destroyed", "data", "roles", "contested"}

func (r *reader) line(text string) *record {
	if strings.TrimSpace(text) == "" {
		return nil
	}
	n, err := r.parser.parse(text)
	if err != nil {
		r.faultf("%v", err)
		return nil
	}
	if !r.is(&n, jsontext.KindBeginObject, "a line", "one JSON object") || r.frames(&n) {
		return nil
	}
	parts := map[string]*node{}
	for i, item := range n.items {
		if !slices.Contains(lineKeys, item.name) {
			r.unknown("a line has no key", item.name, slices.Values(lineKeys))
		} else if item.kind != jsontext.KindNull {
			parts[item.name] = &n.items[i]
		}
	}
	switch name := parts["type"]; {
	case name == nil:
		r.faultf(`the line lacks its "type"`)
	case !r.is(name, jsontext.KindString, `"type"`, "a string"):
	case r.types[name.text] == nil:
		r.unknown("the spec has no object", name.text, maps.Keys(r.types))
	default:
		return r.record(r.types[name.text], parts)
	}
	return nil
}

// frames reports whether a line is the first or the last of an export.
func (r *reader) frames(n *node) bool {
	switch {
	case len(n.items) > 0 && n.items[0].name == "format":
		if n.items[0].text != "1" || len(n.items) > 1 {
			r.faultf("this release reads only exports that begin with %s", firstLine)
		} else if r.opened > 0 {
			r.faultf("the export that begins on line %d is cut off: another begins here", r.opened)
		}
		r.opened = r.number
	case len(n.items) == 1 && n.items[0].name == "end" && n.items[0].kind == jsontext.KindTrue:
		if r.opened == 0 {
			r.faultf("an export ends here, but its first line, %s, is missing", firstLine)
		}
		r.opened, r.ended = 0, true
	default:
		return false
	}
	return true
}

func (r *reader) record(t *objectType, parts map[string]*node) *record {
	found := &record{kind: t, data: crdt.Value{Type: t.Data.Type}, roles: map[string]map[string]bool{}}
	if n := parts["ids"]; n != nil {
		found.ids = r.texts(n, `"ids"`)
	}
	switch {
	case r.faulty:
	case len(found.ids) != len(t.idNames):
		r.faultf(`the "ids" of %s are [%s], but the line gives %d`, t.Name, strings.Join(t.idNames, ", "), len(found.ids))
	case slices.Contains(found.ids, ""):
		r.faultf("an id is empty")
	}
	if n := parts["data"]; n != nil {
		found.data = r.value(&t.Data, n, t.Name)
		found.data.Sort()
		if found.data = declared(&t.Data, &found.data, "", nil); t.Data.Type.IsRegister() && len(found.data.Strings) > 1 && !r.onSQL {
			r.faultf("%s is a bare register, which on Antidote only concurrent writes can give several values: keep one", t.Name)
		}
	}
	r.roles(found, parts["roles"], true)
	r.roles(found, parts["contested"], false)
	if n := parts["destroyed"]; n != nil {
		found.destroyed = r.flag(n, `"destroyed"`)
	}
	if found.destroyed && !t.Created {
		r.faultf("%s is not a created object, so it cannot be destroyed", t.Name)
	} else if found.destroyed && !found.empty() {
		r.faultf("a destroyed object has no data and no roles")
	}
	return found
}

func (r *reader) roles(into *record, n *node, held bool) {
	if n == nil || !r.is(n, jsontext.KindBeginObject, quote(n.name), `an object such as {"ann": ["owner"]}`) {
		return
	}
	for _, user := range n.items {
		if user.name == "" {
			r.faultf("a user's name is empty")
		}
		for _, role := range r.texts(&user, "the roles of "+quote(user.name)) {
			stored := into.kind.storedName[role]
			if before, has := into.roles[user.name][stored]; stored == "" {
				r.unknown(into.kind.Name+" has no role", role, maps.Keys(into.kind.storedName))
			} else if has && before != held {
				r.faultf("%s has %s both as held and as contested", quote(user.name), role)
			} else {
				setRole(into.roles, user.name, stored, held)
			}
		}
	}
}

func (r *reader) value(s *runtime.Shape, n *node, place string) crdt.Value {
	v := crdt.Value{Type: s.Type}
	switch {
	case n.kind == jsontext.KindNull:
	case s.Type.IsCounter():
		v.Count = r.integer(n, place)
	case s.Type.IsFlag():
		v.Enabled = r.flag(n, place)
	case s.Type.IsSet():
		v.Strings = r.texts(n, place)
	case s.Type == crdt.MVRegister && n.kind == jsontext.KindBeginArray:
		for i := range n.items {
			v.Strings = append(v.Strings, r.scalar(s, &n.items[i], place))
		}
	case s.Type.IsRegister():
		v.Strings = []string{r.scalar(s, n, place)}
	case r.is(n, jsontext.KindBeginObject, place, "an object"):
		v.Entries = r.entries(s, n, place)
	}
	return v
}

func (r *reader) entries(s *runtime.Shape, n *node, place string) (entries []crdt.Entry) {
	for _, item := range n.items {
		child, key := s.Entry, item.name
		if i := slices.IndexFunc(s.Fields, func(f runtime.Shape) bool { return f.Name == item.name }); i >= 0 {
			child, key = &s.Fields[i], storedKey(&s.Fields[i])
		}
		if child != nil {
			entries = append(entries, crdt.Entry{Key: key, Value: r.value(child, &item, placeOf(place, child, key))})
			continue
		}
		var names []string
		for _, f := range s.Fields {
			names = append(names, f.Name)
		}
		r.unknown(place+" has no field", item.name, slices.Values(names))
	}
	return entries
}

func (r *reader) scalar(s *runtime.Shape, n *node, place string) string {
	if s.OfInt {
		r.integer(n, place)
	} else {
		r.is(n, jsontext.KindString, place, "a string")
	}
	return n.text
}

func (r *reader) integer(n *node, place string) int64 {
	number, ok := parseInt(n.text)
	if !ok {
		r.faultf("%s must be a 64-bit integer in plain digits, not %s", place, n.describe())
	}
	return number
}

func (r *reader) flag(n *node, place string) bool {
	return n.kind != jsontext.KindFalse && r.is(n, jsontext.KindTrue, place, "true or false")
}

func (r *reader) texts(n *node, place string) (texts []string) {
	if r.is(n, jsontext.KindBeginArray, place, "an array of strings") {
		for i := range n.items {
			if r.is(&n.items[i], jsontext.KindString, "each element of "+place, "a string") {
				texts = append(texts, n.items[i].text)
			}
		}
	}
	return texts
}
