package admin

import (
	"encoding/json"
	"fmt"
	"io"
	"strings"
	"unicode"
	"unicode/utf16"
)

// format is the flag of the commands that show something.
type format struct {
	Format string `enum:"text,json" default:"text" help:"The form of the output: text or json."`
}

// show writes a command's result as JSON, or else its text.
func show[Result any](w io.Writer, f format, result Result, text string) error {
	if f.Format == "json" {
		encoded, err := json.MarshalIndent(result, "", "  ")
		if err != nil {
			return err
		}
		text = escapeInvisible(string(encoded)) + "\n"
	}
	_, err := io.WriteString(w, text)
	return err
}

// escapeInvisible escapes what JSON allows in a string although it could steer a terminal or reorder text.
func escapeInvisible(encoded string) string {
	var out strings.Builder
	for _, r := range encoded {
		if r == '\n' || unicode.IsGraphic(r) {
			out.WriteRune(r)
			continue
		}
		for _, unit := range utf16.AppendRune(nil, r) {
			fmt.Fprintf(&out, `\u%04x`, unit)
		}
	}
	return out.String()
}

// list keeps JSON from having null for an empty list.
func list[Item any](items []Item) []Item { return append([]Item{}, items...) }

// dryRun is the flag of the commands that change much.
type dryRun struct {
	DryRun bool `help:"Show what would change, and change nothing."`
}

// did returns a verb's past tense, or its "would" form in a dry run.
func (d dryRun) did(verb, past string) string {
	if d.DryRun {
		return "would " + verb
	}
	return past
}

func count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprint(n, " ", noun)
}
