package spell

import "github.com/acgregate/acgen/lang"

// Node spells a node with its object, such as Exercise.sheets[*].due.
func Node(n *lang.Node) string {
	path := n.Path()
	if path == "" || path[0] == '[' {
		return n.Object.Name + path
	}
	return n.Object.Name + "." + path
}

// Type spells a node's type as it is declared, without its fields. A half-written one is spelled ?.
func Type(n *lang.Node) string {
	switch {
	case n.Type == 0:
		return "?"
	case n.Entry != nil:
		return n.Type.String() + " of " + Type(n.Entry)
	case n.Type.IsMap():
		return n.Type.String() + " { ... }"
	case n.OfInt:
		return n.Type.String() + " of int"
	}
	return n.Type.String()
}
