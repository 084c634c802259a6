// Package diff compares two versions of a policy by meaning: who gains access, who loses it,
// and which changes endanger stored data.
package diff

import (
	"context"

	"github.com/acgregate/acgen/analysis/internal/symbolic"
	"github.com/acgregate/acgen/lang"
)

// Report is all that differs. If its lists are empty, it is proved that every request is decided as before.
type Report struct {
	// Findings has one entry for each edit that changes a decision.
	Findings []Finding
	// Hazards are the changes after which stored data or roles no longer mean what they did.
	// Findings take it that these have been moved to where the new version looks for them.
	Hazards []Hazard
	// Doubts lists what could be neither shown to differ nor proved the same.
	Doubts []Doubt
}

// Finding is what one edit does to access.
type Finding struct {
	// Edit holds the rules, lets or declarations that were taken out and put in.
	Edit []Excerpt
	// At least one of these is not nil.
	Gained, Lost *Change
}

// Change is access that is gained, or access that is lost.
type Change struct {
	// Actions are those of the new version, or of the old where the new has none.
	// The evaluator has confirmed a difference for each.
	Actions []*lang.Action
	// Rules are the allows that start or cease to allow, and the denies that start or cease to fire.
	Rules []Excerpt
	// Example holds the lines of a test: a state, and a request as the new version decides it and the old did not.
	Example []string
}

// Excerpt is a piece of one version.
type Excerpt struct {
	// Old is set if it is from the old version.
	Old bool
	lang.Source
}

// Hazard is a change that endangers what is stored.
type Hazard struct {
	// Code is one of bucket-changed, key-changed, field-key-changed, type-changed, object-removed,
	// field-removed, role-removed, role-renamed, role-made-exclusive, made-created, no-longer-created and creator-changed.
	Code    string
	Message string
	// At is the declaration: the new one, unless it is gone.
	At Excerpt
}

// Doubt is an action whose decisions may have changed.
type Doubt struct {
	Action *lang.Action
	Reason string
}

// Same reports whether it is proved that access is unchanged and stored data is safe.
func (r *Report) Same() bool { return len(r.Findings) == 0 && r.NoGain() }

// NoGain reports whether it is proved that nobody gains access. A hazard rules that out:
// it can make a ban vanish.
func (r *Report) NoGain() bool {
	for _, f := range r.Findings {
		if f.Gained != nil {
			return false
		}
	}
	return len(r.Hazards) == 0 && len(r.Doubts) == 0
}

// Compare compares the decisions of two versions, for every request in every state. Claims and tests
// play no part. It ends by ctx's deadline, or after 20 seconds if there is none, and leaves the rest as Doubts.
func Compare(ctx context.Context, before, after *lang.Policy) *Report {
	m := match(before, after)
	c := comparison{matching: m, edits: newEdits(m), tallies: map[*edit]*[2]tally{}}
	report := &Report{Hazards: m.hazards}
	symbolic.InTurn(ctx, len(m.pairs)+1, func(ctx context.Context, i int) {
		if i < len(m.pairs) {
			c.compareObjects(ctx, m.pairs[i])
		} else {
			report.Findings = c.findings(ctx)
		}
	})
	report.Doubts = c.doubts
	return report
}
