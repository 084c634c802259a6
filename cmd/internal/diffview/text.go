package diffview

import (
	"fmt"
	"slices"
	"strings"
)

// Tone is how much a line should stand out.
type Tone uint8

// A gain is an Alarm, and a loss a Caution.
const (
	Plain Tone = iota
	Heading
	Caution
	Alarm
)

// Text passes each line of the report for a terminal to emit, which must make it safe to print.
func (v *View) Text(emit func(tone Tone, line string)) {
	for _, f := range v.Findings {
		emit(Heading, f.title()+" by this edit:")
		for _, e := range f.Edit {
			emit(Plain, "  "+e.signed())
		}
		for _, s := range f.sides() {
			s.text(f.Edit, emit)
		}
		emit(Plain, "")
	}
	if len(v.Hazards) > 0 {
		emit(Heading, "Stored data is at risk:")
		for _, h := range v.Hazards {
			emit(Alarm, fmt.Sprintf("  %s: %s [%s]", h.At.position(), h.Message, h.Code))
		}
		emit(Plain, "  "+hazardNote)
		emit(Plain, "")
	}
	if len(v.Unknown) > 0 {
		emit(Heading, "Whether these change is unknown:")
		for _, d := range v.Unknown {
			emit(Alarm, "  "+d.String())
		}
		emit(Plain, "")
	}
	emit(Heading, v.summary())
}

func (s side) text(edit []excerpt, emit func(Tone, string)) {
	emit(Plain, "")
	for _, r := range rowsOf(s.Actions) {
		emit(s.tone, fmt.Sprintf("  %s on %s: %s %s", s.title, r.object, r.verbs, r.targets))
	}
	for _, rule := range s.Rules {
		if slices.Contains(edit, rule) {
			emit(Plain, "  through "+rule.position())
		} else {
			emit(Plain, "  through "+rule.String())
		}
	}
	emit(Plain, "  "+strings.ToLower(s.exampleTitle)+":")
	for _, line := range s.Example {
		emit(Plain, "    "+line)
	}
}
