package checker

import "slices"

// An actor is the acting user, placed at one object. Its methods are the rules of specs/workspace.acp.
type actor struct {
	*state
	user   string
	mfa    bool
	object Object
	// teams holds the object itself if it is a team, or else what the document's register names.
	teams []Object

	admin, lead, member, banned, auditor, editor, owner truth
}

func (s *state) actor(session Session, o Object) *actor {
	a := &actor{state: s, user: session.User, mfa: session.MFA, object: o, editor: no, owner: no}
	switch o.Kind {
	case Site, Folder:
	case Team:
		a.teams = []Object{o}
	case Doc:
		a.editor = s.role(o, "editor", a.user)
		for _, id := range s.values(cell{o, "team", ""}) {
			a.teams = append(a.teams, Object{Team, id})
		}
	}
	onTeam := func(role string) truth {
		return a.ofTeam(func(team Object) truth { return s.role(team, role, a.user) })
	}
	a.admin = s.role(TheSite, "admin", a.user)
	a.lead, a.member, a.banned, a.auditor = onTeam("lead"), onTeam("member"), onTeam("banned"), onTeam("auditor")
	if o.Kind == Folder {
		a.owner, a.banned = s.inherits(o, "owner", a.user), s.inherits(o, "banned", a.user)
	}
	return a
}

// ofTeam asks about the team. Nothing is true of no team, and nothing is known while two are named.
func (a *actor) ofTeam(ask func(Object) truth) truth {
	switch len(a.teams) {
	case 0:
		return no
	case 1:
		return ask(a.teams[0])
	}
	return unknown
}

func (a *actor) guest(user string) truth {
	return a.ofTeam(func(team Object) truth { return is(a.on(cell{team, "guests", user})) })
}

func (a *actor) insider() truth { return max(a.member, a.guest(a.user)) }

// permitted applies the top-level rules on reads and updates, given what the object's own rules say.
func (a *actor) permitted(allow, deny truth) bool {
	return max(allow, a.admin) == yes && max(deny, min(a.banned, not(a.admin))) == no
}

func (a *actor) mayRead(c cell) bool {
	if c.field == "notes" {
		return a.mayReadNote(is(c.key == a.user), a.guest(c.key))
	}
	if a.object.Kind == Team {
		return a.permitted(max(a.lead, a.includes(a.object, a.user), a.auditor, is(c.field == "open")), no)
	}
	if a.object.Kind == Folder {
		return a.permitted(max(a.owner, a.shared()), no)
	}
	return a.permitted(max(a.lead, a.auditor, a.editor, a.insider()), no)
}

func (a *actor) mayReadNote(own, byGuest truth) bool {
	return a.permitted(max(a.lead, a.auditor, a.editor, min(own, a.insider()), min(a.member, byGuest)), no)
}

// mayUpdate decides one effect. The element is that of an add or a remove.
func (a *actor) mayUpdate(r Request, element string) bool {
	if a.object.Kind == Folder {
		return a.permitted(a.owner, no) && !a.closesLoop(r)
	}
	if a.object.Kind == Team {
		self := is(r.Field == "guests" && element == a.user)
		joins := min(self, is(r.Verb == Add && a.on(cell{a.object, "open", ""})))
		leaves := min(self, is(r.Verb == Remove))
		praises := min(a.member, is(r.Verb == Increment && r.Amount > 0))
		return a.permitted(max(a.lead, joins, leaves, praises), no)
	}
	edits := min(a.editor, is(r.Field == "labels" || r.Field == "notes"))
	ownNote := min(a.insider(), is(r.Field == "notes" && r.Key == a.user))

	wipes := func(field string) bool { return r.Verb == Delete && (r.Field == field || r.Field == "") }
	frozen := is((r.Field == "notes" || wipes("notes")) && a.on(cell{a.object, "frozen", ""}))
	dropsLegal := min(not(a.admin), is(r.Verb == Remove && element == "legal" || wipes("labels")))
	return a.permitted(max(a.lead, edits, ownNote), max(frozen, dropsLegal))
}

func (a *actor) mayInspect(subject string) bool {
	return max(a.admin, a.lead, a.owner, is(subject == a.user)) == yes
}

func (a *actor) mayChange(verb Verb, role, subject string) bool {
	manages := min(a.lead, is(slices.Contains([]string{"member", "banned", "auditor", "editor"}, role)))
	resigns := is(verb == Revoke && role == "member" && subject == a.user)
	taken := verb == Grant && role == "auditor" && a.auditsAnother(a.object, subject)
	barred := verb == Grant && role == "owner" && a.inherits(a.object, "banned", subject) != no
	pardonsSelf := verb == Revoke && role == "banned" && a.object.Kind == Folder && subject == a.user
	return a.mfa && max(a.admin, a.owner, manages, resigns) == yes && !taken && !barred && !pardonsSelf
}
