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
		return c.inContext()
	case len(c.before) > 0:
		return c.inItem()
	case c.object != nil:
		return words(ruleWords + " role exclusive creator action layer")
	case tree.Header == nil:
		return words("policy")
	}
	return words("object created test context " + ruleWords)
}

func (c cursor) inContext() []symbol {
	switch {
	case len(c.before) == 0:
		return words("required")
	case c.back(1) != ":":
		return nil
	case c.back(3) == "required":
		return words("text int")
	}
	return words("bool text int")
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
	case first == "let" && len(c.before) > 2:
		return c.inCondition()
	case startsRule(first):
		return c.inRule()
	case last == "of" && strings.HasSuffix(c.back(2), "register"):
		return words("int")
	case last == ":" || last == "of" && slices.Contains(c.before, ":"):
		return words(typeWords)
	case first == "created" && len(c.before) == 1 && c.object == nil:
		return words("object")
	case first == "exclusive" || first == "creator" || first == "role":
		return c.inRoles()
	case first == "layer" && len(c.before) == 1:
		return each(slices.DeleteFunc(slices.Clone(c.draft().Objects), func(o *lang.Object) bool { return o == c.object && !canNest(o) }), objectSymbol)
	case first == "layer" && c.object != nil && (last == "(" || last == ","):
		return append(each(c.object.IDs, idSymbol), each(c.object.Root.Fields, fieldSymbol)...)
	}
	return nil
}

// canNest reports whether an object has a register that could choose a layer of its own type.
func canNest(o *lang.Object) bool {
	for field := range fieldsBeneath(o.Root) {
		if field.Type.IsRegister() && !field.OfInt && field.KeyCount() == 0 {
			return len(o.IDs) > 0
		}
	}
	return false
}

func (c cursor) inRoles() []symbol {
	switch role := slices.Index(c.before, "role"); {
	case role < 0:
		return slices.DeleteFunc(words("role exclusive creator"), func(s symbol) bool { return slices.Contains(c.before, s.Name) })
	case len(c.before) == role+2 || c.back(2) == ",":
		return words("at")
	}
	return nil
}

func startsRule(token string) bool {
	return slices.Contains([]string{"allow", "deny", "never", "always"}, token)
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
		return append(words(requestVerbs+" update all"), c.inScope(ownVerbs)...)
	case verbs == len(c.before) && slices.ContainsFunc(c.scope(), func(o *lang.Object) bool { return hasOwnVerb(o, last) }):
		return words("if")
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

// ownVerbs lists the verbs that only some objects have.
func ownVerbs(o *lang.Object) []symbol {
	if o.Created {
		return append(words("create destroy"), each(o.CustomVerbs, verbSymbol)...)
	}
	return each(o.CustomVerbs, verbSymbol)
}

func hasOwnVerb(o *lang.Object, verb string) bool {
	return slices.ContainsFunc(ownVerbs(o), func(s symbol) bool { return s.Name == verb })
}

func (c cursor) inTest() []symbol {
	switch {
	case len(c.before) == 0:
		return words("given")
	case c.back(1) == ".":
		return c.afterDot(func(o *lang.Object) []symbol { return c.targets(o) })
	case c.before[0] != "given":
		return c.inRequest()
	case len(c.before) == 1:
		return append(each(c.draft().Objects, objectSymbol), wordSymbol("context"))
	case c.back(1) != "=":
		return nil
	}
	if o := c.objectNamed(c.before[1]); o != nil && o.Created && c.back(2) == ")" {
		return words("destroyed")
	}
	return words("true false")
}

func (c cursor) inRequest() []symbol {
	can := slices.IndexFunc(c.before, func(token string) bool { return token == "can" || token == "cannot" })
	several := slices.Contains(c.before, ",")
	switch {
	case can < 0 && c.back(1) == ",":
		return nil
	case can < 0 && several:
		return words("can")
	case can < 0:
		return words("can cannot")
	}
	never := symbol{lang.Decl{Name: "never"}, protocol.CompletionItemKindKeyword, "", glossary["can never"]}
	verbs := append(words(requestVerbs), c.inScope(ownVerbs)...)
	switch rest := c.before[can+1:]; {
	case len(rest) == 0 && several:
		return []symbol{never}
	case len(rest) == 0 && c.back(1) == "can":
		return append(verbs, never)
	case len(rest) == 0 || len(rest) == 1 && rest[0] == "never":
		return verbs
	case len(rest) == 1 || len(rest) == 2 && rest[0] == "never":
		everywhere := slices.Contains(strings.Fields(requestVerbs), c.back(1))
		return each(slices.DeleteFunc(slices.Clone(c.scope()), func(o *lang.Object) bool { return !everywhere && !hasOwnVerb(o, c.back(1)) }), objectSymbol)
	}
	return nil
}
