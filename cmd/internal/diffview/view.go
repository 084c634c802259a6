// Package diffview writes a diff.Report for a terminal, a pull-request comment or a script.
package diffview

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/acgregate/acgen/analysis/diff"
	"github.com/acgregate/acgen/internal/spell"
	"github.com/acgregate/acgen/lang"
)

// View is a report in plain data. As JSON it is the format for scripts, where no list is null.
type View struct {
	Same     bool      `json:"same"`
	NoGain   bool      `json:"noGain"`
	Findings []finding `json:"findings"`
	Hazards  []hazard  `json:"hazards"`
	Unknown  []doubt   `json:"unknown"`
}

type (
	finding struct {
		Edit   []excerpt `json:"edit"`
		Gained *change   `json:"gained,omitempty"`
		Lost   *change   `json:"lost,omitempty"`
	}
	change struct {
		Actions []action  `json:"actions"`
		Rules   []excerpt `json:"rules"`
		Example []string  `json:"example"`
	}
	action struct {
		Object string `json:"object"`
		Verb   string `json:"verb"`
		Field  string `json:"field,omitempty"`
		Role   string `json:"role,omitempty"`
	}
	excerpt struct {
		Version string `json:"version"`
		File    string `json:"file"`
		Line    int    `json:"line"`
		Text    string `json:"text"`
	}
	hazard struct {
		Code    string  `json:"code"`
		Message string  `json:"message"`
		At      excerpt `json:"at"`
	}
	doubt struct {
		action
		Reason string `json:"reason"`
	}
)

// Files names the two versions.
type Files struct{ Old, New string }

// Of returns the view of a report.
func Of(r *diff.Report, files Files) *View {
	return &View{
		Same: r.Same(), NoGain: r.NoGain(),
		Findings: each(r.Findings, func(f diff.Finding) finding {
			return finding{each(f.Edit, files.excerpt), files.change(f.Gained), files.change(f.Lost)}
		}),
		Hazards: each(r.Hazards, func(h diff.Hazard) hazard { return hazard{h.Code, h.Message, files.excerpt(h.At)} }),
		Unknown: each(r.Doubts, func(d diff.Doubt) doubt { return doubt{actionOf(d.Action), d.Reason} }),
	}
}

func each[T, U any](items []T, convert func(T) U) []U {
	all := make([]U, len(items))
	for i, item := range items {
		all[i] = convert(item)
	}
	return all
}

func (f Files) excerpt(e diff.Excerpt) excerpt {
	if e.Old {
		return excerpt{"old", f.Old, e.Pos.Line, e.Text}
	}
	return excerpt{"new", f.New, e.Pos.Line, e.Text}
}

func (f Files) change(c *diff.Change) *change {
	if c == nil {
		return nil
	}
	return &change{each(c.Actions, actionOf), each(c.Rules, f.excerpt), c.Example}
}

func actionOf(a *lang.Action) action {
	spelled := action{Object: a.Object.Name, Verb: spell.Verb(a.Verb, a.Custom)}
	if a.Node != nil {
		spelled.Field = a.Node.Path()
	}
	if a.Role != nil {
		spelled.Role = a.Role.Name
	}
	return spelled
}

func (e excerpt) position() string { return fmt.Sprintf("%s:%d", e.File, e.Line) }
func (e excerpt) String() string   { return e.position() + ": " + e.Text }

// signed spells an excerpt as a line of a textual diff.
func (e excerpt) signed() string {
	if e.Version == "old" {
		return "- " + e.String()
	}
	return "+ " + e.String()
}

// side is the gain or the loss of a finding.
type side struct {
	*change
	title, exampleTitle string
	tone                Tone
}

func (f finding) sides() []side {
	return slices.DeleteFunc([]side{
		{f.Gained, "gained", "Refused before and allowed now, for example", Alarm},
		{f.Lost, "lost", "Allowed before and refused now, for example", Caution},
	}, func(s side) bool { return s.change == nil })
}

func (f finding) title() string {
	return "Access " + strings.Join(each(f.sides(), func(s side) string { return s.title }), " and ")
}

// row says that each of some verbs changes on each of some fields or roles.
type row struct{ object, verbs, targets string }

// rowsOf merges the verbs of an object that change on the same targets. The actions come object by object.
func rowsOf(actions []action) []row {
	var byVerb []row
	for _, a := range actions {
		target := cmp.Or(a.Field, a.Role, "(the object)")
		if i := slices.IndexFunc(byVerb, func(r row) bool { return r.object == a.Object && r.verbs == a.Verb }); i >= 0 {
			byVerb[i].targets += ", " + target
		} else {
			byVerb = append(byVerb, row{a.Object, a.Verb, target})
		}
	}
	var rows []row
	for _, next := range byVerb {
		if i := slices.IndexFunc(rows, func(r row) bool { return r.object == next.object && r.targets == next.targets }); i >= 0 {
			rows[i].verbs += ", " + next.verbs
		} else {
			rows = append(rows, next)
		}
	}
	return rows
}

func (v *View) summary() string {
	if v.Same {
		return "no change in access"
	}
	var gains, losses int
	for _, f := range v.Findings {
		if f.Gained != nil {
			gains++
		}
		if f.Lost != nil {
			losses++
		}
	}
	return strings.Join(slices.Concat(
		counted(gains, "edit gives access", "edits give access"),
		counted(losses, "edit takes access away", "edits take access away"),
		counted(len(v.Hazards), "change endangers stored data", "changes endanger stored data"),
		counted(len(v.Unknown), "action is unknown", "actions are unknown"),
	), ", ")
}

func counted(n int, one, many string) []string {
	switch n {
	case 0:
		return nil
	case 1:
		return []string{"1 " + one}
	}
	return []string{fmt.Sprintf("%d %s", n, many)}
}

func (d doubt) String() string {
	return strings.TrimSpace(fmt.Sprintf("%s: %s %s", d.Object, d.Verb, cmp.Or(d.Field, d.Role))) + ": " + d.Reason
}

const hazardNote = "Access is compared as if stored data and roles had been moved to fit."
