package report

import (
	"reflect"
	"slices"
	"strings"

	"github.com/acgregate/acgen/analysis/lint"
	"github.com/acgregate/acgen/lang"
)

// group is some fields or roles on which the same may be done, on the same conditions.
type group struct {
	Targets []entry
	Rows    []row
}

// entry is something declared: a field, a role, a let or a context value.
type entry struct {
	Name      phrase
	Kind, Doc string
}

// row is some verbs with the ways to be allowed them, and the ways to be denied them all the same.
type row struct {
	Verbs          string
	Allows, Denies []way
	// Nobody says who may, where there are no Allows.
	Nobody string
}

type way struct {
	Words phrase
	Line  int
}

// general reports whether a clause is stated once for a whole object, and not in each row.
func general(c *lang.Clause) bool {
	return c.Rule.Object == nil && c.Node == nil && c.Role == nil && c.Rule.Kind == lang.Allow
}

func tableOf(o *lang.Object) []group {
	var groups []group
	if rows := generalRows(o); rows != nil {
		groups = append(groups, group{[]entry{{Name: say("Everything below"), Kind: "top-level rules"}}, rows})
	}
	for actions := o.Actions; len(actions) > 0; {
		first := actions[0]
		count := 1
		for count < len(actions) && actions[count].Node == first.Node && actions[count].Role == first.Role {
			count++
		}
		next := group{[]entry{targetOf(first)}, rowsOf(actions[:count])}
		actions = actions[count:]
		switch last := len(groups) - 1; {
		case first.Node != nil && first.Node.Type.IsMap() && !hasRow(first.Node):
		case last >= 0 && reflect.DeepEqual(groups[last].Rows, next.Rows):
			groups[last].Targets = append(groups[last].Targets, next.Targets...)
		default:
			groups = append(groups, next)
		}
	}
	return groups
}

func generalRows(o *lang.Object) []row {
	var rows []row
	for _, c := range o.Clauses {
		if general(c) {
			rows = append(rows, row{Verbs: verbWords(c.Verbs, lang.Verb.String, ", "), Allows: waysOf(o, []*lang.Clause{c})})
		}
	}
	return rows
}

// verbWords lists verbs, with the language's own short words for the usual bundles.
func verbWords(verbs []lang.Verb, word func(lang.Verb) string, separator string) string {
	list := func(verbs ...lang.Verb) string {
		var words []string
		for _, verb := range slices.Sorted(slices.Values(verbs)) {
			words = append(words, word(verb))
		}
		return strings.Join(words, separator)
	}
	if len(verbs) == int(lang.Inspect) {
		return "anything"
	}
	update := list(lang.Assign, lang.Add, lang.Remove, lang.Increment, lang.Enable, lang.Disable, lang.Delete)
	return strings.Replace(list(verbs...), update, "update", 1)
}

func rowsOf(actions []*lang.Action) []row {
	var rows []row
	for _, a := range actions {
		next := row{Allows: waysOf(a.Object, slices.DeleteFunc(slices.Clone(a.Allows), general))}
		if len(a.Allows) > 0 {
			next.Denies = denials(a)
		}
		if next.Allows == nil {
			next.Nobody = either(len(a.Allows) == 0, "nobody", "only under the top-level rules")
		}
		i := slices.IndexFunc(rows, func(r row) bool {
			r.Verbs = ""
			return reflect.DeepEqual(r, next)
		})
		if i >= 0 {
			rows[i].Verbs += ", " + a.Verb.String()
		} else {
			next.Verbs = a.Verb.String()
			rows = append(rows, next)
		}
	}
	return rows
}

func denials(a *lang.Action) []way {
	var ways []way
	for _, c := range a.Denies {
		for _, w := range waysOf(a.Object, []*lang.Clause{c}) {
			if a.Verb == lang.Delete && leavesOpen(a, c) {
				w.Words = say("% (for anything that it could wipe)", w.Words)
			}
			if !slices.ContainsFunc(ways, func(other way) bool { return reflect.DeepEqual(other, w) }) {
				ways = append(ways, w)
			}
		}
	}
	if a.Verb == lang.Grant && a.Role.Exclusive {
		ways = append(ways, way{say("the subject has it on another " + a.Object.Name), a.Role.Pos.Line})
	}
	return ways
}

// leavesOpen reports whether a clause asks about a value or a key that a delete does not name.
func leavesOpen(a *lang.Action, c *lang.Clause) bool {
	return slices.ContainsFunc(lang.Operands(c.Cond), func(x lang.Operand) bool {
		_, isValue := x.(*lang.Value)
		key, isKey := x.(*lang.Key)
		return isValue || isKey && key.Index >= a.Node.KeyCount()
	})
}

func waysOf(o *lang.Object, clauses []*lang.Clause) []way {
	var ways []way
	for _, c := range clauses {
		if isTrue(c.Cond) {
			return []way{{say("always"), c.Rule.Pos.Line}}
		}
		for _, words := range (speaker{o, c.Node}).ways(c.Cond) {
			if !slices.ContainsFunc(ways, func(w way) bool { return slices.Equal(w.Words, words) }) {
				ways = append(ways, way{words, c.Rule.Pos.Line})
			}
		}
	}
	return ways
}

func isTrue(c lang.Cond) bool {
	constant, ok := c.(*lang.Const)
	return ok && constant.Value
}

func targetOf(a *lang.Action) entry {
	switch {
	case a.Role != nil:
		return entry{code(a.Role.Name), either(a.Role.Exclusive, "exclusive role", "role"), lint.WithoutAccepts(a.Role.Doc)}
	case a.Node == nil:
		return entry{Name: say("A user’s roles")}
	}
	kind := a.Node.Type.String() + either(a.Node.OfInt, " of int", "")
	if a.Node.Parent == nil {
		return entry{Name: say("The whole " + a.Object.Name), Kind: either(a.Object.Bare, kind, "")}
	}
	// The comment of a map with no row goes to the first row beneath it.
	doc := a.Node.Doc
	for n := a.Node; doc == "" && n.Parent != nil && n.Parent.Children()[0] == n && !hasRow(n.Parent); n = n.Parent {
		doc = n.Parent.Doc
	}
	return entry{code(a.Node.Path()), kind, lint.WithoutAccepts(doc)}
}

// hasRow reports whether there is anything to say of a map itself, which is who may delete it.
func hasRow(mapNode *lang.Node) bool {
	a := mapNode.Object.Action(lang.Delete, mapNode, nil)
	return len(mapNode.Children()) > 0 && a != nil && len(a.Allows) > 0
}
