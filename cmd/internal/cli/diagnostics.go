package cli

import (
	"fmt"
	"strings"
	"unicode"

	"golang.org/x/text/width"

	"github.com/acgregate/acgen/lang"
)

// excerptWidth is how many characters of a long line are shown on each side of the caret.
const excerptWidth = 100

// report prints diagnostics, each with its line of the spec, a caret and its suggestion.
func (e *env) report(s *spec, diagnostics ...lang.Diagnostic) {
	// A spec that cannot be decoded still gives as much text as could be made out.
	text, _ := lang.Decode(s.name, s.source)
	lines := strings.Split(text, "\n")
	paint := painterFor(e.stderr)
	for _, d := range diagnostics {
		tone, message := red, visible(d.Message)
		if d.Warning {
			tone, message = yellow, paint(yellow, "warning: ")+message
		}
		fmt.Fprintf(e.stderr, "%s %s [%s]\n", paint(bold, fmt.Sprintf("%s:%d:%d:", visible(d.File), d.Pos.Line, d.Pos.Col)), message, d.Code)
		if d.Pos.Line >= 1 && d.Pos.Line <= len(lines) && lines[d.Pos.Line-1] != "" {
			line, indent := excerpt(lines[d.Pos.Line-1], d.Pos.Col)
			fmt.Fprintf(e.stderr, "  %s\n  %s%s\n", line, indent, paint(tone, "^"))
		}
		if d.Suggestion != "" {
			fmt.Fprintf(e.stderr, "  %s\n", visible(d.Suggestion))
		}
	}
}

// excerpt returns the part of a line around a column, and the blanks that lead up to that column.
func excerpt(line string, col int) (shown, indent string) {
	runes := []rune(line)
	at := min(max(col-1, 0), len(runes))
	before, after := string(runes[max(at-excerptWidth, 0):at]), string(runes[at:min(at+excerptWidth, len(runes))])
	if at > excerptWidth {
		before = "..." + before
	}
	if at+excerptWidth < len(runes) {
		after += "..."
	}
	var blanks strings.Builder
	for _, r := range visible(before) {
		switch kind := width.LookupRune(r).Kind(); {
		case r == '\t':
			blanks.WriteByte('\t')
		case unicode.In(r, unicode.Mn, unicode.Me):
		case kind == width.EastAsianWide || kind == width.EastAsianFullwidth:
			blanks.WriteString("  ")
		default:
			blanks.WriteByte(' ')
		}
	}
	return visible(before + after), blanks.String()
}
