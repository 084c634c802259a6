package lint

import (
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/acgregate/acgen/lang"
)

var acceptPattern = regexp.MustCompile(`^\s*accept\s+(sidestep\b[a-z-]*|[a-z]+(?:-[a-z]+)+|races\b)\s*(:?)(.*)$`)

// parseAccept reads a comment. Prose such as "accept read-only guests" is not a directive.
func parseAccept(comment string) (code, reason string, ok bool) {
	// Text that was pasted from a page may have no-break spaces, which look like plain ones.
	match := acceptPattern.FindStringSubmatch(strings.Map(func(r rune) rune { return either(unicode.Is(unicode.Zs, r), ' ', r) }, comment))
	if match == nil {
		return "", "", false
	}
	code, reason = match[1], strings.TrimSpace(match[3])
	return code, reason, match[2] == ":" || slices.Contains(acceptable, code) || code == races && reason == ""
}

func howToAccept(code string) string {
	return "write `// accept " + code + ": why it is safe` above the line"
}

// WithoutAccepts returns a doc comment without the lines that accept warnings.
func WithoutAccepts(doc string) string {
	lines := slices.DeleteFunc(strings.Split(doc, "\n"), func(line string) bool {
		_, _, ok := parseAccept(line)
		return ok
	})
	return strings.TrimSpace(strings.Join(lines, "\n"))
}

// applyAccepts takes the accepted warnings out of l.warnings, and warns of faulty comments.
// One that accepts nothing is faulty only if the lint for its code is complete.
func (l *linter) applyAccepts(complete func(code string) bool) []Accepted {
	var accepted []Accepted
	for i, comment := range l.policy.Comments {
		code, reason, ok := parseAccept(comment.Text)
		switch {
		case !ok:
		case code == races && !heads(l.policy, comment):
			l.warn(badAccept, comment.Pos, "move it above the `policy` line, or accept one warning by its own code", "races can be accepted only for the whole spec")
		case code != races && !slices.Contains(acceptable, code):
			l.warn(badAccept, comment.Pos, "copy the code from the warning", "no warning that can be accepted has the code %s", code)
		case reason == "":
			l.warn(badAccept, comment.Pos, howToAccept(code), "accepting %s takes a reason", code)
		case code != races:
			line := lineMeant(l.policy.Comments[i:])
			taken := l.take(func(d lang.Diagnostic) bool { return d.Code == code && d.Pos.Line == line })
			for _, warning := range taken {
				accepted = append(accepted, Accepted{warning, reason})
			}
			excused := slices.ContainsFunc(l.excused, func(f finding) bool { return f.code == code && f.pos.Line == line })
			if len(taken) == 0 && !excused && complete(code) {
				l.warn(badAccept, comment.Pos, "remove the comment, or put it directly above the line that is warned of",
					"there is no %s warning here to accept", code)
			}
		}
	}
	// This comes last, so that a comment on one such warning keeps its own reason, and is not left with nothing to accept.
	if reason, ok := AcceptsRaces(l.policy); ok {
		for _, warning := range l.take(isRace) {
			accepted = append(accepted, Accepted{warning, reason})
		}
	}
	return accepted
}

// linesAccepting returns the lines that have an accept comment for a code.
func (l *linter) linesAccepting(code string) map[int]bool {
	lines := map[int]bool{}
	for i, comment := range l.policy.Comments {
		if named, _, ok := parseAccept(comment.Text); ok && named == code {
			lines[lineMeant(l.policy.Comments[i:])] = true
		}
	}
	return lines
}

// lineMeant returns the line that the first of the comments is about: its own, or the one after its block.
func lineMeant(comments []lang.Comment) int {
	line := comments[0].Pos.Line
	for _, c := range comments {
		if c.Trailing || c.Pos.Line != line {
			break
		}
		line++
	}
	return line
}

func (l *linter) take(meant func(lang.Diagnostic) bool) []lang.Diagnostic {
	var taken, left []lang.Diagnostic
	for _, d := range l.warnings {
		if meant(d) {
			taken = append(taken, d)
		} else {
			left = append(left, d)
		}
	}
	l.warnings = left
	return taken
}
