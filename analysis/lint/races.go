package lint

import (
	"slices"
	"strings"

	"github.com/acgregate/acgen/analysis/internal/atonce"
	"github.com/acgregate/acgen/lang"
)

// races is no warning's code. An accept comment uses it for all warnings that cannot come true on an SQL store.
const races = "races"

var raceCodes = []string{
	addWinsOpens, removeWinsCloses, enableWinsOpens, disableWinsCloses, lastWriterGuard, lastWriterLayer, counterBound, claimIfEmpty,
}

// AcceptsRaces reports whether a spec has `// accept races: reason` above its policy line, and gives the reason.
// Such a spec is meant for an SQL store: it accepts warnings that come true on Antidote.
func AcceptsRaces(policy *lang.Policy) (reason string, ok bool) {
	for _, comment := range policy.Comments {
		if code, reason, ok := parseAccept(comment.Text); ok && code == races && reason != "" && heads(policy, comment) {
			return reason, true
		}
	}
	return "", false
}

func heads(policy *lang.Policy, comment lang.Comment) bool {
	return comment.Pos.Line <= policy.Pos.Line
}

// isRace reports whether a warning needs two transactions that do not see each other.
// The effects of one update do not see each other on any store, so that kind of two-at-once is no race.
func isRace(d lang.Diagnostic) bool {
	return slices.Contains(raceCodes, d.Code) || d.Code == twoAtOnce && strings.Contains(d.Message, atonce.OnTwoReplicas)
}
