package syntax

import (
	"slices"
	"strings"

	"github.com/alecthomas/participle/v2/lexer"
)

// These name what the language lacks on purpose, and the way round it.
const (
	noArithmetic = "there is no arithmetic: let the application work the value out, and store it or pass it in the context"
	noFractions  = "there are no fractions: count in a smaller unit, such as cents, and write 1050 for 10.50"
	noUnits      = "a number has no unit, exponent or separator: write only digits, such as 86400 for a day in seconds"
	noPatterns   = "there are no text patterns: compare whole texts with `==` or `in [...]`, or let the application do the match, and store the result or pass it in the context"
	noImports    = "there are no imports, since a spec is one file: copy the declarations in, and share a rule or a let among objects by putting it at top level"
	// NoParameters answers those who declare or call a function.
	NoParameters = "a let takes no parameters: put it in the object that it is about, and ask it there, as in `Team(t).includes`"
	// ClockAdvice answers those who look for the time.
	ClockAdvice = "a spec has no clock: declare `context { required now: int }`, and use `context.now`"
)

// PatternAdvice answers a word by which other languages match texts, and is "" for any other.
func PatternAdvice(word string) string {
	switch strings.ToLower(strings.ReplaceAll(word, "_", "")) {
	case "like", "ilike", "match", "matches", "glob", "regex", "regexp", "starts", "ends", "begins",
		"startswith", "endswith", "beginswith", "hasprefix", "hassuffix":
		return noPatterns
	}
	return ""
}

func startsImport(t lexer.Token) bool {
	return t.Type == nameToken && slices.Contains([]string{"import", "include", "use", "using", "require", "from"}, strings.ToLower(t.Value))
}

// lacking answers an item that goes on with something that the language does not have, or else returns "".
func lacking(before []lexer.Token, found lexer.Token) string {
	first, last := before[0], before[len(before)-1]
	switch {
	case first.Value == "let" && len(before) == 2 && found.Value == "(":
		return NoParameters
	case found.Type == intToken && found.Value[0] == '-' && endsOperand(last) && (last.Type != intToken || innermost(before) != "["):
		return noArithmetic // The minus of `a -1` was read as part of the number.
	case !hasCondition(first):
		return ""
	case found.Value == "." && awaitsMore(last) && strings.ContainsAny(last.Value, "<=>"):
		return noFractions
	case found.Value == "(" && len(before) > 1 && before[len(before)-2].Value == ".":
		return PatternAdvice(last.Value)
	case found.Type == nameToken && (first.Value == "let" || slices.ContainsFunc(before, joins)):
		return PatternAdvice(found.Value)
	}
	return ""
}
