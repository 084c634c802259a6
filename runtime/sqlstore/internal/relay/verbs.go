package relay

import (
	"regexp"
	"strings"
)

const comment = `--[^\n\r]*|/\*.*?\*/`

var (
	firstWord = regexp.MustCompile(`(?s)^(?:\s|` + comment + `)*(\w*)`)
	// inert is where a semicolon ends nothing.
	inert = regexp.MustCompile(`(?s)` + comment + `|\b[eE]'(?:[^'\\]|\\.|'')*'|'[^']*'|"[^"]*"|\$\$.*?\$\$`)
)

// Verbs returns the first word of each statement in a query, in upper case. It is good for catching mistakes,
// and no more: whoever writes the SQL is trusted.
func Verbs(query string) (verbs []string) {
	if query = strings.TrimRight(query, "; \t\r\n"); strings.Contains(query, ";") {
		query = inert.ReplaceAllString(query, " ")
	}
	for statement := range strings.SplitSeq(query, ";") {
		verbs = append(verbs, strings.ToUpper(firstWord.FindStringSubmatch(statement)[1]))
	}
	return verbs
}
