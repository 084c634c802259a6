package lsp

import (
	"strings"
	"unicode/utf8"

	"go.lsp.dev/protocol"

	"github.com/acgregate/acgen/internal/syntax"
	"github.com/acgregate/acgen/lang"
)

func (d *document) hover(p protocol.Position) *protocol.Hover {
	name, declared, isName := d.declarationAt(p)
	s, found := d.symbolAt(declared)
	switch {
	case found:
	case isName:
		s = idSymbol(d.token(name))
	default:
		if s = wordSymbol(d.keywordAt(name)); s.note == "" {
			return nil
		}
	}
	return &protocol.Hover{
		Contents: &protocol.MarkupContent{Kind: protocol.MarkupKindMarkdown, Value: s.markdown()},
		Range:    new(d.tokenRange(name)),
	}
}

// keywordAt returns the glossary's entry for the word at a position. It is "" where that word can only be a name.
func (d *document) keywordAt(pos lang.Pos) string {
	before, inCode := d.leading(pos)
	word := d.token(pos)
	if !inCode || !syntax.IsName(word) {
		return ""
	}
	_, rest := d.split(pos)
	rest = rest[len(word):]
	next := d.token(lang.Pos{Line: pos.Line, Col: pos.Col + utf8.RuneCountInString(word) + len(rest) - len(strings.TrimLeft(rest, " \t"))})
	c, here := cursor{document: d, before: append(before, word, next)}, len(before)
	previous, stands := c.back(3), true
	switch word {
	case "never":
		if previous == "can" {
			return "can never"
		}
	case "some", "every":
		stands = c.binds(here + 1)
	case "has":
		stands = c.afterHas(here + 1)
	case "self":
		stands = c.conditionAt(here) && previous != "." && next == "."
	case "action", "required", "created", "creator":
		stands = (here == 0 || previous == "exclusive") && syntax.IsName(next)
	case "create", "destroy":
		stands = isVerb(before)
	case "destroyed":
		stands = previous == "=" && before[0] == "given"
	case "at":
		stands = here > 1 && previous != "role" && previous != "," && strings.HasPrefix(next, `"`)
	}
	if !stands {
		return ""
	}
	return word
}

// isVerb reports whether a verb stands after these tokens of a rule or a request.
func isVerb(before []string) bool {
	for len(before) > 2 && before[len(before)-1] == "," {
		before = before[:len(before)-2]
	}
	if len(before) == 0 {
		return false
	}
	last := before[len(before)-1]
	if strings.HasPrefix(before[0], `"`) {
		return last == "can" || last == "cannot" || last == "never"
	}
	return len(before) == 1 && startsRule(last)
}

// markdown shows the doc as the comment that it is. Inside the code block it stays text, and no line can end the block.
func (s symbol) markdown() string {
	if s.form == "" {
		return s.note
	}
	var out strings.Builder
	out.WriteString("```acp\n")
	for line := range strings.Lines(s.Doc) {
		out.WriteString("// " + strings.TrimSuffix(line, "\n") + "\n")
	}
	out.WriteString(s.form + "\n```\n" + s.note)
	return strings.TrimSpace(out.String())
}
