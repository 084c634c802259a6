package checker

import "slices"

// Situation is something that a searching trace must contain.
type Situation string

// The situations.
const (
	Allowed        Situation = "request allowed"
	Refused        Situation = "request refused"
	ContestedRole  Situation = "actor has a contested role"
	ContestedBan   Situation = "actor has a contested ban"
	AuditsBoth     Situation = "actor was made auditor of both teams"
	AuditsAnother  Situation = "grant to the auditor of another team"
	TwoTeams       Situation = "document names two teams"
	SomeNotes      Situation = "read shows notes and withholds others"
	Deletion       Situation = "delete allowed"
	AfterOwnWrites Situation = "request after its transaction's own writes"
	OldSnapshot    Situation = "request in a snapshot that its replica has since passed"
	Settling       Situation = "replicas compared"
)

// Situations lists them all.
var Situations = []Situation{
	Allowed, Refused, ContestedRole, ContestedBan, AuditsBoth, AuditsAnother, TwoTeams, SomeNotes, Deletion,
	AfterOwnWrites, OldSnapshot, Settling,
}

func (t *Tx) tally(a *actor, r Request, want Answer) {
	count := func(s Situation, met bool) {
		if met {
			t.checker.Met[s]++
		}
	}
	oneTeam := len(a.teams) == 1
	showsNote := slices.ContainsFunc(want.Shown, func(f Fact) bool { return f.Field == "notes" && f.Key != "" })
	count(Allowed, want.Allowed)
	count(Refused, !want.Allowed)
	count(ContestedRole, oneTeam && (a.lead == unknown || a.member == unknown || a.editor == unknown))
	count(ContestedBan, oneTeam && a.banned == unknown)
	count(AuditsBoth, oneTeam && a.auditor == unknown && a.auditsAnother(a.teams[0], a.user))
	count(AuditsAnother, r.Verb == Grant && r.Values[0] == "auditor" && a.auditsAnother(r.Object, r.Subject))
	count(TwoTeams, len(a.teams) > 1)
	count(SomeNotes, showsNote && slices.Contains(want.Shown, Fact{Field: "notes", Value: Withheld}))
	count(Deletion, r.Verb == Delete && want.Allowed && !r.Asked)
	count(AfterOwnWrites, len(t.own) > 0)
	count(OldSnapshot, t.snapshot != t.checker.has[t.replica])
}
