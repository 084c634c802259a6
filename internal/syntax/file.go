package syntax

import (
	"cmp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/alecthomas/participle/v2/lexer"
)

// File is a parsed spec. If it has Errors it holds the items that could be read, and Header may be nil.
type File struct {
	Header   *Header
	Contexts []*Context
	Objects  []*Object
	Lets     []*Let
	Rules    []*Rule
	Tests    []*Test
	Comments []Comment
	// Errors are in source order.
	Errors []Error

	// tokens includes the breaks between items.
	tokens []lexer.Token
	flat   string
	widths widths
}

// widths holds, by offset, how many characters a token takes in the text, if its value has another number.
type widths map[int]int

// after returns the position just after a token.
func (w widths) after(t lexer.Token) Pos {
	return Pos{t.Pos.Line, t.Pos.Column + cmp.Or(w[t.Pos.Offset], utf8.RuneCountInString(t.Value))}
}

// Stop returns the position just after a node's tokens.
func (f *File) Stop(node Span) Pos { return f.widths.after(node.Tokens[len(node.Tokens)-1]) }

// Text returns tokens as they would be formatted on one line. It shares its bytes with the file.
func (f *File) Text(tokens []lexer.Token) string {
	last := tokens[len(tokens)-1]
	return f.flat[tokens[0].Pos.Offset : last.Pos.Offset+len(last.Value)]
}

// Doc returns the comment directly above a node that starts its line.
func (f *File) Doc(node Span) string {
	start := node.Tokens[0].Pos
	i, _ := slices.BinarySearchFunc(f.tokens, start.Offset, func(t lexer.Token, offset int) int {
		return cmp.Compare(t.Pos.Offset, offset)
	})
	if i > 0 && f.tokens[i-1].Pos.Line == start.Line {
		return ""
	}
	end, _ := slices.BinarySearchFunc(f.Comments, start.Line, func(c Comment, line int) int {
		return cmp.Compare(c.Pos.Line, line)
	})
	var lines []string
	for i := end - 1; i >= 0 && !f.Comments[i].Trailing && f.Comments[i].Pos.Line == start.Line-(end-i); i-- {
		lines = append(lines, f.Comments[i].Prose())
	}
	slices.Reverse(lines)
	return strings.Join(lines, "\n")
}

// Compare orders positions as they come in the text.
func (p Pos) Compare(other Pos) int {
	return cmp.Or(cmp.Compare(p.Line, other.Line), cmp.Compare(p.Col, other.Col))
}
