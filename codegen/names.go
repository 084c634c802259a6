package codegen

import (
	"fmt"
	"go/token"
	"strconv"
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

// vetMethods are method names that go vet takes only with the signature that the standard library gives them.
var vetMethods = []string{
	"GobDecode", "GobEncode", "MarshalJSON", "MarshalXML", "ReadByte", "ReadRune",
	"UnmarshalJSON", "UnmarshalXML", "UnreadByte", "UnreadRune", "WriteByte",
}

// scope hands out Go names that differ from each other and from the generator's own.
type scope struct {
	g        *generator
	reserved map[string]bool
	owners   map[string]lang.Decl
}

func (g *generator) newScope(reserved ...string) *scope {
	s := &scope{g: g, reserved: map[string]bool{}, owners: map[string]lang.Decl{}}
	for _, name := range reserved {
		s.reserved[name] = true
	}
	return s
}

// claim takes a name that applications will use. One of our own gets an underscore. Two of the spec's are
// an error, because a number to tell them apart would change when declarations move.
func (s *scope) claim(name string, owner lang.Decl) string {
	if s.reserved[name] {
		name += "_"
	}
	first, taken := s.owners[name]
	if !taken {
		s.owners[name] = owner
	} else if !s.g.clashed[owner.Pos] {
		s.g.clashed[owner.Pos] = true
		s.g.clashes = append(s.g.clashes, lang.Diagnostic{
			File: s.g.policy.File, Pos: owner.Pos, Code: "go-name-clash",
			Message:    fmt.Sprintf("`%s` and `%s` on line %d would both be called %s in Go", owner.Name, first.Name, first.Pos.Line, name),
			Suggestion: "rename one of them; `at \"...\"` keeps a renamed field's stored key",
		})
	}
	return name
}

// fresh takes a name that only generated code uses.
func (s *scope) fresh(wish string) string {
	name := wish
	for n := 2; s.reserved[name] || token.IsKeyword(name); n++ {
		name = wish + "_" + strconv.Itoa(n)
	}
	s.reserved[name] = true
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
