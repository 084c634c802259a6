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
	AuditsBoth     Situation = "actor was made auditor of several teams"
	AuditsAnother  Situation = "grant to the auditor of another team"
	TwoTeams       Situation = "document names two teams"
	SomeNotes      Situation = "read shows notes and withholds others"
	Deletion       Situation = "delete allowed"
	AfterOwnWrites Situation = "request after its transaction's own writes"
	OldSnapshot    Situation = "request in a snapshot that its replica has since passed"
	NestedMember   Situation = "actor is in a team only through a nested one"
	TeamLoop       Situation = "teams are nested in a loop"
	FolderLoop     Situation = "concurrent moves have made a loop of folders"
	TwoParents     Situation = "way up meets a folder with two parents"
	LostParent     Situation = "way up meets a folder that is not live"
	LoopRefused    Situation = "move would close a loop"
	NotLive        Situation = "request on a folder that is not live"
	Destruction    Situation = "destroy allowed"
	ListsShared    Situation = "list shows a folder that is only shared with the actor"
	Settling       Situation = "replicas compared"
)

// Situations lists them all.
var Situations = []Situation{
	Allowed, Refused, ContestedRole, ContestedBan, AuditsBoth, AuditsAnother, TwoTeams, SomeNotes, Deletion,
	AfterOwnWrites, OldSnapshot, Settling,
	NestedMember, TeamLoop, FolderLoop, TwoParents, LostParent, LoopRefused, NotLive, Destruction, ListsShared,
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
	switch way, end := t.wayUp(r.Object); {
	case r.Object.Kind == Team:
		count(NestedMember, a.member == no && t.includes(r.Object, a.user) == yes)
		count(TeamLoop, t.includes(r.Object, "nobody") == unknown)
	case r.Verb == List:
		count(ListsShared, a.admin == no && slices.ContainsFunc(want.Shown, func(f Fact) bool { return t.inherits(Object{Folder, f.Key}, "owner", a.user) == no }))
	case r.Object.Kind == Folder && r.Verb != Create:
		count(NotLive, len(way) == 0)
		count(LostParent, len(way) > 0 && end == atALostFolder)
		count(FolderLoop, end == inALoop)
		count(TwoParents, end == atTwoParents)
		count(LoopRefused, a.admin == yes && t.closesLoop(r))
		count(Destruction, r.Verb == Destroy && want.Allowed && !r.Asked)
	}
	count(AfterOwnWrites, len(t.own) > 0)
	count(OldSnapshot, t.snapshot != t.checker.has[t.replica])
}
