package relay

import (
	"regexp"
	"strings"
)

const comment = `--[^\n\r]*|/\*.*?\*/`

var (
	control = regexp.MustCompile(`(?is)^(?:\s|` + comment + `)*(begin|start|commit|end|rollback|abort|prepare|pragma)\b`)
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
		if found := control.FindStringSubmatch(statement); found != nil {
			return strings.ToUpper(found[1])
		}
	}
	return ""
}
