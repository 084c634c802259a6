package bulk

import (
	"encoding/base64"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/go-json-experiment/json/jsontext"
)

// bytesMark starts a JSON string that holds base64. JSON has no other way to hold bytes that are not UTF-8 in
// a key, and hardly any real text starts with this character.
const bytesMark = "\x00"

func needsBase64(text string) bool {
	return !utf8.ValidString(text) || strings.HasPrefix(text, bytesMark)
}

// appendText also escapes what could steer a terminal, or what an editor could take for a line end.
func appendText(b []byte, text string) []byte {
	if needsBase64(text) {
		text = bytesMark + base64.StdEncoding.EncodeToString([]byte(text))
	}
	b = append(b, '"')
	for _, r := range text {
		switch {
		case r == '"' || r == '\\':
			b = append(b, '\\', byte(r))
		case r == '\n':
			b = append(b, `\n`...)
		case unicode.IsGraphic(r):
			b = utf8.AppendRune(b, r)
		default:
			for _, unit := range utf16.AppendRune(nil, r) {
				b = fmt.Appendf(b, `\u%04x`, unit)
			}
		}
	}
	return append(b, '"')
}

// decodeText takes base64 only as appendText writes it, so that no name has a second spelling.
func decodeText(text string) (string, error) {
	encoded, marked := strings.CutPrefix(text, bytesMark)
	if !marked {
		return text, nil
	}
	raw, err := base64.StdEncoding.DecodeString(encoded)
	if err != nil || !needsBase64(string(raw)) || base64.StdEncoding.EncodeToString(raw) != encoded {
		return "", errors.New(`a string that starts with \u0000 must go on with the base64 of bytes that JSON cannot hold otherwise`)
	}
	return string(raw), nil
}

// appendInt quotes a number that a tool such as jq would round.
func appendInt(b []byte, n int64) []byte {
	const exact = 1 << 53
	if n > -exact && n < exact {
		return strconv.AppendInt(b, n, 10)
	}
	return append(strconv.AppendInt(append(b, '"'), n, 10), '"')
}

func parseInt(text string) (n int64, ok bool) {
	n, err := strconv.ParseInt(text, 10, 64)
	return n, err == nil && strconv.FormatInt(n, 10) == text
}

func appendList[Item any](b []byte, brackets string, items []Item, appendItem func([]byte, Item) []byte) []byte {
	b = append(b, brackets[0])
	for i, item := range items {
		if i > 0 {
			b = append(b, ',')
		}
		b = appendItem(b, item)
	}
	return append(b, brackets[1])
}

// node is a JSON value whose strings have been decoded.
type node struct {
	kind jsontext.Kind
	// name is the node's key in an object, and text a string's content or a number's digits.
	name, text string
	items      []node
}

// parser is stricter than encoding/json, which would take the last of two equal keys and mend broken escapes.
type parser struct{ tokens jsontext.Decoder }

func (p *parser) parse(line string) (node, error) {
	p.tokens.Reset(strings.NewReader(line))
	n, err := p.value()
	if fault, ok := errors.AsType[*jsontext.SyntacticError](err); ok {
		if errors.Is(err, io.ErrUnexpectedEOF) {
			return n, errors.New("the JSON stops short: the file is cut off, or an object takes more than one line")
		}
		column := utf8.RuneCountInString(line[:min(int(fault.ByteOffset), len(line))]) + 1
		return n, fmt.Errorf("bad JSON at column %d: %w", column, fault.Err)
	}
	if err == nil && strings.TrimSpace(line[p.tokens.InputOffset():]) != "" {
		err = errors.New("something follows the JSON: write one object on each line, with no comma after it")
	}
	return n, err
}

func (p *parser) value() (n node, err error) {
	token, err := p.tokens.ReadToken()
	if err != nil {
		return n, err
	}
	switch n.kind = token.Kind(); n.kind {
	case jsontext.KindString:
		n.text, err = decodeText(token.String())
	case jsontext.KindNumber:
		n.text = token.String()
	case jsontext.KindBeginArray, jsontext.KindBeginObject:
		err = p.items(&n)
	default:
	}
	return n, err
}

func (p *parser) items(n *node) error {
	for {
		item, err := p.value()
		if err != nil || item.kind == jsontext.KindEndArray || item.kind == jsontext.KindEndObject {
			return err
		}
		if n.kind == jsontext.KindBeginObject {
			name := item.text
			if item, err = p.value(); err != nil {
				return err
			}
			item.name = name
		}
		n.items = append(n.items, item)
	}
}

// describe names a value in a fault.
func (n *node) describe() string {
	switch n.kind {
	case jsontext.KindString:
		return "the string " + quote(n.text)
	case jsontext.KindNumber:
		return "the number " + n.text[:min(len(n.text), longestQuote)]
	case jsontext.KindBeginArray:
		return "an array"
	case jsontext.KindBeginObject:
		return "an object"
	default:
		return n.kind.String()
	}
}

const longestQuote = 60

func quote(text string) string {
	if len(text) > longestQuote {
		return strconv.Quote(text[:longestQuote]) + "..."
	}
	return strconv.Quote(text)
}
