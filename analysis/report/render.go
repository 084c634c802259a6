package report

import (
	"bytes"
	"context"
	_ "embed"
	"fmt"
	htmltemplate "html/template"
	"io"
	"regexp"
	"slices"
	"strings"
	"text/template"
	"unicode"

	"github.com/acgregate/acgen/internal/spell"
	"github.com/acgregate/acgen/lang"
)

var (
	//go:embed sheet.md.tmpl
	markdownLayout string
	//go:embed sheet.html.tmpl
	htmlLayout string
	//go:embed sheet.css
	styles string
)

// Markdown returns the sheet in GitHub's Markdown, with the layer graph in Mermaid. The context bounds the proofs.
func Markdown(ctx context.Context, policy *lang.Policy) []byte {
	functions := template.FuncMap{
		"text": markdownText, "code": markdownCode, "words": markdownPhrase, "label": mermaidLabel, "indented": markdownBlock,
		"paragraphs": paragraphs, "advice": advice, "list": markdownList,
	}
	return render(ctx, template.Must(template.New("sheet").Funcs(functions).Parse(markdownLayout)).Execute, policy)
}

// HTML returns the sheet as one page that loads nothing and runs no script. The context bounds the proofs.
func HTML(ctx context.Context, policy *lang.Policy) []byte {
	functions := htmltemplate.FuncMap{
		"text":       func(text string) string { return spell.Printable(oneLine(text)) },
		"paragraphs": paragraphs, "advice": advice,
		"styles": func() htmltemplate.CSS { return htmltemplate.CSS(styles) },
	}
	return render(ctx, htmltemplate.Must(htmltemplate.New("sheet").Funcs(functions).Parse(htmlLayout)).Execute, policy)
}

func render(ctx context.Context, execute func(io.Writer, any) error, policy *lang.Policy) []byte {
	var out bytes.Buffer
	if err := execute(&out, sheetOf(ctx, policy)); err != nil {
		panic(err) // The layouts are ours, and a buffer takes every write.
	}
	return out.Bytes()
}

// advice sets apart the code that a suggestion has between backticks.
func advice(suggestion string) phrase {
	var p phrase
	for i, text := range strings.Split(suggestion, "`") {
		p = append(p, span{Text: text, Code: i%2 == 1})
	}
	return p
}

func paragraphs(doc string) []string {
	all := strings.Split(doc, "\n\n")
	for i := range all {
		all[i] = strings.TrimSpace(all[i]) // Markdown would read an indented one as code.
	}
	return slices.DeleteFunc(all, func(p string) bool { return p == "" })
}

func oneLine(text string) string { return strings.ReplaceAll(text, "\n", " ") }

// markup matches what could start formatting or a link anywhere, or a block at the start of a line.
var markup = regexp.MustCompile("[\\\\`*_\\[\\]<>&|~$#@]|^\\s*(?:[-+=]|\\d+[.)])|:/|(?i:www)\\.|:\\w+:")

func markdownText(text string) string {
	return markup.ReplaceAllStringFunc(spell.Printable(oneLine(text)), func(found string) string {
		var escaped strings.Builder
		for _, r := range found {
			if !unicode.IsLetter(r) && !unicode.IsDigit(r) && r != ' ' {
				escaped.WriteByte('\\')
			}
			escaped.WriteRune(r)
		}
		return escaped.String()
	})
}

func markdownCode(text string) string {
	// Renderers disagree on these two inside a code span in a table.
	if strings.ContainsAny(text, "`|") {
		return "<code>" + markdownText(text) + "</code>"
	}
	return "`" + spell.Printable(text) + "`"
}

// markdownBlock indents lines, which unlike a fence they cannot end.
func markdownBlock(text string) string {
	return "    " + strings.ReplaceAll(strings.TrimSpace(text), "\n", "\n    ")
}

func markdownPhrase(p phrase) string {
	var out strings.Builder
	for _, s := range p {
		if s.Code {
			out.WriteString(markdownCode(s.Text))
		} else {
			out.WriteString(markdownText(s.Text))
		}
	}
	return out.String()
}

// markdownList gives a line to each statement, and indents its parts beneath it.
func markdownList(parts []statement) string {
	var out strings.Builder
	for _, part := range parts {
		out.WriteString("\n- " + markdownPhrase(part.Words) + strings.ReplaceAll(markdownList(part.Parts), "\n", "\n  "))
	}
	return out.String()
}

func mermaidLabel(text string) string {
	var out strings.Builder
	for _, r := range text {
		if unicode.IsLetter(r) || unicode.IsDigit(r) || strings.ContainsRune(" ,.", r) {
			out.WriteRune(r)
		} else {
			fmt.Fprintf(&out, "#%d;", r)
		}
	}
	return out.String()
}
