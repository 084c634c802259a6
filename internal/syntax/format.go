package syntax

import (
	"strings"
	"unicode/utf8"

	"github.com/alecthomas/participle/v2/lexer"
)

// Format lays out a file that has no errors. It writes the same tokens and comments in the same order,
// and breaks lines where the author did, so it can change neither meaning nor documentation.
func (f *File) Format() string {
	l := layout{comments: f.Comments, spread: spreadBraces(f.tokens)}
	for _, t := range f.tokens {
		if t.Type == breakToken {
			l.inItem = false
		} else {
			l.token(t)
		}
	}
	for _, c := range l.comments {
		l.comment(c, 0)
	}
	return l.String()
}

// spreadBraces marks, by offset, the braces of each block that does not fit on one line.
func spreadBraces(tokens []lexer.Token) map[int]bool {
	spread := map[int]bool{}
	var open []lexer.Position
	for _, t := range tokens {
		switch t.Value {
		case "{":
			open = append(open, t.Pos)
		case "}":
			first := open[len(open)-1]
			open = open[:len(open)-1]
			if first.Line != t.Pos.Line {
				spread[first.Offset], spread[t.Pos.Offset] = true, true
			}
		}
	}
	return spread
}

type line struct {
	gapAbove bool
	indent   int
	code     []byte
	comment  string
}

type opener struct {
	indent  int
	isBrace bool
}

type layout struct {
	lines    []line
	comments []Comment
	spread   map[int]bool
	open     []opener
	last     lexer.Token
	// lastLine is the line of the source that was written last, code or comment.
	lastLine int
	inItem   bool
}

func (l *layout) token(t lexer.Token) {
	closes := t.Value == "}" || t.Value == ")" || t.Value == "]"
	indent := l.indent(closes)
	for len(l.comments) > 0 && l.comments[0].Pos.Line < t.Pos.Line {
		l.comment(l.comments[0], indent)
		l.comments = l.comments[1:]
	}
	if closes {
		indent, l.open = l.open[len(l.open)-1].indent, l.open[:len(l.open)-1]
	}
	afterOpening := l.last.Value == "{" && l.spread[l.last.Pos.Offset]
	newLine := t.Pos.Line > l.last.Pos.Line || afterOpening || t.Value == "}" && l.spread[t.Pos.Offset]
	if newLine {
		l.lines = append(l.lines, line{gapAbove: l.gapBefore(t.Pos.Line) && !closes, indent: indent})
	}
	current := &l.lines[len(l.lines)-1]
	if !newLine && spaced(l.last, t) {
		current.code = append(current.code, ' ')
	}
	current.code = append(current.code, t.Value...)
	if t.Value == "{" || t.Value == "(" || t.Value == "[" {
		l.open = append(l.open, opener{current.indent, t.Value == "{"})
	}
	l.last, l.lastLine, l.inItem = t, t.Pos.Line, t.Value != "{"
}

// indent is the depth of a line that would start here, before any closing sign takes effect.
func (l *layout) indent(closes bool) int {
	depth, inBrackets := 0, false
	if n := len(l.open); n > 0 {
		depth, inBrackets = l.open[n-1].indent+1, !l.open[n-1].isBrace
	}
	if l.inItem && !inBrackets && !closes {
		depth++
	}
	return depth
}

// gapBefore reports whether an empty line of the source is kept. None is at the start of the file or of a block.
func (l *layout) gapBefore(sourceLine int) bool {
	opening := l.last.Value == "{" && l.lastLine == l.last.Pos.Line
	return l.lastLine > 0 && sourceLine > l.lastLine+1 && !opening
}

func (l *layout) comment(c Comment, indent int) {
	if !c.Trailing {
		l.lines = append(l.lines, line{gapAbove: l.gapBefore(c.Pos.Line), indent: indent})
	}
	l.lines[len(l.lines)-1].comment = "//" + c.Text
	l.lastLine = c.Pos.Line
}

func (l *layout) String() string {
	var out strings.Builder
	column := 0
	for i, line := range l.lines {
		if line.gapAbove {
			out.WriteByte('\n')
		}
		out.WriteString(strings.Repeat("\t", line.indent))
		out.Write(line.code)
		if line.annotated() {
			if i == 0 || !line.alignsWith(l.lines[i-1]) {
				column = commentColumn(l.lines[i:])
			}
			out.WriteString(strings.Repeat(" ", max(column-utf8.RuneCount(line.code), 0)+1))
		}
		out.WriteString(line.comment)
		out.WriteByte('\n')
	}
	return out.String()
}

func (l line) annotated() bool { return len(l.code) > 0 && l.comment != "" }

func (l line) alignsWith(above line) bool {
	return l.annotated() && above.annotated() && !l.gapAbove && l.indent == above.indent
}

// commentColumn is where the comments of the first run of lines start. An overlong line does not push the others out.
func commentColumn(lines []line) int {
	const widest = 80
	column := 0
	for i, l := range lines {
		if i > 0 && !l.alignsWith(lines[i-1]) {
			break
		}
		if width := utf8.RuneCount(l.code); width <= widest {
			column = max(column, width)
		}
	}
	return column
}
