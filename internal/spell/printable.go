package spell

import (
	"strconv"
	"strings"
	"unicode"
)

// Printable replaces by escapes the characters that could steer a terminal, or hide or reorder text. A tab becomes a space.
func Printable(text string) string {
	var out strings.Builder
	for _, r := range text {
		switch {
		case r == '\t':
			out.WriteByte(' ')
		case unicode.IsGraphic(r):
			out.WriteRune(r)
		default:
			out.WriteString(strings.Trim(strconv.QuoteRune(r), "'"))
		}
	}
	return out.String()
}
