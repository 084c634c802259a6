package report

import (
	"slices"
	"strings"
)

// phrase is plain words with names from the spec among them. It holds no markup.
type phrase []span

type span struct {
	Text string
	Code bool
	// Anchor names the place on the page that explains the text, if there is one.
	Anchor string
}

func code(text string) phrase { return phrase{{Text: text, Code: true}} }

// say fills each % of a pattern with the next part.
func say(pattern string, parts ...phrase) phrase {
	var p phrase
	for i, text := range strings.Split(pattern, "%") {
		if i > 0 {
			p = append(p, parts[i-1]...)
		}
		if text != "" {
			p = append(p, span{Text: text})
		}
	}
	return p
}

func join(parts []phrase, separator string) phrase {
	var p phrase
	for i, part := range parts {
		if i > 0 {
			p = append(p, span{Text: separator})
		}
		p = append(p, part...)
	}
	return p
}

// statement is one phrase, or a phrase that introduces a list. A list shows its grouping, which a sentence cannot.
type statement struct {
	Words phrase
	Parts []statement
}

// after puts some words before a statement.
func (s statement) after(start phrase) statement {
	return statement{slices.Concat(start, s.Words), s.Parts}
}

// sentence ends a statement with a full stop, unless a list follows.
func (s statement) sentence() statement {
	if s.Parts == nil {
		s.Words = say("%.", s.Words)
	}
	return s
}

func (s statement) equal(other statement) bool {
	return slices.Equal(s.Words, other.Words) && slices.EqualFunc(s.Parts, other.Parts, statement.equal)
}

func either(first bool, a, b string) string {
	if first {
		return a
	}
	return b
}
