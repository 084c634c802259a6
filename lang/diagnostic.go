package lang

import (
	"fmt"
	"strings"
)

// Diagnostic is a finding about a spec, in a reviewer's words.
type Diagnostic struct {
	File string
	Pos  Pos
	// Code names the kind of finding. It is stable, and in lower case with hyphens.
	Code    string
	Warning bool
	Message string
	// Suggestion says how to mend it, where that is known.
	Suggestion string
}

func (d Diagnostic) String() string {
	return fmt.Sprintf("%s:%d:%d: %s", d.File, d.Pos.Line, d.Pos.Col, d.Message)
}

// Diagnostics is the error that a faulty spec gives, in source order.
type Diagnostics []Diagnostic

func (ds Diagnostics) Error() string {
	lines := make([]string, len(ds))
	for i, d := range ds {
		lines[i] = d.String()
	}
	return strings.Join(lines, "\n")
}
