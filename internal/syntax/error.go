package syntax

import (
	"fmt"
	"iter"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/agnivade/levenshtein"
	"github.com/alecthomas/participle/v2/lexer"
)

// The limits that keep reading a spec cheap. Each is checked before the grammar sees a token.
const (
	MaxSize     = 4 << 20
	maxTokens   = 150_000
	maxItem     = 50_000 // tokens
	maxDeclared = 20_000 // objects, and lets
	maxNesting  = 100
	maxName     = 200
	maxErrors   = 50
)

// Pos is a place in decoded text. Both numbers start at 1, and Col counts characters.
type Pos struct{ Line, Col int }

// PosOf returns where a token starts.
func PosOf(t lexer.Token) Pos { return Pos{t.Pos.Line, t.Pos.Column} }

// Error is a fault in the text of a spec.
type Error struct {
	Pos        Pos
	Code       string
	Message    string
	Suggestion string
}

// Quote sets a piece of a spec off in a message, cut short if it is long.
func Quote(text string) string {
	const most = 60
	count := 0
	for i := range text {
		if count++; count > most {
			return "`" + text[:i] + "...`"
		}
	}
	return "`" + text + "`"
}

// DidYouMean suggests the candidate that word is most likely a slip for, or returns "".
func DidYouMean(word string, candidates iter.Seq[string]) string {
	best, least := "", max(1, utf8.RuneCountInString(word)/3)+1
	for candidate := range candidates {
		if candidate == word || max(len(candidate)-len(word), len(word)-len(candidate)) > least*utf8.UTFMax {
			continue
		}
		if d := distance(word, candidate); d < least || d == least && candidate < best {
			best, least = candidate, d
		}
	}
	if best == "" {
		return ""
	}
	return fmt.Sprintf("did you mean `%s`?", best)
}

// distance counts slips of the finger. Case is free, and two swapped letters are one slip.
func distance(a, b string) int {
	a, b = strings.ToLower(a), strings.ToLower(b)
	d := levenshtein.ComputeDistance(a, b)
	if d == 2 && slices.Equal(slices.Sorted(slices.Values([]rune(a))), slices.Sorted(slices.Values([]rune(b)))) {
		return 1
	}
	return d
}
