package lsp

import (
	"slices"
	"strings"

	"github.com/acgregate/acgen/internal/syntax"
	"github.com/acgregate/acgen/lang"
)

func (c cursor) inCondition() []symbol {
	last := c.back(1)
	variables, binding := c.variables()
	_, pathStart := c.path()
	switch {
	case last == "." && c.back(2) == "self" && c.back(3) != "." && !c.declares("self"):
		return c.inScope(func(o *lang.Object) []symbol { return each(o.Roles, roleSymbol) })
	case last == "." && c.afterHas(pathStart):
		return c.afterDot(rolesIn)
	case last == ".":
		return c.afterDot(c.namesIn)
	case c.afterHas(len(c.before)):
		return slices.Concat(c.inScope(rolesIn), c.self(), each(c.draft().Objects, objectSymbol))
	case quantifies(last) && c.startsTerm(len(c.before)-1) && !c.declares(last):
		return nil // The variable's name is new.
	case c.binds(len(c.before) - 1):
		return words("in")
	case last == "is":
		return words("empty not")
	case last == "not" && c.back(2) == "is":
		return words("empty")
	case endsValue(last) && binding:
		return nil // A colon comes next.
	case endsValue(last) && !c.conditionAt(len(c.before)):
		return words("if")
	case endsValue(last):
		return words("and or in not is overlaps has")
	}
	all := each(variables, variableSymbol)
	for i, token := range c.before[1:] {
		if c.before[i] == "*" && token != "]" {
			all = append(all, keySymbol(token))
		}
	}
	all = slices.Concat(all, c.inScope(c.namesIn), words("user context not true false"))
	if c.before[0] != "let" {
		all = append(all, words("value subject")...)
	}
	if c.startsTerm(len(c.before)) && !binding {
		all = slices.Concat(all, words("some every"), c.self())
	}
	return append(all, each(c.draft().Objects, objectSymbol)...)
}

// conditionAt reports whether the ith token is past the item's `if` or `let`.
func (c cursor) conditionAt(i int) bool {
	return i > 0 && c.before[0] == "let" || slices.Contains(c.before[:i], "if")
}

func endsValue(token string) bool {
	return syntax.IsName(token) && !syntax.Reserved(token) || strings.ContainsAny(token[len(token)-1:], `)]"0123456789`) ||
		slices.Contains([]string{"user", "subject", "value", "true", "false"}, token)
}

func quantifies(token string) bool { return token == "some" || token == "every" }

// startsTerm reports whether a condition can start at the ith token.
func (c cursor) startsTerm(i int) bool {
	if i < 2 || !c.conditionAt(i) {
		return false
	}
	if c.before[i-1] == "(" {
		return !endsValue(c.before[i-2]) // That would be a look-up.
	}
	return slices.Contains([]string{"if", "=", "and", "or", "not", ":"}, c.before[i-1])
}

// binds reports whether the ith token is the variable of a quantifier.
func (c cursor) binds(i int) bool {
	return c.startsTerm(i-1) && quantifies(c.before[i-1]) && syntax.IsName(c.before[i]) && !syntax.Reserved(c.before[i])
}

// afterHas reports whether the ith token follows the keyword `has`, and not a name that is spelled alike.
func (c cursor) afterHas(i int) bool {
	return i > 2 && c.conditionAt(i-1) && c.before[i-1] == "has" && endsValue(c.before[i-2]) && !c.binds(i-1) && !c.afterHas(i-1)
}

// variables returns the names that quantifiers have bound at the cursor, and whether one more is still being bound.
func (c cursor) variables() (names []string, binding bool) {
	var outside []int // holds the number of names at each open bracket
	pending := ""
	for i, token := range c.before {
		switch last := len(outside) - 1; {
		case c.binds(i):
			pending = token
		case token == ":" && pending != "":
			names, pending = append(names, pending), ""
		case token == "(":
			outside = append(outside, len(names))
		case token == ")" && last >= 0:
			names, outside = names[:outside[last]], outside[:last]
		}
	}
	return names, pending != ""
}

// declares reports whether the spec has taken a word as a name here.
func (c cursor) declares(word string) bool {
	variables, _ := c.variables()
	return slices.Contains(variables, word) || c.objectNamed(word) != nil ||
		slices.ContainsFunc(c.inScope(c.namesIn), func(s symbol) bool { return s.Name == word })
}

func (c cursor) self() []symbol {
	if slices.ContainsFunc(c.scope(), func(o *lang.Object) bool { return o.Roles != nil }) {
		return words("self")
	}
	return nil
}

func (c cursor) inScope(list func(*lang.Object) []symbol) []symbol {
	var all []symbol
	for _, o := range c.scope() {
		all = append(all, list(o)...)
	}
	return all
}

// rolesIn lists the roles of an object and of its layers.
func rolesIn(o *lang.Object) []symbol {
	all := each(o.Roles, roleSymbol)
	for _, layer := range o.Layers {
		all = append(all, each(layer.Object.Roles, roleSymbol)...)
	}
	return all
}

// namesIn lists what a name can mean inside an object.
func (c cursor) namesIn(o *lang.Object) []symbol {
	all := slices.Concat(each(o.Root.Fields, fieldSymbol), each(o.IDs, idSymbol), each(o.Roles, roleSymbol))
	for _, l := range o.Lets {
		if !l.TopLevel {
			all = append(all, c.letSymbol(l.Decl))
		}
	}
	for _, layer := range slices.Concat(o.Parents, o.Layers) {
		all = append(append(all, each(layer.Object.Roles, roleSymbol)...), objectSymbol(layer.Object))
	}
	if c.object != nil || c.back(1) == "." || o == c.draft().Objects[0] { // once is enough at top level
		all = append(all, each(c.draft().Lets, c.letSymbol)...)
	}
	return all
}
