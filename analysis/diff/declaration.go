package diff

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/acgregate/acgen/internal/spell"
	"github.com/acgregate/acgen/lang"
)

// The model keeps no text for declarations, so these spell them again.

func numbered(name string, n int) string { return name + " " + strconv.Itoa(n) }

func spellContext(f *lang.ContextField) string {
	return "context." + f.Name + ": " + [...]string{lang.Text: "text", lang.Int: "int", lang.Bool: "bool"}[f.Type]
}

func contextExcerpt(f *lang.ContextField) lang.Source {
	if f.Required {
		return lang.Source{Pos: f.Pos, Text: "required " + spellContext(f)}
	}
	return lang.Source{Pos: f.Pos, Text: spellContext(f)}
}

func objectExcerpt(o *lang.Object) lang.Source {
	text := fmt.Sprintf("object %s at %q", o.Name, o.Key)
	if o.Created {
		text = "created " + text
	}
	if o.Bare {
		text += ": " + spell.Type(o.Root)
	}
	return lang.Source{Pos: o.Pos, Text: text}
}

func layerExcerpt(r *lang.Ref) lang.Source {
	return lang.Source{Pos: r.Pos, Text: "layer " + strings.TrimPrefix(r.Text, "layer ")}
}

func roleExcerpt(r *lang.Role) lang.Source {
	text := "role " + r.Name
	if r.Exclusive {
		text = "exclusive " + text
	}
	if r.Creator {
		text = "creator " + text
	}
	if r.Key != r.Name {
		text += " at " + strconv.Quote(r.Key)
	}
	return lang.Source{Pos: r.Pos, Text: text}
}

// nodeExcerpt spells the field or object whose declaration has n.
func nodeExcerpt(n *lang.Node) lang.Source {
	for n.IsEntry() {
		n = n.Parent
	}
	if n.Parent == nil {
		return objectExcerpt(n.Object)
	}
	text := n.Name + ": " + spell.Type(n)
	if n.Key != n.Name {
		text += " at " + strconv.Quote(n.Key)
	}
	return lang.Source{Pos: n.Pos, Text: text}
}

func letExcerpt(l *lang.Let) lang.Source {
	return lang.Source{Pos: l.Pos, Text: "let " + l.Name + " = " + l.Cond.Src().Text}
}
