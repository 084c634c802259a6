package syntax

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/alecthomas/participle/v2/lexer"
	"golang.org/x/text/unicode/norm"
)

// The kinds of token.
const (
	nameToken lexer.TokenType = iota + 1
	reservedToken
	stringToken
	intToken
	signToken
	// breakToken is a line break that ends an item.
	breakToken
	// faultyToken stands for text that the scanner has already reported.
	faultyToken
)

// Reserved reports whether a word cannot be a name.
func Reserved(word string) bool {
	switch word {
	case "allow", "deny", "never", "always", "if", "only", "and", "or", "not", "in", "is", "overlaps", "let",
		"true", "false", "user", "subject", "value", "context":
		return true
	}
	return false
}

// Comment is one line's comment, without the slashes and the white space at its end.
type Comment struct {
	Text     string
	Pos      Pos
	Trailing bool
}

// Prose returns the comment without the space that follows its slashes.
func (c Comment) Prose() string { return strings.TrimPrefix(c.Text, " ") }

// scanner cuts text into tokens. A token's Offset is into flat, which holds all of them on one line, evenly spaced.
type scanner struct {
	rest     string
	pos      Pos
	tokens   []lexer.Token
	comments []Comment
	flat     strings.Builder
	widths   widths
	errors   []Error
	// objects and lets count declarations, so that a vast chain of either is refused before it is parsed.
	objects, lets int
	// stopped is set when a limit ends the scan.
	stopped bool
}

func scan(text string) *scanner {
	s := &scanner{rest: text, pos: Pos{1, 1}, widths: widths{}}
	for s.rest != "" && !s.stopped {
		s.step()
		switch {
		case len(s.tokens)+len(s.comments) > maxTokens:
			s.exceed(s.pos, fmt.Sprintf("the spec has more than the limit of %d words, signs and comments", maxTokens))
		case max(s.objects, s.lets) > maxDeclared:
			s.exceed(s.pos, fmt.Sprintf("the spec has more than the limit of %d objects, or of as many lets", maxDeclared))
		}
	}
	return s
}

func (s *scanner) breaker() *breaker { return &breaker{rest: s.tokens, widths: s.widths} }

func (s *scanner) step() {
	switch r, _ := utf8.DecodeRuneInString(s.rest); {
	case r == '\n':
		s.rest, s.pos = s.rest[1:], Pos{s.pos.Line + 1, 1}
	case r == ' ' || r == '\t':
		s.skip(1)
	case startsName(r):
		s.word()
	case r == '"':
		s.quoted()
	case isDigit(s.rest, 0) || r == '-' && isDigit(s.rest, 1):
		s.number()
	case strings.HasPrefix(s.rest, "//"):
		s.comment()
	case strings.ContainsRune("=!<>", r) && strings.HasPrefix(s.rest[1:], "="):
		s.emit(signToken, s.rest[:2], 2)
	case strings.ContainsRune("{}()[],.:*=<>|", r) && !strings.HasPrefix(s.rest, "||"):
		s.emit(signToken, s.rest[:1], 1)
	default:
		code, message, suggestion := stray(r)
		if r == '/' && isDigit(strings.TrimLeft(s.rest[1:], " "), 0) {
			suggestion = noArithmetic
		}
		s.spoil(Error{s.pos, code, message, suggestion})
	}
}

func isDigit(text string, i int) bool { return i < len(text) && '0' <= text[i] && text[i] <= '9' }

func (s *scanner) skip(size int) {
	s.pos.Col += utf8.RuneCountInString(s.rest[:size])
	s.rest = s.rest[size:]
}

func (s *scanner) line() string {
	line, _, _ := strings.Cut(s.rest, "\n")
	return line
}

func (s *scanner) emit(kind lexer.TokenType, value string, size int) {
	t := lexer.Token{Type: kind, Value: value, Pos: lexer.Position{Line: s.pos.Line, Column: s.pos.Col}}
	if n := len(s.tokens); n > 0 {
		before := s.tokens[n-1]
		if spaced(before, t) {
			s.flat.WriteByte(' ')
		}
		if kind == nameToken && before.Value == "object" && before.Pos.Line == t.Pos.Line {
			s.objects++
		} else if before.Value == "let" {
			s.lets++
		}
	}
	t.Pos.Offset = s.flat.Len()
	s.flat.WriteString(value)
	if value != s.rest[:size] {
		s.widths[t.Pos.Offset] = utf8.RuneCountInString(s.rest[:size])
	}
	if len(s.tokens) == cap(s.tokens) {
		s.tokens = slices.Grow(s.tokens, len(s.tokens)+16) // append would grow by quarters, and copy five times as much
	}
	s.tokens = append(s.tokens, t)
	s.skip(size)
}

// spaced reports whether a space belongs between two tokens on one line.
func spaced(before, t lexer.Token) bool {
	switch before.Value {
	case "(", "[", ".", "*":
		return false
	}
	switch t.Value {
	case ")", "]", ",", ".", ":":
		return false
	case "(", "[":
		return before.Type != nameToken && before.Value != ")" && before.Value != "]"
	case "}":
		return before.Value != "{"
	}
	return true
}

// word reads a name. It is put in NFC, so that two spellings that look the same are one name.
func (s *scanner) word() {
	size := len(s.rest) - len(strings.TrimLeftFunc(s.rest, InName))
	switch word := s.rest[:size]; {
	case Reserved(word):
		s.emit(reservedToken, word, size)
	case utf8.RuneCountInString(word) > maxName || !IsName(norm.NFC.String(word)):
		s.exceed(s.pos, fmt.Sprintf("this name is longer than the limit of %d characters, or has too many accents on one letter", maxName))
	default:
		s.emit(nameToken, norm.NFC.String(word), size)
	}
}

func (s *scanner) number() {
	after := strings.TrimLeftFunc(s.rest[1:], func(r rune) bool { return InName(r) || r == '.' })
	text := s.rest[:len(s.rest)-len(after)]
	if _, err := strconv.ParseInt(text, 10, 64); err != nil {
		message, suggestion := Quote(text)+" is not a whole number", noUnits
		switch strings.Trim(text, "-0123456789") {
		case "":
			message, suggestion = Quote(text)+" does not fit in 64 bits", ""
		case ".":
			suggestion = noFractions
		}
		s.spoil(Error{s.pos, "bad-number", message, suggestion})
		return
	}
	s.emit(intToken, text, len(text))
}

func (s *scanner) quoted() {
	end := 1
	for end < len(s.rest) && s.rest[end] != '"' && s.rest[end] != '\n' {
		if s.rest[end] == '\\' && !strings.HasPrefix(s.rest[end+1:], "\n") {
			end++
		}
		end++
	}
	if end >= len(s.rest) || s.rest[end] != '"' {
		s.spoil(s.unclosedString())
		return
	}
	text := s.rest[:end+1]
	if e := s.hidden(text, true); e != nil {
		s.spoil(*e)
	} else if _, err := strconv.Unquote(text); err != nil {
		s.spoil(Error{s.pos, "bad-string", "this string has a backslash that starts no known escape", `write \\ for a backslash`})
	} else {
		s.emit(stringToken, text, len(text))
	}
}

func (s *scanner) unclosedString() Error {
	line := s.line()
	if i := strings.IndexAny(line, curlyQuotes); i >= 0 {
		r, _ := utf8.DecodeRuneInString(line[i:])
		code, message, suggestion := stray(r)
		return Error{Pos{s.pos.Line, s.pos.Col + utf8.RuneCountInString(line[:i])}, code, message, suggestion}
	}
	return Error{s.pos, "bad-string", "this string is not closed on its line", `end it with "`}
}

func (s *scanner) comment() {
	line := s.line()
	if e := s.hidden(line, false); e != nil {
		s.report(*e)
	}
	trailing := len(s.tokens) > 0 && s.tokens[len(s.tokens)-1].Pos.Line == s.pos.Line
	s.comments = append(s.comments, Comment{strings.TrimRight(line[2:], " \t"), s.pos, trailing})
	s.skip(len(line))
}

// hidden finds the first character that a reader would miss in the string or comment that starts here.
func (s *scanner) hidden(text string, isString bool) *Error {
	pos, before := s.pos, rune(0)
	for _, r := range text {
		if invisible(r) && !shapes(before, r) || isString && oddSpace(r) {
			code, message, suggestion := stray(r)
			if isString {
				suggestion += ", or write " + strings.Trim(strconv.QuoteRuneToASCII(r), "'") + " if the string must hold it"
			}
			return &Error{pos, code, message, suggestion}
		}
		pos.Col++
		before = r
	}
	return nil
}

// spoil reports a fault and gives up on its line, keeping only a brace at its end, which opens a block.
func (s *scanner) spoil(e Error) {
	s.report(e)
	line := s.line()
	code, _, _ := strings.Cut(line, " //")
	code = strings.TrimRight(code, " \t")
	size := len(line)
	if strings.HasSuffix(code, "{") {
		size = len(code) - 1
	}
	s.emit(faultyToken, "?", size)
}

func (s *scanner) report(e Error) {
	s.errors = append(s.errors, e)
	s.stopped = len(s.errors) >= maxErrors
}

func (s *scanner) exceed(pos Pos, message string) {
	s.errors = append(s.errors, Error{pos, "limit", message, ""})
	s.stopped = true
}
