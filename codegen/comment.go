package codegen

import (
	"go/build/constraint"
	doc "go/doc/comment"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/dave/jennifer/jen"
)

// comment writes paragraphs as line comments, leaving out empty ones. The space or tab after the slashes
// keeps text from the spec from becoming a directive.
func comment(paragraphs ...string) *jen.Statement {
	out := jen.Null()
	for i, line := range commentLines(paragraphs...) {
		if i > 0 {
			out.Line()
		}
		out.Comment(line)
	}
	return out
}

// documented starts a declaration with a blank line and its comment.
func documented(paragraphs ...string) *jen.Statement {
	return jen.Line().Add(comment(paragraphs...)).Line()
}

// commentLines returns lines that gofmt leaves alone. It rewrites doc comments, and may rewrite its own result,
// so it is applied until nothing changes. What never settles is set off as a code block, which is never touched.
func commentLines(paragraphs ...string) []string {
	const mostRounds = 8
	lines := rawLines(paragraphs)
	for range mostRounds {
		next := reformatted(lines)
		if slices.Equal(next, lines) && !slices.ContainsFunc(lines, constraint.IsPlusBuild) {
			return lines
		}
		lines = next
	}
	return rawLines([]string{quoted(strings.FieldsFunc(strings.Join(paragraphs, "\n"), func(r rune) bool { return r == '\n' })...)})
}

// reformatted does to a doc comment what gofmt does.
func reformatted(lines []string) []string {
	var text strings.Builder
	for _, line := range lines {
		text.WriteString(strings.TrimPrefix(line[len("//"):], " ") + "\n")
	}
	var out []string
	for line := range strings.Lines(string(new(doc.Printer).Comment(new(doc.Parser).Parse(text.String())))) {
		if !strings.HasPrefix(line, "\t") {
			line = " " + line
		}
		out = append(out, strings.TrimRightFunc("//"+line, unicode.IsSpace))
	}
	return out
}

func rawLines(paragraphs []string) []string {
	var lines []string
	for _, paragraph := range paragraphs {
		if strings.TrimSpace(paragraph) == "" {
			continue
		}
		if len(lines) > 0 {
			lines = append(lines, "//")
		}
		for line := range strings.SplitSeq(paragraph, "\n") {
			lead := "// "
			if strings.HasPrefix(line, "\t") {
				lead = "//\t"
			}
			lines = append(lines, strings.TrimSpace(lead+harmless(strings.TrimSpace(line))))
		}
	}
	return lines
}

// quoted sets lines of the spec off as a code block.
func quoted(lines ...string) string {
	for i, line := range lines {
		lines[i] = "\t" + harmless(strings.TrimSpace(line))
	}
	return strings.Join(lines, "\n")
}

// harmless makes text fit for one line of a comment.
func harmless(text string) string {
	var out strings.Builder
	// The old form of build constraint is the one directive that may follow a space.
	if strings.HasPrefix(text, "+build") {
		out.WriteByte('\\')
	}
	for _, r := range text {
		if unicode.IsPrint(r) {
			out.WriteRune(r)
		} else {
			out.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		}
	}
	return out.String()
}
