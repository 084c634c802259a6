package codegen

import (
	"fmt"
	"go/token"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/acgregate/acgen/lang"
)

// goName spells a name of the spec as an exported Go name: max_points becomes MaxPoints.
// It depends on that name alone, so that adding or moving declarations renames nothing.
func goName(name string) string {
	var out strings.Builder
	upper := true
	for _, r := range name {
		switch {
		case r == '_':
			upper = true
			continue
		case !unicode.IsLetter(r) && !unicode.IsDigit(r):
			// Many scripts need combining marks, which Go does not take in a name.
			fmt.Fprintf(&out, "U%04X", r)
		case upper:
			out.WriteRune(unicode.ToUpper(r))
		default:
			out.WriteRune(r)
		}
		upper = false
	}
	if !token.IsExported(out.String()) {
		return "X" + out.String()
	}
	return out.String()
}

// privateName is goName for what is not exported.
func privateName(name string) string {
	name = goName(name)
	first, size := utf8.DecodeRuneInString(name)
	if lower := unicode.ToLower(first); lower != first {
		return string(lower) + name[size:]
	}
	return "x" + name
}

func packageName(policy string) string {
	name := strings.ToLower(privateName(policy))
	if token.IsKeyword(name) || name == "main" || name == "init" || name == "documentation" {
		// None of these can be imported: the go command passes over a package named documentation.
		return name + "policy"
	}
	return name
}

// pathName spells the way to a node: sheets[*].due becomes SheetsEntryDue.
func pathName(n *lang.Node) string {
	switch {
	case n.Parent == nil:
		return ""
	case n.IsEntry():
		return pathName(n.Parent) + "Entry"
	}
	return pathName(n.Parent) + goName(n.Name)
}

// declOf returns the declaration that a node comes from.
func declOf(n *lang.Node) lang.Decl {
	for n.IsEntry() {
		n = n.Parent
	}
	if n.Parent == nil {
		return n.Object.Decl
	}
	return n.Decl
}
