package lsp

import (
	"cmp"
	"slices"

	"go.lsp.dev/protocol"

	"github.com/acgregate/acgen/internal/syntax"
	"github.com/acgregate/acgen/lang"
)

type entries = protocol.DocumentSymbolSlice

func (d *document) outline() entries {
	tree := d.tree()
	all := d.letsAndRules(tree.Lets, tree.Rules)
	for _, c := range tree.Contexts {
		var fields entries
		for _, f := range c.Fields {
			fields = append(fields, d.entry(protocol.SymbolKindProperty, f.Span, f.Name.Span, f.Type.Text))
		}
		name := syntax.Span{Tokens: c.Tokens[:1]}
		all = append(all, d.block(d.entry(protocol.SymbolKindNamespace, c.Span, name, ""), c.End, fields))
	}
	for _, o := range tree.Objects {
		all = append(all, d.block(d.entry(protocol.SymbolKindClass, o.Span, o.Name.Span, o.Key.Quoted), o.End, d.members(o)))
	}
	for _, t := range tree.Tests {
		all = append(all, d.block(d.entry(protocol.SymbolKindEvent, t.Span, t.Name.Span, "test"), t.End, nil))
	}
	return inOrder(all)
}

func (d *document) members(o *syntax.Object) entries {
	all := append(d.letsAndRules(o.Lets, o.Rules), d.fields(o.Fields)...)
	for _, l := range o.Layers {
		all = append(all, d.entry(protocol.SymbolKindInterface, l.Span, l.Name.Span, "layer"))
	}
	for _, line := range o.Roles {
		for _, name := range line.Names {
			all = append(all, d.entry(protocol.SymbolKindEnumMember, name.Span, name.Name.Span, "role"))
		}
	}
	for _, line := range o.Actions {
		for _, name := range line.Names {
			all = append(all, d.entry(protocol.SymbolKindMethod, name.Span, name.Span, "action"))
		}
	}
	return append(all, d.fields(innerFields(o.Type))...)
}

func (d *document) fields(fields []*syntax.Field) entries {
	var all entries
	for _, f := range fields {
		e := d.entry(protocol.SymbolKindField, f.Span, f.Name.Span, f.Type.Name())
		e.Children = d.fields(innerFields(f.Type))
		all = append(all, e)
	}
	return all
}

func innerFields(t *syntax.Type) []*syntax.Field {
	for ; t != nil; t = t.Of {
		if t.Braced {
			return t.Fields
		}
	}
	return nil
}

func (d *document) letsAndRules(lets []*syntax.Let, rules []*syntax.Rule) entries {
	all := entries{}
	for _, l := range lets {
		all = append(all, d.entry(protocol.SymbolKindFunction, l.Span, l.Name.Span, "let"))
	}
	for _, r := range rules {
		head, detail := r.Span, ""
		if r.Cond != nil {
			head.Tokens = r.Tokens[:len(r.Tokens)-len(r.Cond.Tokens)-1]
			detail = d.tree().Text(r.Tokens[len(head.Tokens):])
		}
		all = append(all, d.entry(protocol.SymbolKindOperator, r.Span, head, detail))
	}
	return all
}

func (d *document) entry(kind protocol.SymbolKind, whole, name syntax.Span, detail string) protocol.DocumentSymbol {
	return protocol.DocumentSymbol{
		Name: d.tree().Text(name.Tokens), Detail: &detail, Kind: kind, Range: d.spanRange(whole), SelectionRange: d.spanRange(name),
	}
}

// block stretches the entry of a block's first line over its body.
func (d *document) block(e protocol.DocumentSymbol, end syntax.Pos, children entries) protocol.DocumentSymbol {
	e.Range.End, e.Children = d.position(lang.Pos(end)), inOrder(children)
	return e
}

func (d *document) spanRange(s syntax.Span) protocol.Range {
	return protocol.Range{Start: d.position(lang.Pos(s.Start())), End: d.position(lang.Pos(d.tree().Stop(s)))}
}

func inOrder(all entries) entries {
	slices.SortFunc(all, func(a, b protocol.DocumentSymbol) int {
		return cmp.Or(cmp.Compare(a.Range.Start.Line, b.Range.Start.Line), cmp.Compare(a.Range.Start.Character, b.Range.Start.Character))
	})
	return all
}

// within reports whether a position is in the block that starts with head.
func within(pos lang.Pos, head syntax.Span, end syntax.Pos) bool {
	return head.Start().Compare(syntax.Pos(pos)) <= 0 && syntax.Pos(pos).Compare(end) < 0
}

func (d *document) objectAround(pos lang.Pos) *syntax.Object {
	for _, o := range d.tree().Objects {
		if within(pos, o.Span, o.End) {
			return o
		}
	}
	return nil
}

func (d *document) modelAround(pos lang.Pos) *lang.Object {
	if o := d.objectAround(pos); o != nil {
		return d.objectNamed(o.Name.Text)
	}
	return nil
}

func (d *document) objectNamed(name string) *lang.Object {
	for _, o := range d.draft().Objects {
		if o.Name == name {
			return o
		}
	}
	return nil
}
