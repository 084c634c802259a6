package lsp

import (
	"strconv"
	"strings"
	"sync"
	"unicode/utf16"
	"unicode/utf8"

	"go.lsp.dev/protocol"

	"github.com/acgregate/acgen/internal/syntax"
	"github.com/acgregate/acgen/lang"
)

// document is one version of an open file. What takes parsing is worked out when it is first asked for.
type document struct {
	src []byte
	// text is what lang's positions refer to, and lines are its lines.
	text  string
	lines []string
	// marks counts the byte-order marks that the editor has on the first line, and text has not.
	marks int
	tree  func() *syntax.File
	draft func() *lang.Draft
}

func newDocument(content string) *document {
	d := &document{src: []byte(content)}
	d.text, _ = lang.Decode("", d.src)
	d.lines = strings.Split(d.text, "\n")
	d.marks = utf8.RuneCountInString(content[:len(content)-len(strings.TrimLeft(content, "\uFEFF"))])
	d.tree = sync.OnceValue(func() *syntax.File { return syntax.Parse(d.text) })
	d.draft = sync.OnceValue(func() *lang.Draft { return lang.LoadDraft(d.src) })
	return d
}

// split cuts a line at a position. One that is out of range stands for the nearest.
func (d *document) split(pos lang.Pos) (before, after string) {
	line := d.lines[min(max(pos.Line, 1), len(d.lines))-1]
	col := 1
	for i := range line {
		if col >= pos.Col {
			return line[:i], line[i:]
		}
		col++
	}
	return line, ""
}

// position converts to the protocol's count, which starts at 0 and is in UTF-16 units.
func (d *document) position(pos lang.Pos) protocol.Position {
	if pos.Line > len(d.lines) {
		pos = d.end()
	}
	before, _ := d.split(pos)
	units := 0
	if pos.Line <= 1 {
		units = d.marks
	}
	for _, r := range before {
		units += utf16.RuneLen(r)
	}
	return protocol.Position{Line: uint32(max(pos.Line-1, 0)), Character: uint32(units)}
}

func (d *document) pos(p protocol.Position) lang.Pos {
	if int(p.Line) >= len(d.lines) {
		return d.end()
	}
	pos, units := lang.Pos{Line: int(p.Line) + 1, Col: 1}, int(p.Character)
	if p.Line == 0 {
		units -= d.marks
	}
	for _, r := range d.lines[p.Line] {
		if units -= utf16.RuneLen(r); units < 0 {
			break
		}
		pos.Col++
	}
	return pos
}

func (d *document) end() lang.Pos {
	return lang.Pos{Line: len(d.lines), Col: utf8.RuneCountInString(d.lines[len(d.lines)-1]) + 1}
}

// token returns the word or string that starts at a position, or else one character.
func (d *document) token(pos lang.Pos) string {
	_, after := d.split(pos)
	if quoted, err := strconv.QuotedPrefix(after); err == nil && after[0] == '"' {
		return quoted
	}
	_, size := utf8.DecodeRuneInString(after)
	return after[:max(size, len(after)-len(strings.TrimLeftFunc(after, syntax.InName)))]
}

func (d *document) tokenRange(pos lang.Pos) protocol.Range {
	end := lang.Pos{Line: pos.Line, Col: pos.Col + utf8.RuneCountInString(d.token(pos))}
	return protocol.Range{Start: d.position(pos), End: d.position(end)}
}

// wordStart returns the start of the word that the cursor is in or just after.
func (d *document) wordStart(p protocol.Position) lang.Pos {
	pos := d.pos(p)
	before, _ := d.split(pos)
	pos.Col = utf8.RuneCountInString(strings.TrimRightFunc(before, syntax.InName)) + 1
	return pos
}

// leading returns the tokens of the item before a position. It reports false in a string or a comment.
func (d *document) leading(pos lang.Pos) ([]string, bool) {
	before, _ := d.split(pos)
	return syntax.Leading(strings.Join(d.lines[:pos.Line-1], "\n") + "\n" + before)
}

// declarationAt finds the name under the cursor, and the declaration that it uses or is.
func (d *document) declarationAt(p protocol.Position) (name, declared lang.Pos, ok bool) {
	name = d.wordStart(p)
	if declared, ok = d.draft().Uses[name]; ok {
		return name, declared, true
	}
	_, ok = d.symbolAt(name)
	return name, name, ok
}
