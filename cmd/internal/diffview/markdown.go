package diffview

import (
	"fmt"
	"strings"
)

// Markdown returns the report as a pull-request comment. All that comes from a spec or a file name is
// inside code, where it cannot become markup, a link or a mention. Visible must remove line breaks.
func (v *View) Markdown(visible func(string) string) string {
	page := markdown{visible: visible}
	page.paragraph("### acgen diff: " + v.summary())
	for _, f := range v.Findings {
		page.paragraph("#### " + f.title())
		page.code("diff", each(f.Edit, excerpt.signed))
		for _, s := range f.sides() {
			page.side(s)
		}
	}
	if len(v.Hazards) > 0 {
		page.paragraph("#### Stored data is at risk")
		for _, h := range v.Hazards {
			page.code("text", []string{h.At.String(), h.Message + " [" + h.Code + "]"})
		}
		page.paragraph(hazardNote)
	}
	if len(v.Unknown) > 0 {
		page.paragraph("#### Whether these change is unknown")
		page.code("text", each(v.Unknown, doubt.String))
	}
	return strings.Join(page.blocks, "\n\n") + "\n"
}

type markdown struct {
	visible func(string) string
	blocks  []string
}

func (m *markdown) paragraph(text string) { m.blocks = append(m.blocks, text) }

func (m *markdown) side(s side) {
	table := "| Object | Verbs " + s.title + " | Fields or roles |\n|---|---|---|"
	for _, r := range rowsOf(s.Actions) {
		// Names have no backticks or bars.
		table += fmt.Sprintf("\n| `%s` | %s | `%s` |", r.object, r.verbs, r.targets)
	}
	m.paragraph(table)
	if len(s.Rules) > 0 {
		m.paragraph("Through:")
		m.code("text", each(s.Rules, excerpt.String))
	}
	m.paragraph(s.exampleTitle + ":")
	m.code("text", s.Example)
}

// code adds a block whose fence is longer than any that the lines hold.
func (m *markdown) code(language string, lines []string) {
	text, fence := strings.Join(each(lines, m.visible), "\n"), "```"
	for strings.Contains(text, fence) {
		fence += fence
	}
	m.paragraph(fence + language + "\n" + text + "\n" + fence)
}
