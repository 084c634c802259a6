package syntax

import (
	"fmt"
	"io"
	"strings"

	"github.com/alecthomas/participle/v2/lexer"
)

// symbols names the kinds of token for the grammar.
type symbols struct{}

func (symbols) Symbols() map[string]lexer.TokenType {
	return map[string]lexer.TokenType{
		"EOF": lexer.EOF, "Name": nameToken, "String": stringToken, "Int": intToken, "Break": breakToken,
	}
}

func (symbols) Lex(_ string, r io.Reader) (lexer.Lexer, error) {
	text, err := io.ReadAll(r)
	return scan(string(text)).breaker(), err
}

// breaker hands tokens to the grammar, with a breakToken wherever a line break ends an item.
// It fails at an item that is too deep or too long for the grammar to take cheaply.
type breaker struct {
	rest []lexer.Token
	// last is the token that was handed out last, and earlier the one before it.
	last, earlier lexer.Token
	widths        widths
	// brackets holds, for each open ( or [, the depth outside it. Depth also counts `not`, `of`, quantifiers and braces.
	brackets []int
	depth    int
	braces   int
	run      int
	// length counts the tokens since the last break.
	length int
	// inCondition is set from an item's `if` or `let` on. Binding is set from a quantifier's word up to its colon.
	inCondition, binding bool
}

// pastLimit is the only error of a breaker.
type pastLimit struct {
	pos     Pos
	message string
}

func (e pastLimit) Error() string { return e.message }

// Next implements lexer.Lexer.
func (b *breaker) Next() (lexer.Token, error) {
	end := lexer.Position{Line: 1, Column: 1}
	if b.last.Type != 0 {
		end = b.last.Pos
		end.Column = b.widths.after(b.last).Col
	}
	switch {
	case len(b.rest) == 0:
		return lexer.EOFToken(end), nil
	case b.last.Type != 0 && b.last.Type != breakToken && b.rest[0].Pos.Line > b.last.Pos.Line && b.endsItem():
		b.brackets, b.depth, b.run, b.length = b.brackets[:0], 0, 0, 0
		b.inCondition, b.binding = false, false
		b.last = lexer.Token{Type: breakToken, Pos: end}
		return b.last, nil
	}
	t := b.rest[0]
	b.nest(t)
	b.earlier, b.last, b.rest = b.last, t, b.rest[1:]
	switch b.length++; {
	case b.depth+b.run+b.braces > maxNesting:
		return t, pastLimit{PosOf(t), fmt.Sprintf("this is nested deeper than the limit of %d levels", maxNesting)}
	case b.length > maxItem:
		return t, pastLimit{PosOf(t), fmt.Sprintf("this item has more than the limit of %d words and signs", maxItem)}
	}
	return t, nil
}

func (b *breaker) nest(t lexer.Token) {
	b.inCondition = b.inCondition || t.Value == "if" || t.Value == "let"
	b.binding = b.binding && t.Value != ":"
	if b.inCondition && quantifies(t) && len(b.rest) > 1 && b.rest[1].Type == nameToken && (b.rest[1].Pos.Line == t.Pos.Line || len(b.brackets) > 0) {
		b.depth, b.run, b.binding = b.depth+b.run+1, 0, true
		return
	}
	switch t.Value {
	case "(", "[":
		b.brackets = append(b.brackets, b.depth)
		b.depth, b.run = b.depth+b.run+1, 0
	case ")", "]":
		if n := len(b.brackets); n > 0 {
			b.depth, b.brackets = b.brackets[n-1], b.brackets[:n-1]
		}
	case "{":
		b.braces++
	case "}":
		b.braces = max(b.braces-1, 0)
	case "not", "of":
		b.run++
	default:
		if b.last.Value != "of" {
			b.run = 0
		}
	}
}

func (b *breaker) endsItem() bool {
	// No item can go on with the start of another. Breaking there keeps a half-written line from swallowing the next.
	// The end of a quantifier's set, with the colon after it, only looks like the start of a field.
	atSet := b.binding && len(b.rest) > 1 && b.rest[1].Value == ":"
	if b.last.Type == faultyToken && !joins(b.rest[0]) || startsItem(b.rest) && !atSet {
		return true
	}
	goesOn := b.inCondition && (b.last.Value == ":" || b.last.Value == "has" && endsOperand(b.earlier) && b.earlier.Value != ".")
	return len(b.brackets) == 0 && !awaitsMore(b.last) && !goesOn && !joins(b.rest[0])
}

func quantifies(t lexer.Token) bool { return t.Value == "some" || t.Value == "every" }

func joins(t lexer.Token) bool { return t.Value == "if" || t.Value == "and" || t.Value == "or" }

func awaitsMore(t lexer.Token) bool {
	switch t.Value {
	case ",", "==", "!=", "<", "<=", ">", ">=", "=", "|", "not", "in", "is", "overlaps", "only":
		return true
	}
	return joins(t)
}

// startsItem reports whether the tokens can only be the start of an item or the end of a block.
func startsItem(tokens []lexer.Token) bool {
	first, second := tokens[0], lexer.Token{}
	if len(tokens) > 1 && tokens[1].Pos.Line == first.Pos.Line {
		second = tokens[1]
	}
	switch first.Value {
	case "allow", "deny", "never", "always", "let", "}":
		return true
	case "role", "exclusive", "layer", "given":
		return second.Type == nameToken || second.Value == ":"
	}
	return startsBlock(first, second) || second.Value == ":" || first.Type == stringToken && second.Type == nameToken && second.Value != "has"
}

// startsBlock reports whether two tokens start an object, a test or the context.
func startsBlock(first, second lexer.Token) bool {
	return first.Value == "object" && second.Type == nameToken || first.Value == "created" && second.Value == "object" ||
		first.Value == "test" && (second.Type == stringToken || second.Type == nameToken) ||
		first.Value == "context" && second.Value == "{"
}

// Leading returns the tokens of the item that the text ends in, for an editor whose cursor is there.
// It leaves out a word that touches the cursor, and reports false inside a string or a comment.
func Leading(text string) ([]string, bool) {
	const cursor = "cursor"
	text = strings.TrimRightFunc(text, InName)
	s := scan(text + cursor)
	if n := len(s.tokens); s.stopped || n == 0 || s.tokens[n-1].Value != cursor ||
		len(s.comments) > 0 && s.comments[len(s.comments)-1].Pos.Line == s.pos.Line {
		return nil, false
	}
	var item []string
	for b := s.breaker(); len(b.rest) > 0; {
		if t, _ := b.Next(); t.Type == breakToken || t.Value == "{" {
			item = item[:0]
		} else {
			item = append(item, t.Value)
		}
	}
	return item[:len(item)-1], true
}
