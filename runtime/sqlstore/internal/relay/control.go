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

// Control returns the first word of a statement in the query that could begin or end a transaction, or lift its
// limits. It returns "" if there is none. It guards against mistakes: whoever writes the SQL is trusted.
func Control(query string) string {
	if strings.Contains(strings.TrimRight(query, "; \t\r\n"), ";") {
		query = inert.ReplaceAllString(query, " ")
	}
	for statement := range strings.SplitSeq(query, ";") {
		switch word := strings.ToUpper(firstWord.FindStringSubmatch(statement)[1]); word {
		case "BEGIN", "START", "COMMIT", "END", "ROLLBACK", "ABORT", "PREPARE", "PRAGMA":
			return word
		}
	}
	return ""
}
