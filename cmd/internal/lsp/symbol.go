package lsp

import (
	"fmt"
	"iter"
	"strings"

	"go.lsp.dev/protocol"

	"github.com/acgregate/acgen/internal/spell"
	"github.com/acgregate/acgen/internal/syntax"
	"github.com/acgregate/acgen/lang"
	"github.com/acgregate/acgen/runtime/crdt"
)

// symbol is something that can be offered or explained: a declaration, or a word of the language.
type symbol struct {
	lang.Decl
	kind protocol.CompletionItemKind
	// form is the declaration in short, and note says how it behaves.
	form, note string
}

func objectSymbol(o *lang.Object) symbol {
	s := symbol{o.Decl, protocol.CompletionItemKindClass, fmt.Sprintf("object %s at %q", o.Name, o.Key), ""}
	if o.Bare {
		s.form, s.note = s.form+": "+spell.Type(o.Root), behaviourOf(o.Root)+"\n\n"
	}
	if o.Created {
		s.form, s.note = "created "+s.form, s.note+glossary["created"]+"\n\n"
	}
	var names []string
	if o.Parents != nil {
		names = append(names, "every `"+o.Name+"` above it")
	}
	for _, layer := range o.Layers {
		names = append(names, "`"+layer.Object.Name+"`")
	}
	if names != nil {
		s.note += "Roles held on " + strings.Join(names, ", ") + " count here too."
	}
	return s
}

func fieldSymbol(n *lang.Node) symbol {
	s := symbol{n.Decl, protocol.CompletionItemKindField, n.Name + ": " + spell.Type(n), behaviourOf(n)}
	if n.Key != n.Name {
		s.form += fmt.Sprintf(" at %q", n.Key)
	}
	return s
}

func roleSymbol(r *lang.Role) symbol {
	s := symbol{r.Decl, protocol.CompletionItemKindEnumMember, "role " + r.Name, "A role of `" + r.Object.Name + "`. " + glossary["role"]}
	if r.Key != r.Name {
		s.form += fmt.Sprintf(" at %q", r.Key)
	}
	if r.Creator {
		s.form, s.note = "creator "+s.form, s.note+" "+glossary["creator"]
	}
	if r.Exclusive {
		s.form, s.note = "exclusive "+s.form, s.note+" "+glossary["exclusive"]
	}
	return s
}

func contextSymbol(f *lang.ContextField) symbol {
	scalar := [...]string{0: "?", lang.Text: "text", lang.Int: "int", lang.Bool: "bool"}[f.Type]
	s := symbol{f.Decl, protocol.CompletionItemKindProperty, f.Name + ": " + scalar, glossary["context"]}
	if f.Required {
		s.form, s.note = "required "+s.form, s.note+" "+glossary["required"]
	}
	return s
}

func verbSymbol(v *lang.CustomVerb) symbol {
	return symbol{v.Decl, protocol.CompletionItemKindMethod, "action " + v.Name, glossary["action"]}
}

func variableSymbol(name string) symbol {
	return symbol{lang.Decl{Name: name}, protocol.CompletionItemKindVariable, name, "A text: each element or key in turn, as bound by `some` or `every`."}
}

func idSymbol(name string) symbol {
	return symbol{lang.Decl{Name: name}, protocol.CompletionItemKindConstant, "{" + name + "}", "An id of the object: text from its key, never empty."}
}

func keySymbol(name string) symbol {
	return symbol{lang.Decl{Name: name}, protocol.CompletionItemKindVariable, "[*" + name + "]", "The key of the map entry that is read or changed."}
}

func wordSymbol(word string) symbol {
	return symbol{lang.Decl{Name: word}, protocol.CompletionItemKindKeyword, "", glossary[word]}
}

func (d *document) letSymbol(decl lang.Decl) symbol {
	s := symbol{decl, protocol.CompletionItemKindFunction, "let " + decl.Name, ""}
	tree := d.tree()
	lets := tree.Lets
	if o := d.objectAround(decl.Pos); o != nil {
		lets = o.Lets
	}
	for _, l := range lets {
		if lang.Pos(l.Name.Start()) == decl.Pos {
			s.form = tree.Text(l.Tokens)
		}
	}
	return s
}

// behaviourOf says what concurrent updates do to a node, and to the entries of a `map of`.
func behaviourOf(n *lang.Node) string {
	var notes []string
	for before := crdt.Type(0); n != nil && n.Type != 0; before, n = n.Type, n.Entry {
		if n.Type != before {
			notes = append(notes, "`"+n.Type.String()+"`: "+glossary[n.Type.String()])
		}
	}
	return strings.Join(notes, "\n\n")
}

// fieldsBeneath lists the fields under a node, however deep.
func fieldsBeneath(n *lang.Node) iter.Seq[*lang.Node] {
	return func(yield func(*lang.Node) bool) {
		for _, child := range n.Children() {
			if !child.IsEntry() && !yield(child) {
				return
			}
			for field := range fieldsBeneath(child) {
				if !yield(field) {
					return
				}
			}
		}
	}
}

// symbolAt returns what is declared at a position, ids aside.
func (d *document) symbolAt(pos lang.Pos) (symbol, bool) {
	if before, inCode := d.leading(pos); inCode && syntax.IsName(d.token(pos)) {
		switch c := (cursor{document: d, before: append(before, d.token(pos))}); {
		case c.back(2) == "*":
			return keySymbol(c.back(1)), true
		case c.binds(len(before)):
			return variableSymbol(c.back(1)), true
		}
	}
	draft := d.draft()
	for _, f := range draft.Context {
		if f.Pos == pos {
			return contextSymbol(f), true
		}
	}
	for _, l := range draft.Lets {
		if l.Pos == pos {
			return d.letSymbol(l), true
		}
	}
	o := d.modelAround(pos)
	if o == nil {
		return symbol{}, false
	}
	for field := range fieldsBeneath(o.Root) {
		if field.Pos == pos {
			return fieldSymbol(field), true
		}
	}
	for _, r := range o.Roles {
		if r.Pos == pos {
			return roleSymbol(r), true
		}
	}
	for _, v := range o.CustomVerbs {
		if v.Pos == pos {
			return verbSymbol(v), true
		}
	}
	for _, l := range o.Lets {
		if l.Pos == pos {
			return d.letSymbol(l.Decl), true
		}
	}
	return objectSymbol(o), o.Pos == pos
}
