package lsp

import (
	"slices"

	"github.com/acgregate/acgen/lang"
)

// anyKey stands in a path for a key in square brackets.
const anyKey = "["

// path returns the names and keys of the path that ends in the dot before the cursor, and the index of its first token.
// It leaves out a look-up's ids.
func (c cursor) path() (steps []string, start int) {
	depth := 0
	for i := len(c.before) - 2; i >= 0; i-- {
		switch token := c.before[i]; {
		case token == ")" || token == "]":
			depth++
		case token == "(" || token == "[":
			if depth--; depth == 0 && token == "[" {
				steps = append(steps, anyKey)
			}
		case depth == 0 && token != ".":
			if steps = append(steps, token); i == 0 || c.before[i-1] != "." {
				slices.Reverse(steps)
				return steps, i
			}
		}
	}
	return nil, 0
}

// afterDot lists what can follow the path before the cursor. If that leads to an object, inside says what.
func (c cursor) afterDot(inside func(*lang.Object) []symbol) []symbol {
	steps, _ := c.path()
	switch {
	case len(steps) == 0:
		return nil
	case steps[0] == "context":
		return each(c.draft().Context, contextSymbol)
	}
	var roots []*lang.Node
	for _, o := range c.scope() {
		roots = append(roots, o.Root)
	}
	for _, step := range steps {
		roots = c.follow(roots, step)
	}
	var all []symbol
	for _, n := range roots {
		if n.Parent == nil {
			all = append(all, inside(n.Object)...)
		} else {
			all = append(all, each(n.Fields, fieldSymbol)...)
		}
	}
	return all
}

// follow takes one step from each of some nodes. A name that is no field is taken for an object, and leads to its root.
func (c cursor) follow(from []*lang.Node, step string) []*lang.Node {
	var to []*lang.Node
	for _, n := range from {
		for _, child := range n.Children() {
			if child.Name == step || child.IsEntry() && step == anyKey {
				to = append(to, child)
			}
		}
	}
	if o := c.objectNamed(step); o != nil && to == nil {
		return []*lang.Node{o.Root}
	}
	return to
}
