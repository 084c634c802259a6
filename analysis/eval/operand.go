package eval

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/acgregate/acgen/lang"
	"github.com/acgregate/acgen/runtime/crdt"
)

// presence says how much there is to know about an object or a value.
type presence uint8

const (
	present presence = iota
	unset
	unknown
)

// scope is the object that a condition or operand is read inside.
type scope struct {
	presence presence
	at       instance
	ids      []string
	// holder is the user whose roles are asked about beneath a `has`, and "" for the acting user.
	holder string
	bound  *binding
	// proving is set while a trace looks for the reason why a recursive let is true.
	proving *gate
}

func (in scope) place() lang.Place { return lang.Place{Object: in.at.object, IDs: in.ids} }

// scalar is one concurrent value, an integer in decimal. The zero scalar is an unset register's.
type scalar struct {
	text string
	set  bool
}

// values lists an operand's concurrent values. It is nil if the operand is unknown.
type values []scalar

func only(text string) values { return values{{text, true}} }

// resolve follows a reference from inside an object. All that an unset object leads to is unset.
func (e *evaluation) resolve(in scope, ref *lang.Ref) scope {
	if ref == nil {
		return in
	}
	from := e.resolve(in, ref.From)
	if from.presence != present {
		return scope{presence: from.presence}
	}
	ids, found := e.texts(from, ref.Args)
	if found == present && slices.Contains(ids, "") {
		found = unset
	}
	if found != present {
		return scope{presence: found}
	}
	to := scope{at: instanceOf(ref.Object, ids), ids: ids}
	if doubt := e.state.Doubt; doubt != nil && doubt(to.place()) || !e.inUse(to) {
		return scope{presence: unknown}
	}
	return to
}

// texts reads ids or keys, each of which must have one value to name anything.
func (e *evaluation) texts(in scope, operands []lang.Operand) ([]string, presence) {
	texts, found := make([]string, len(operands)), present
	for i, x := range operands {
		switch all := slices.Compact(e.values(in, x)); {
		case len(all) != 1:
			found = unknown
		case !all[0].set:
			found = max(found, unset)
		default:
			texts[i] = all[0].text
		}
	}
	return texts, found
}

func (e *evaluation) values(in scope, x lang.Operand) values {
	switch x := x.(type) {
	case *lang.TextLit:
		return only(x.Value)
	case *lang.IntLit:
		return only(strconv.FormatInt(x.Value, 10))
	case *lang.User:
		return only(e.request.User)
	case *lang.Subject:
		return only(e.request.Value)
	case *lang.Value:
		if e.request.Verb == lang.Delete {
			return nil
		}
		return only(e.request.Value)
	case *lang.Key:
		if x.Index >= len(e.request.Keys) {
			return nil
		}
		return only(e.request.Keys[x.Index])
	case *lang.Bound:
		return only(in.bound.element(x.Var))
	case *lang.ID:
		return idValues(e.resolve(in, x.Of), x.Index)
	case *lang.ContextValue:
		given := e.contextValue(x.Field)
		if x.Field.Type == lang.Int {
			return only(strconv.FormatInt(given.Int, 10))
		}
		return only(given.String)
	case *lang.Field:
		return storedValues(e.field(in, x))
	}
	panic(fmt.Sprintf("eval: unexpected operand %T", x))
}

func idValues(of scope, index int) values {
	switch of.presence {
	case unknown:
		return nil
	case unset:
		return values{{}}
	default:
		return only(of.ids[index])
	}
}

func storedValues(stored *crdt.Value) values {
	switch {
	case stored == nil:
		return nil
	case stored.Type.IsCounter():
		return only(strconv.FormatInt(stored.Count, 10))
	case len(stored.Strings) == 0:
		return values{{}}
	}
	all := make(values, len(stored.Strings))
	for i, text := range stored.Strings {
		all[i] = scalar{text, true}
	}
	return all
}

func (e *evaluation) contextValue(field *lang.ContextField) *lang.GivenContext {
	given := e.state.context[field]
	if given == nil {
		given = &lang.GivenContext{Field: field}
	}
	e.tracer.noteContext(given)
	return given
}

// field returns what a field holds, or nil if that is unknown.
func (e *evaluation) field(in scope, f *lang.Field) *crdt.Value {
	of := e.resolve(in, f.Of)
	keys, found := e.texts(in, f.Keys)
	switch max(of.presence, found) {
	case unknown:
		return nil
	case unset:
		return &crdt.Value{Type: f.Node.Type}
	default:
		stored := e.stored(of, f.Node, keys)
		e.tracer.note(of, Fact{Place: lang.Place{Node: f.Node, Keys: keys}, Value: *stored})
		return stored
	}
}

// integer parses canonical decimal text.
func integer(text string) (int64, bool) {
	n, err := strconv.ParseInt(text, 10, 64)
	return n, err == nil && strconv.FormatInt(n, 10) == text
}
