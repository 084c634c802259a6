package report

import (
	"fmt"
	"reflect"
	"slices"

	"github.com/acgregate/acgen/analysis/lint"
	"github.com/acgregate/acgen/internal/spell"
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
		for count < len(actions) && sameTarget(actions[count], first) {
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

func sameTarget(a, b *lang.Action) bool {
	return a.Node == b.Node && a.Role == b.Role && a.Custom == b.Custom && (a.Verb == lang.Inspect) == (b.Verb == lang.Inspect)
}

func generalRows(o *lang.Object) []row {
	var rows []row
	for _, c := range o.Clauses {
		if general(c) {
			rows = append(rows, row{Verbs: verbWords(o, c, lang.Verb.String, ", "), Allows: waysOf(o, c), Denies: exceptions(o, c)})
		}
	}
	return rows
}

func rowsOf(actions []*lang.Action) []row {
	var rows []row
	for _, a := range actions {
		next := row{Allows: waysOf(a.Object, slices.DeleteFunc(slices.Clone(a.Allows), general)...)}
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
			rows[i].Verbs += ", " + spell.Verb(a.Verb, a.Custom)
		} else {
			next.Verbs = spell.Verb(a.Verb, a.Custom)
			rows = append(rows, next)
		}
	}
	return rows
}

func targetOf(a *lang.Action) entry {
	switch {
	case a.Role != nil:
		return entry{code(a.Role.Name), roleKind(a.Role), lint.WithoutAccepts(a.Role.Doc)}
	case a.Custom != nil:
		return entry{code(a.Custom.Name), "action", lint.WithoutAccepts(a.Custom.Doc)}
	case a.Verb == lang.Inspect:
		return entry{Name: say("A user’s roles")}
	case a.Node == nil:
		return entry{Name: say("The " + a.Object.Name + " itself")}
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

func roleKind(r *lang.Role) string {
	kind := either(r.Exclusive, "exclusive ", "") + either(r.Creator, "creator role", "role")
	if r.Key != r.Name {
		kind += fmt.Sprintf(", stored as %q", r.Key)
	}
	return kind
}

// hasRow reports whether there is anything to say of a map itself, which is who may delete it.
func hasRow(mapNode *lang.Node) bool {
	a := mapNode.Object.Action(lang.Delete, mapNode, nil)
	return len(mapNode.Children()) > 0 && a != nil && len(a.Allows) > 0
}
