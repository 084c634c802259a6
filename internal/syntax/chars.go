package syntax

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"
)

// InName reports whether r can stand in a name after its first letter.
func InName(r rune) bool {
	return r == '_' || (unicode.IsLetter(r) || unicode.IsDigit(r) || unicode.IsMark(r)) && !invisible(r)
}

func startsName(r rune) bool { return unicode.IsLetter(r) && !invisible(r) }

// IsName reports whether text has the form of a name. It may still be Reserved.
func IsName(text string) bool {
	first, _ := utf8.DecodeRuneInString(text)
	return startsName(first) && strings.TrimLeftFunc(text, InName) == "" && utf8.RuneCountInString(text) <= maxName
}

// invisible reports whether r shows nothing, or changes how the text around it is shown.
// Such a character could make a spec read differently from what it means.
func invisible(r rune) bool {
	if r < utf8.RuneSelf {
		return r < ' ' && r != '\t' || r == 0x7f
	}
	return unicode.In(r, unicode.Cc, unicode.Cf, unicode.Zl, unicode.Zp,
		unicode.Variation_Selector, unicode.Other_Default_Ignorable_Code_Point)
}

// shapes reports whether the invisible r picks the form of the character before it, as in emoji and Persian.
func shapes(before, r rune) bool {
	const nonJoiner, joiner, emojiStyle = '\u200C', '\u200D', '\uFE0F'
	if before == emojiStyle {
		return r == joiner
	}
	return before >= utf8.RuneSelf && !invisible(before) &&
		(r == nonJoiner || r == joiner || unicode.Is(unicode.Variation_Selector, r))
}

func oddSpace(r rune) bool { return r >= utf8.RuneSelf && unicode.Is(unicode.Zs, r) }

const curlyQuotes = "“”„‟‘’‚‛«»＂"

// stray says what is wrong with a character that has no place where it stands.
func stray(r rune) (code, message, suggestion string) {
	switch {
	case r == '\u00A0' || r == '\u202F' || r == '\u2007':
		return "odd-space", fmt.Sprintf("a no-break space (%U) only looks like a space", r), "type a plain space"
	case oddSpace(r):
		return "odd-space", fmt.Sprintf("a typographic space (%U) only looks like a space", r), "type a plain space"
	case unicode.Is(unicode.Bidi_Control, r):
		return "invisible-character", fmt.Sprintf("a bidirectional control character (%U) can make a line read differently from what it means", r), "remove it"
	case invisible(r):
		return "invisible-character", fmt.Sprintf("an invisible character (%U) can make a line read differently from what it means", r), "remove it"
	case strings.ContainsRune(curlyQuotes, r):
		return "curly-quote", fmt.Sprintf("a curly quote (%c) cannot start or end a string", r), `use straight double quotes: "`
	}
	shown := fmt.Sprintf("%c (%U)", r, r)
	if !unicode.IsGraphic(r) || unicode.IsMark(r) {
		shown = fmt.Sprintf("%U", r)
	}
	return "bad-character", "the character " + shown + " has no meaning here", habits[r]
}

// habits answers the signs that other languages, and word processors, have taught people.
var habits = map[rune]string{
	'\'': `strings stand in double quotes: "`,
	'`':  `strings stand in double quotes: "`,
	'&':  "write `and`",
	'|':  "write `or`",
	'!':  "write `not`",
	'#':  "comments start with `//`",
	'/':  "comments start with `//`",
	';':  "a line break ends an item",
	'_':  "a name starts with a letter",
	'-':  "a name holds only letters, digits and `_`, and " + noArithmetic,
	'~':  noPatterns,
	'+':  noArithmetic,
	'%':  noArithmetic,
	'–':  "write a plain minus: -",
	'−':  "write a plain minus: -",
	'≠':  "write `!=`",
	'≤':  "write `<=`",
	'≥':  "write `>=`",
}
