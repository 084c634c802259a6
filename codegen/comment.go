package codegen

import (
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

func commentLines(paragraphs ...string) []string {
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
			lines = append(lines, lead+harmless(strings.TrimSpace(line)))
		}
	}
	return lines
}

// quoted sets lines of the spec off as a code block.
func quoted(lines ...string) string {
	for i, line := range lines {
		lines[i] = "\t" + harmless(line)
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
