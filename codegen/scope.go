package codegen

import (
	"fmt"
	"go/token"
	"strconv"

	"github.com/acgregate/acgen/lang"
)

// vetMethods are method names that go vet takes only with the signature that the standard library gives them.
var vetMethods = []string{
	"GobDecode", "GobEncode", "MarshalJSON", "MarshalXML", "ReadByte", "ReadRune",
	"UnmarshalJSON", "UnmarshalXML", "UnreadByte", "UnreadRune", "WriteByte",
}

// scope hands out Go names that differ from each other and from the generator's own.
type scope struct {
	g        *generator
	reserved map[string]bool
	// owners has the names that were claimed, and offers those that were offered.
	owners, offers map[string]lang.Decl
	// added is set once a name has been added.
	added bool
}

func (g *generator) newScope(reserved ...string) *scope {
	s := &scope{g: g, reserved: map[string]bool{}, owners: map[string]lang.Decl{}, offers: map[string]lang.Decl{}}
	for _, name := range reserved {
		s.reserved[name] = true
	}
	return s
}

// claim takes a name that applications will use. One of our own gets an underscore. Two of the spec's are
// an error, because a number to tell them apart would change when declarations move.
func (s *scope) claim(name string, owner lang.Decl) string {
	if len(s.offers) > 0 {
		panic("codegen: " + name + " is claimed after a name was offered")
	}
	if s.reserved[name] {
		name += "_"
	}
	return s.record(s.owners, name, owner)
}

// offer takes an exported name of a kind that the first release did not generate. A spec may already yield
// that name, and programs use it, so here it is ours that gets the underscore. All claims must come first.
func (s *scope) offer(name string, owner lang.Decl) string {
	if s.added {
		panic("codegen: " + name + " is offered after a name was added")
	}
	for s.reserved[name] || s.owners[name] != (lang.Decl{}) {
		name += "_"
	}
	return s.record(s.offers, name, owner)
}

// add takes an exported name of a kind that the second release did not generate either. Every spec that compiled
// then must still compile, so it gives way to all names before it, added ones too. All offers must come first.
func (s *scope) add(name string) string {
	for s.reserved[name] || s.owners[name] != (lang.Decl{}) || s.offers[name] != (lang.Decl{}) {
		name += "_"
	}
	s.reserved[name], s.added = true, true
	return name
}

func (s *scope) record(owners map[string]lang.Decl, name string, owner lang.Decl) string {
	first, taken := owners[name]
	if !taken {
		owners[name] = owner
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
