package lsp

import (
	"fmt"
	"slices"
	"strings"

	"go.lsp.dev/protocol"

	"github.com/acgregate/acgen/internal/syntax"
	"github.com/acgregate/acgen/lang"
)

const (
	ruleWords    = "allow deny never always let"
	typeWords    = "register mvregister set rwset flag ewflag counter fatcounter map gmap"
	requestVerbs = "read assign add remove increment enable disable delete grant revoke inspect"
)

func words(list string) []symbol { return each(strings.Fields(list), wordSymbol) }

func each[T any](items []T, describe func(T) symbol) []symbol {
	all := make([]symbol, len(items))
	for i, item := range items {
		all[i] = describe(item)
	}
	return all
}

// cursor is a place where a word is being typed. The item that it is in seldom parses, so it goes by tokens.
type cursor struct {
	*document
	// before holds the tokens of the item so far.
	before []string
	// object is nil outside any object.
	object *lang.Object
}

func (d *document) complete(p protocol.Position) protocol.CompletionItemSlice {
	items := protocol.CompletionItemSlice{}
	pos := d.wordStart(p)
	before, inCode := d.leading(pos)
	if !inCode {
		return items
	}
	seen := map[string]bool{}
	for _, s := range (cursor{d, before, d.modelAround(pos)}).offers(pos) {
		if seen[s.Name] {
			continue
		}
		seen[s.Name] = true
		items = append(items, protocol.CompletionItem{
			Label: s.Name, Kind: s.kind, Detail: protocol.NewOptional(s.form),
			Documentation: protocol.String(strings.TrimSpace(s.Doc + "\n\n" + s.note)),
			SortText:      protocol.NewOptional(fmt.Sprintf("%06d", len(items))),
		})
	}
	return items
}

func (c cursor) offers(pos lang.Pos) []symbol {
	tree := c.tree()
	switch {
	case slices.ContainsFunc(tree.Tests, func(t *syntax.Test) bool { return within(pos, t.Span, t.End) }):
		return c.inTest()
	case slices.ContainsFunc(tree.Contexts, func(b *syntax.Context) bool { return within(pos, b.Span, b.End) }):
		if c.back(1) == ":" {
			return words("bool text int")
		}
		return nil
	case len(c.before) > 0:
		return c.inItem()
	case c.object != nil:
		return words(ruleWords + " role exclusive layer")
	case tree.Header == nil:
		return words("policy")
	}
	return words("object test context " + ruleWords)
}

// back returns the nth token before the cursor, or "".
func (c cursor) back(n int) string {
	if n > len(c.before) {
		return ""
	}
	return c.before[len(c.before)-n]
}

func (c cursor) inItem() []symbol {
	switch first, last := c.before[0], c.back(1); {
	case last == "of" && strings.HasSuffix(c.back(2), "register"):
		return words("int")
	case last == ":" || last == "of" && slices.Contains(c.before, ":"):
		return words(typeWords)
	case first == "exclusive" && len(c.before) == 1:
		return words("role")
	case first == "layer" && len(c.before) == 1:
		return each(slices.DeleteFunc(slices.Clone(c.draft().Objects), func(o *lang.Object) bool { return o == c.object }), objectSymbol)
	case first == "layer" && c.object != nil && (last == "(" || last == ","):
		return append(each(c.object.IDs, idSymbol), each(c.object.Root.Fields, fieldSymbol)...)
	case first == "let" && len(c.before) > 2:
		return c.inCondition()
	case slices.Contains([]string{"allow", "deny", "never", "always"}, first):
		return c.inRule()
	}
	return nil
}

func (c cursor) inRule() []symbol {
	verbs := 1 // counts the tokens up to the first target
	for verbs < len(c.before) && (verbs%2 == 1 || c.before[verbs] == ",") {
		verbs++
	}
	switch last := c.back(1); {
	case last == "*":
		return nil
	case last == "." || last == "[" || slices.Contains(c.before, "if") || slices.Contains(c.before, "only"):
		return c.inCondition()
	case verbs == len(c.before) && verbs%2 == 1:
		return words(requestVerbs + " update all")
	case verbs == len(c.before):
		return append(c.targets(c.scope()...), words("only if")...)
	case last == ",":
		return c.targets(c.scope()...)
	}
	return words("only if")
}

// scope returns the objects that a rule or let at the cursor applies to.
func (c cursor) scope() []*lang.Object {
	if c.object != nil {
		return []*lang.Object{c.object}
	}
	return c.draft().Objects
}

// targets lists the roles after `grant` and `revoke`, the fields after other verbs, and both in a given.
func (c cursor) targets(objects ...*lang.Object) []symbol {
	onRoles := slices.Contains(c.before, "grant") || slices.Contains(c.before, "revoke")
	var all []symbol
	for _, o := range objects {
		if !onRoles {
			all = append(all, each(o.Root.Fields, fieldSymbol)...)
		}
		if onRoles || c.before[0] == "given" {
			all = append(all, each(o.Roles, roleSymbol)...)
		}
	}
	return all
}

func (c cursor) inCondition() []symbol {
	last := c.back(1)
	switch {
	case last == ".":
		return c.afterDot(c.namesIn)
	case last == "is":
		return words("empty not")
	case last == "not" && c.back(2) == "is":
		return words("empty")
	case endsValue(last) && c.before[0] != "let" && !slices.Contains(c.before, "if"):
		return words("if")
	case endsValue(last):
		return words("and or in not is overlaps")
	}
	var all []symbol
	for i, token := range c.before[1:] {
		if c.before[i] == "*" && token != "]" {
			all = append(all, keySymbol(token))
		}
	}
	for _, o := range c.scope() {
		all = append(all, c.namesIn(o)...)
	}
	all = append(all, words("user context not true false")...)
	if c.before[0] != "let" {
		all = append(all, words("value subject")...)
	}
	return append(all, each(c.draft().Objects, objectSymbol)...)
}

func endsValue(token string) bool {
	return syntax.IsName(token) && !syntax.Reserved(token) || strings.ContainsAny(token[len(token)-1:], `)]"0123456789`) ||
		slices.Contains([]string{"user", "subject", "value", "true", "false"}, token)
}

// namesIn lists what a name can mean inside an object.
func (c cursor) namesIn(o *lang.Object) []symbol {
	all := slices.Concat(each(o.Root.Fields, fieldSymbol), each(o.IDs, idSymbol), each(o.Roles, roleSymbol))
	for _, l := range o.Lets {
		if !l.TopLevel {
			all = append(all, c.letSymbol(l.Decl))
		}
	}
	for _, layer := range o.Layers {
		all = append(append(all, each(layer.Object.Roles, roleSymbol)...), objectSymbol(layer.Object))
	}
	if c.object != nil || c.back(1) == "." || o == c.draft().Objects[0] { // once is enough at top level
		all = append(all, each(c.draft().Lets, c.letSymbol)...)
	}
	return all
}

func (c cursor) inTest() []symbol {
	switch {
	case len(c.before) == 0:
		return words("given")
	case c.back(1) == ".":
		return c.afterDot(func(o *lang.Object) []symbol { return c.targets(o) })
	case c.back(1) == "=":
		return words("true false")
	case len(c.before) == 1 && c.before[0] == "given":
		return append(each(c.draft().Objects, objectSymbol), wordSymbol("context"))
	case c.before[0] == "given":
		return nil
	case len(c.before) == 1:
		return words("can cannot")
	case len(c.before) == 2:
		return words(requestVerbs)
	case len(c.before) == 3:
		return each(c.draft().Objects, objectSymbol)
	}
	return nil
}
